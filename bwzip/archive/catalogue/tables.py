"""The body of a catalogue frame: a table, stored by column. See docs/format-catalogue.md."""

from __future__ import annotations

import zlib
from struct import Struct, pack, unpack

from bwzip.errors import BWZError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

VERSION = 1

# What a table's rows are.
PAGE, SUMMARY = range(2)

# How a column is coded, by its letter in a schema.
NUMBERS = "n"
STRINGS = "s"

MAX_ROWS = 1 << 20
MAX_SIZE = 64 << 20

_HEAD = Struct("<BBII")
_COLUMN = Struct("<BI")
_NUMBER_SIZE = 8
_FIRST_OPTIONAL_COLUMN = 128


class NewerTableError(BWZError):
    """A later version wrote this. Nothing is wrong: the tar's headers say the same."""


def damaged() -> BWZError:
    return BWZError("damaged catalogue")


def pack_table(role: int, schema: str, rows: Sequence[Sequence[Any]]) -> bytes:
    pieces = []
    for number, column in enumerate(zip(*rows, strict=True)):
        if any(column):
            data = _pack_numbers(column) if schema[number] == NUMBERS else _pack_strings(column)
            pieces.append(_COLUMN.pack(number, len(data)) + data)
    size = sum(map(len, pieces))
    if size > MAX_SIZE or len(rows) > MAX_ROWS:
        raise OSError("too many members for one archive")
    deflater = zlib.compressobj(zlib.Z_BEST_COMPRESSION, wbits=-zlib.MAX_WBITS)
    body = [_HEAD.pack(VERSION, role, len(rows), size)]
    for piece in pieces:
        # Columns are too unlike each other to share Huffman codes.
        body += [deflater.compress(piece), deflater.flush(zlib.Z_BLOCK)]
    return b"".join([*body, deflater.flush()])


def role_of(body: bytes) -> int | None:
    return body[1] if len(body) >= _HEAD.size else None


def parse_table(role: int, schema: str, body: bytes) -> list[Sequence[Any]]:
    """The columns, in the order of `schema`."""
    if body and body[0] > VERSION:
        raise NewerTableError("the catalogue is from a newer version")
    if len(body) < _HEAD.size:
        raise damaged()
    version, found_role, rows, size = _HEAD.unpack_from(body)
    if (version, found_role) != (VERSION, role) or rows > MAX_ROWS or size > MAX_SIZE:
        raise damaged()
    stored = _split_columns(_inflate(body[_HEAD.size :], size))
    if any(len(schema) <= number < _FIRST_OPTIONAL_COLUMN for number in stored):
        raise NewerTableError("the catalogue is from a newer version")
    return [
        (_parse_numbers if coding == NUMBERS else _parse_strings)(stored.get(number, b""), rows)
        for number, coding in enumerate(schema)
    ]


def _inflate(data: bytes, size: int) -> bytes:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    try:
        plain = inflater.decompress(data, size + 1)
    except zlib.error:
        raise damaged() from None
    if len(plain) != size or not inflater.eof or inflater.unused_data:
        raise damaged()
    return plain


def _split_columns(data: bytes) -> dict[int, bytes]:
    columns = {}
    at = 0
    while at + _COLUMN.size <= len(data):
        number, size = _COLUMN.unpack_from(data, at)
        at += _COLUMN.size + size
        if number in columns:
            raise damaged()
        columns[number] = data[at - size : at]
    if at != len(data):
        raise damaged()
    return columns


def _pack_numbers(column: Sequence[int]) -> bytes:
    words = pack(f"<{len(column)}q", *column)
    planes = [words[byte::_NUMBER_SIZE] for byte in range(_NUMBER_SIZE)]
    while not planes[-1].strip(b"\0"):
        planes.pop()
    return b"".join(planes)


def _parse_numbers(data: bytes, rows: int) -> Sequence[int]:
    if not data:
        return (0,) * rows
    if len(data) > rows * _NUMBER_SIZE or len(data) % rows:
        raise damaged()
    words = bytearray(rows * _NUMBER_SIZE)
    for byte in range(len(data) // rows):
        words[byte::_NUMBER_SIZE] = data[byte * rows : (byte + 1) * rows]
    return unpack(f"<{rows}q", words)


def _pack_strings(column: Sequence[bytes]) -> bytes:
    return b"\0".join(column) + b"\0"


def _parse_strings(data: bytes, rows: int) -> Sequence[bytes]:
    if not data:
        return (b"",) * rows
    if data.count(b"\0") != rows or data[-1]:
        raise damaged()
    return data.split(b"\0")[:-1]
