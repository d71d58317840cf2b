"""Saves the intact blocks of a damaged .bz2 file as .bwz.

A .bz2 block starts at any bit, after a 48-bit mark, and has a checksum of its own. It does not say
where its text belongs, so the size of a loss cannot be told.
"""

from __future__ import annotations

import bz2
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, pairwise

from bwzip.container.blocks import gap_block
from bwzip.container.recovery import Report
from bwzip.container.settings import MIB, Settings
from bwzip.container.source import ByteSource
from bwzip.container.writer import StreamWriter
from bwzip.errors import BWZError
from bwzip.files.foreign import BZ2_BLOCK, BZ2_END
from bwzip.machine import choose_threads
from bwzip.threads import ordered_map

_MARK_BITS = 48
_HEADER = b"BZh9"
# An end mark, its checksum, padding to a byte, and the next stream's header.
_JOIN_BITS = _MARK_BITS + 32 + 7 + 8 * len(_HEADER)
# 900,000 symbols of 20 bits, the longest code, and the tables.
_MAX_BLOCK_BYTES = 3 * MIB
_SCAN_SIZE = 1 * MIB
# Runs let one block hold 46 MB of text, which is what blocks of this size are reckoned to need.
_MEMORY_AS_BLOCK_SIZE = 12 * MIB

# A mark's offset in bits, and whether a block follows it.
_Mark = tuple[int, bool]


def recover_bz2(
    source: ByteSource,
    write: Callable[[bytes], object],
    threads: int | None,
    memory: int | None,
    progress: Callable[[float], object],
) -> Report:
    def decode(span: tuple[_Mark, _Mark]) -> tuple[int, bytes, bool]:
        """Where the span stops, its text, and whether that is all it held."""
        (start, is_block), (stop, _) = span
        if not is_block:
            return stop, b"", stop - start <= _JOIN_BITS
        text, whole = _decode_block(_read_bits(source, start, stop))
        return stop, text, whole and stop < 8 * source.size

    report = Report()
    before_file = (8 * len(_HEADER) - _JOIN_BITS, False)
    spans = pairwise(chain([before_file], _find_marks(source), [(8 * source.size, False)]))
    decoders = choose_threads(threads, _MEMORY_AS_BLOCK_SIZE, memory)
    with (
        StreamWriter(write, Settings(), threads, memory) as writer,
        closing(ordered_map(decode, spans, decoders)) as decoded,
    ):
        for stop, text, whole in decoded:
            if text:
                if report.at_unknown_loss:
                    writer.add_block(gap_block(1, 1))
                    report.pass_over(1, 1)
                writer.write(text)
                report.save(len(text), text.count(b"\n"))
            if not whole:
                report.lose(None, None)
            progress(stop / 8 / source.size)
        if report.losses and not report.blocks:
            raise BWZError("no intact block was found in it")
    return report


def _find_marks(source: ByteSource) -> Iterator[_Mark]:
    for start in range(0, source.size, _SCAN_SIZE):
        data = source.read(start, _SCAN_SIZE + len(BZ2_BLOCK))
        number = int.from_bytes(data)
        marks = []
        for shift in range(8):
            shifted = (number << shift).to_bytes(len(data) + 1)[1:]
            for mark in (BZ2_BLOCK, BZ2_END):
                at = shifted.find(mark)
                while 0 <= at < _SCAN_SIZE:
                    marks.append((8 * (start + at) + shift, mark is BZ2_BLOCK))
                    at = shifted.find(mark, at + 1)
        yield from sorted(marks)


def _read_bits(source: ByteSource, start: int, stop: int) -> bytes:
    """The bits from ``start`` up to ``stop``, moved to begin on a byte."""
    size = min(-(-(stop - start) // 8), _MAX_BLOCK_BYTES)
    data = source.read(start // 8, size + 1)
    return (int.from_bytes(data) << start % 8).to_bytes(len(data) + 1)[1 : size + 1]


def _decode_block(block: bytes) -> tuple[bytes, bool]:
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


def _first_text(pieces: list[bytes]) -> bytes:
    """Feed a decoder until it has read one block, and return that once its checksum has passed."""
    decompressor = bz2.BZ2Decompressor()
    decompressor.decompress(_HEADER)
    for piece in pieces:
        if first := decompressor.decompress(piece):
            return first + b"".join(iter(lambda: decompressor.decompress(b""), b""))
    return b""
