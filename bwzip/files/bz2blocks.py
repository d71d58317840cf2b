"""Decodes the blocks of a .bz2 file on many threads.

A block starts at any bit, after a 48-bit mark that the data may also hold by chance. So the file is
cut at every mark, and a piece that does not decode is joined to the next.
"""

from __future__ import annotations

import bz2
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import cache
from typing import NamedTuple

from bwzip.errors import BWZError, TrailingDataError, TruncatedError
from bwzip.files.formats import BZ2_BLOCK, BZ2_END, resembles
from bwzip.kernels import lines
from bwzip.threads import ordered_map

MARK_BITS = 48
HEADER = b"BZh9"
# 900,000 symbols of 20 bits, the longest code, and the tables.
MAX_BLOCK_BYTES = 3 << 20
# Runs let one block hold 46 MB of text, which is what blocks of this size are reckoned to need.
MEMORY_AS_BLOCK_SIZE = 12 << 20

# The two marks, and whether each starts a block. The other one ends a stream.
_MARKS = {int.from_bytes(BZ2_BLOCK): True, int.from_bytes(BZ2_END): False}
# Either mark is followed by a checksum: that of the block, or of the whole stream.
_OPENING_BITS = MARK_BITS + 32
_READ_SIZE = 1 << 18
_MOST_FALSE_MARKS = 64

# A mark's offset in bits, and whether a block follows it.
Mark = tuple[int, bool]


class _Piece(NamedTuple):
    """The `size` bits from one mark to the next, as one integer.

    `start` is the place of the first bit within its byte, from which padding is worked out.
    `is_last` says that the file ends here, and no mark follows.
    """

    bits: int
    size: int
    start: int
    is_block: bool
    is_last: bool

    @property
    def checksum(self) -> int:
        return self.bits >> max(self.size - _OPENING_BITS, 0) & 0xFFFFFFFF

    def joined(self, other: _Piece) -> _Piece:
        bits = self.bits << other.size | other.bits
        return self._replace(bits=bits, size=self.size + other.size, is_last=other.is_last)


def decode(read: Callable[[int], bytes], head: bytes, threads: int) -> Iterator[bytes]:
    """The text of each sound block of each stream, up to the first fault."""
    pieces = ordered_map(lambda piece: (piece, _text_of(piece)), _cut(read, head), threads)
    checksum = 0
    with closing(pieces):
        for piece, text in pieces:
            # A mark that was only chance has split a block, so the next piece is its rest.
            for _ in range(_MOST_FALSE_MARKS):
                if text is not None or piece.is_last or piece.size > 8 * MAX_BLOCK_BYTES:
                    break
                text = _text_of(piece := piece.joined(next(pieces)[0]))
            if text is None or (piece.is_block and piece.is_last):
                yield text or salvage(_as_bytes(piece.bits, piece.size))[0]
                raise _fault(is_cut=piece.is_last and _lacks_end(piece))
            if piece.is_block:
                checksum = (checksum << 1 & 0xFFFFFFFF | checksum >> 31) ^ piece.checksum
                yield text
            else:
                _check_end(piece, checksum)
                checksum = 0


def find_marks(data: bytes) -> list[Mark]:
    """The marks that lie wholly within the data.

    A search for bytes finds their middles, and the bits on either side then confirm each.
    """
    marks = []
    for end in memoryview(_middles().ends(data, 0)).cast("q"):
        around = int.from_bytes(data[max(end - 6, 0) : end] + data[end : end + 1].ljust(1, b"\0"))
        for shift in range(8):
            start = 8 * (end - 6) + shift
            is_block = _MARKS.get(around >> 8 - shift & (1 << MARK_BITS) - 1)
            if is_block is not None and 0 <= start <= 8 * len(data) - MARK_BITS:
                marks.append((start, is_block))
    return marks


def salvage(block: bytes) -> tuple[bytes, bool]:
    """The text of a block, or none, and whether the block took up all the bytes."""
    try:
        text = _first_text([block])
        return text, bool(text)
    except OSError:
        pass
    # The fault may lie after the block, in the next one's mark. Byte by byte, it is never reached.
    try:
        return _first_text([block[at : at + 1] for at in range(len(block))]), False
    except OSError:
        return b"", False


