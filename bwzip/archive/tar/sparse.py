"""The map of a sparse member, in each of the four forms that GNU tar writes.

A map lists the position and size of each stored part. Anything malformed raises ValueError.
"""

from collections.abc import Callable
from typing import NamedTuple

from bwzip.archive.catalogue.entries import RECORD, padded
from bwzip.archive.tar import fields

_NUMBER_SIZE = 12
_PAIRS_IN_HEADER, _HEADER_GOES_ON, _REAL_SIZE = slice(386, 482), 482, slice(483, 495)
_PAIRS_IN_EXTENSION, _EXTENSION_GOES_ON = slice(0, 504), 504

# Gives the bytes that follow those read so far.
Read = Callable[[int], bytes]


class SparseMap(NamedTuple):
    """`size_in_data` is how much of the member's stored size the map itself takes."""

    file_size: int
    parts: list[tuple[int, int]]
    size_in_data: int = 0


class Span(NamedTuple):
    """A stored part of a member: its place there, and its range in the tar."""

    position: int
    start: int
    stop: int


def read_gnu_map(header: bytes, read: Read) -> SparseMap:
    """Type S has four pairs in its header, and the others in records that follow."""
    parts: list[tuple[int, int]] = []
    pairs, goes_on = header[_PAIRS_IN_HEADER], header[_HEADER_GOES_ON]
    while _take_pairs(pairs, parts) and goes_on:
        extension = read(RECORD)
        pairs, goes_on = extension[_PAIRS_IN_EXTENSION], extension[_EXTENSION_GOES_ON]
    return SparseMap(fields.number(header[_REAL_SIZE]), parts)


def read_pax_map(records: fields.PaxRecords, stored_size: int, read: Read) -> SparseMap | None:
    """Version 0.0 has two records a part, 0.1 one for them all, and 1.0 lines before the data."""
    last = dict(records)
    size_in_data = 0
    if fields.pax_number(last.get(b"GNU.sparse.major", b"0")):
        numbers, size_in_data = _read_lines(read)
    elif b"GNU.sparse.map" in last:
        numbers = last[b"GNU.sparse.map"].split(b",")
    else:
        keys = (b"GNU.sparse.offset", b"GNU.sparse.numbytes")
        numbers = [value for key, value in records if key in keys]
        if not numbers:
            return None
    values = list(map(fields.pax_number, numbers))
    size = last.get(b"GNU.sparse.realsize") or last.get(b"GNU.sparse.size")
    parts = list(zip(values[::2], values[1::2], strict=True))
    return SparseMap(fields.pax_number(size) if size else stored_size, parts, size_in_data)


def spans(layout: SparseMap, start: int, stop: int) -> list[Span]:
    """Where the parts lie, if the tar's range from `start` to `stop` holds them.

    GNU tar begins each part at a whole record. Other writers leave no room for that.
    """
    parts = [(position, size) for position, size in layout.parts if size]
    is_aligned = sum(padded(size) for _, size in parts) <= stop - start
    found = []
    reached = 0
    for position, size in parts:
        if size < 0 or not reached <= position <= layout.file_size - size or start + size > stop:
            raise ValueError("parts overlap, or do not fit")
        found.append(Span(position, start, start + size))
        reached = position + size
        start += padded(size) if is_aligned else size
    return found


def _take_pairs(pairs: bytes, parts: list[tuple[int, int]]) -> bool:
    """Add a record's pairs to `parts`. Return whether it was full, so that more may follow."""
    numbers = [pairs[at : at + _NUMBER_SIZE] for at in range(0, len(pairs), _NUMBER_SIZE)]
    for position, size in zip(numbers[::2], numbers[1::2], strict=True):
        if not size[0]:
            return False
        parts.append((fields.number(position), fields.number(size)))
    return True


def _read_lines(read: Read) -> tuple[list[bytes], int]:
    """A count of parts and two numbers for each, padded to a whole record; and the bytes taken."""
    lines: list[bytes] = []
    rest, size = b"", 0
    while not lines or len(lines) <= 2 * fields.pax_number(lines[0]):
        if len(rest) > RECORD:
            raise ValueError("not a number")
        *whole, rest = (rest + read(RECORD)).split(b"\n")
        lines += whole
        size += RECORD
    return lines[1 : 1 + 2 * int(lines[0])], size
