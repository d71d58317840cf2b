"""Cuts a worker's chunk, which may be a whole block, down to what the client needs of it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

from bwzip.search.needs import Needs
from bwzip.text import spans
from bwzip.text.chunks import Chunk
from bwzip.text.reading import NUMBERS
from bwzip.text.spans import LF, kernel

# Lines that lie this close go in one chunk: handling another would cost more than sending the gap.
_NEAR = 512


def trim(chunk: Chunk, needs: Needs) -> Iterator[Chunk]:
    """The selected lines, with as much of their context as the chunk holds."""
    if not chunk.selected:
        return
    if needs.any_line:
        chunk.selected = kernel.first_lines(chunk.text, chunk.selected, 1, LF)
    if chunk.places:
        yield chunk
        return
    if needs.detail < NUMBERS:
        text = kernel.gather(chunk.text, chunk.selected)
        yield Chunk(text, -1, -1, spans.span(0, len(text)))
        return
    selected = list(spans.unpack(chunk.selected))
    line, counted, first = chunk.line, 0, 0
    for low, high in _stretches(
        kernel.widen(chunk.text, chunk.selected, needs.before, needs.after, 0, LF)
    ):
        line, counted = line + chunk.text.count(LF, counted, low), low
        last = bisect_left(selected, (high, 0), first)
        inside = spans.pack((start - low, stop - low) for start, stop in selected[first:last])
        yield Chunk(chunk.text[low:high], chunk.offset + low, line, inside)
        first = last


def _stretches(shown: bytes) -> Iterator[tuple[int, int]]:
    rest = spans.unpack(shown)
    low, high = next(rest)
    for start, stop in rest:
        if start - high > _NEAR:
            yield low, high
            low = start
        high = stop
    yield low, high
