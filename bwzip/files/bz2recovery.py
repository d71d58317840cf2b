"""Saves the intact blocks of a damaged .bz2 file as .bwz.

A .bz2 block starts at any bit, after a 48-bit mark, and has a checksum of its own. It does not say
where its text belongs, so the size of a loss cannot be told.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import chain, pairwise

from bwzip.container.blocks import gap_block
from bwzip.container.recovery import Report
from bwzip.container.settings import MIB, Settings
from bwzip.container.source import ByteSource
from bwzip.container.writer import StreamWriter
from bwzip.errors import BWZError
from bwzip.files.bz2blocks import (
    HEADER,
    MARK_BITS,
    MAX_BLOCK_BYTES,
    MEMORY_AS_BLOCK_SIZE,
    Mark,
    find_marks,
    salvage,
)
from bwzip.machine import choose_threads
from bwzip.threads import ordered_map

# An end mark, its checksum, padding to a byte, and the next stream's header.
_JOIN_BITS = MARK_BITS + 32 + 7 + 8 * len(HEADER)
_SCAN_SIZE = 1 * MIB


def recover_bz2(
    source: ByteSource,
    write: Callable[[bytes], object],
    threads: int | None,
    memory: int | None,
    progress: Callable[[float], object],
) -> Report:
    def decode(span: tuple[Mark, Mark]) -> tuple[int, bytes, bool]:
        """Where the span stops, its text, and whether that is all it held."""
        (start, is_block), (stop, _) = span
        if not is_block:
            return stop, b"", stop - start <= _JOIN_BITS
        text, whole = salvage(_read_bits(source, start, stop))
        return stop, text, whole and stop < 8 * source.size

    report = Report()
    # The file's own header is judged as if it followed an earlier stream's end mark.
    before_file = (8 * len(HEADER) - _JOIN_BITS, False)
    spans = pairwise(chain([before_file], _find_marks(source), [(8 * source.size, False)]))
    decoders = choose_threads(threads, MEMORY_AS_BLOCK_SIZE, memory)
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


def _find_marks(source: ByteSource) -> Iterator[Mark]:
    for start in range(0, source.size, _SCAN_SIZE):
        marks = find_marks(source.read(start, _SCAN_SIZE + MARK_BITS // 8))
        yield from ((8 * start + at, is_block) for at, is_block in marks if at < 8 * _SCAN_SIZE)


def _read_bits(source: ByteSource, start: int, stop: int) -> bytes:
    """The bits from ``start`` up to ``stop``, moved to begin on a byte."""
    size = min(-(-(stop - start) // 8), MAX_BLOCK_BYTES)
    data = source.read(start // 8, size + 1)
    return (int.from_bytes(data) << start % 8).to_bytes(len(data) + 1)[1 : size + 1]