@cache
def _middles() -> lines.Literals:
    """The five bytes that a mark fills after its first, at each of its eight places in a byte."""
    forms = [(mark << 8 - shift).to_bytes(7)[1:6] for mark in _MARKS for shift in range(8)]
    return lines.Literals(forms, False, lines.ANYWHERE, 0)


def _cut(read: Callable[[int], bytes], data: bytes) -> Iterator[_Piece]:
    """The file in pieces. `data` only ever holds what has been read of the current piece."""
    opening = len(HEADER) + MARK_BITS // 8
    while len(data) < opening and (more := read(_READ_SIZE)):
        data += more
    mark = int.from_bytes(data[len(HEADER) : opening])
    if mark not in _MARKS or not _is_header(data[: len(HEADER)]):
        raise _fault(is_cut=len(data) < opening)
    start, is_block, searched = 8 * len(HEADER), _MARKS[mark], 0
    while True:
        for at, follows in find_marks(data[searched:]):
            if (stop := 8 * searched + at) > start:
                yield _Piece(_bits(data, start, stop), stop - start, start % 8, is_block, False)
                start, is_block = stop, follows
        data, start = data[start // 8 :], start % 8
        searched = max(len(data) - opening, 0)
        if len(data) > MAX_BLOCK_BYTES or not (more := read(_READ_SIZE)):
            stop = 8 * len(data)
            yield _Piece(_bits(data, start, stop), stop - start, start, is_block, True)
            return
        data += more


def _bits(data: bytes, start: int, stop: int) -> int:
    first = data[start // 8] & 0xFF >> start % 8
    return int.from_bytes(bytes([first]) + data[start // 8 + 1 : -(-stop // 8)]) >> -stop % 8


def _as_bytes(bits: int, size: int) -> bytes:
    return (bits << -size % 8).to_bytes(-(-size // 8))


def _text_of(piece: _Piece) -> bytes | None:
    """The text of a piece that is exactly one block, b"" for a stream's end, and else None.

    The library decodes only streams, so the block is wrapped in one. The checksum of a stream of
    one block is that block's.
    """
    if piece.size < _OPENING_BITS:
        return None
    if not piece.is_block:
        return b""
    ending = int.from_bytes(BZ2_END) << 32 | piece.checksum
    stream = _as_bytes(piece.bits << _OPENING_BITS | ending, piece.size + _OPENING_BITS)
    decompressor = bz2.BZ2Decompressor()
    try:
        text = decompressor.decompress(HEADER + stream)
    except OSError:
        return None
    return text if decompressor.eof and not decompressor.unused_data else None


def _lacks_end(piece: _Piece) -> bool:
    """Whether a decoder would still wait for more, rather than find a fault."""
    try:
        whole_bytes = _as_bytes(piece.bits, piece.size)[: piece.size // 8]
        bz2.BZ2Decompressor().decompress(HEADER + whole_bytes, 1)
    except OSError:
        return False
    return True


def _check_end(piece: _Piece, checksum: int) -> None:
    """The checksum, padding to a byte, and then nothing or the next stream's header."""
    size = piece.size - _OPENING_BITS - -piece.start % 8
    if piece.checksum != checksum or size < 0 or size % 8:
        raise _fault(is_cut=False)
    rest = (piece.bits & (1 << size) - 1).to_bytes(size // 8)
    if not piece.is_last and not _is_header(rest):
        raise _fault(is_cut=False)
    if piece.is_last and rest:
        if resembles(rest, HEADER[:3]):
            raise _fault(is_cut=len(rest) < len(HEADER) + MARK_BITS // 8)
        raise TrailingDataError("other data follows the last .bz2 stream")


def _is_header(data: bytes) -> bool:
    return len(data) == len(HEADER) and b"BZh1" <= data <= HEADER


def _fault(is_cut: bool) -> BWZError:
    if is_cut:
        return TruncatedError("the .bz2 data is cut short")
    return BWZError("the .bz2 data is damaged")


def _first_text(pieces: list[bytes]) -> bytes:
    """Feed a decoder until it has read one block, and return that once its checksum has passed."""
    decompressor = bz2.BZ2Decompressor()
    decompressor.decompress(HEADER)
    for piece in pieces:
        if first := decompressor.decompress(piece):
            return first + b"".join(iter(lambda: decompressor.decompress(b""), b""))
    return b""
