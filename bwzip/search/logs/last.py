"""Keeps only the last few selected lines or records, with their context."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing

from bwzip.container import frames
from bwzip.search.haystacks import find_lines
from bwzip.search.lines import LineSearch
from bwzip.search.needs import Needs
from bwzip.text import spans
from bwzip.text.chunks import Chunk, part_of
from bwzip.text.reading import OFFSETS
from bwzip.text.spans import LF, kernel
from bwzip.text.stored import StoredText

# A smaller chunk is kept whole.
_WORTH_TRIMMING = 1 << 12

# From a local file, at most one block in this many is read in vain.
_PASSED_FOR_EACH_SPARE = 4


def keep_last(
    chunks: Iterable[Chunk], count: int, needs: Needs, eol: int, encoding: str | None
) -> Iterator[Chunk]:
    """If the chunks end by raising, the last ones before that come out first."""
    kept: deque[tuple[int, list[Chunk]]] = deque()
    total, failure = 0, None
    reach = max(needs.before, needs.after)
    try:
        for chunk in chunks:
            chunk.drop_first(max((found := chunk.count(eol)) - count, 0), eol)
            if found or reach:
                kept.append((min(found, count), list(_trimmed(chunk, reach, eol, encoding))))
                total += kept[-1][0]
            # Each selected line is a line, so this many more of them hold all the context.
            while len(kept) > 1 and total - kept[0][0] >= count + needs.before:
                total -= kept.popleft()[0]
    except OSError as error:
        failure = error
    for _, parts in kept:
        for part in parts:
            surplus = min(max(total - count, 0), part.count(eol))
            part.drop_first(surplus, eol)
            total -= surplus
            yield part
    if failure:
        raise failure


def from_the_end(text: StoredText, search: LineSearch, count: int) -> Iterator[Chunk]:
    """Chunks in order, with the last `count` selected lines. It reads blocks from the end."""
    if any(block.facts.flags & frames.ENDS_MID_LINE for block in text.layout.blocks[:-1]):
        search.needs = search.needs.with_detail(OFFSETS)
    found: list[Chunk] = []
    stop = len(text.layout.blocks)
    while stop and (wanted := count - sum(chunk.count(LF) for chunk in found)) > 0:
        passed = len(text.layout.blocks) - stop
        # Blocks that are read together keep threads busy, but the earlier ones may not be needed.
        first = max(stop - 1 - (passed if text.breadth else passed // _PASSED_FOR_EACH_SPARE), 0)
        with closing(find_lines(text, search, first, stop)) as chunks:
            found[:0] = keep_last(chunks, wanted, search.needs, LF, None)
        stop = first
    return iter(found)


def _trimmed(chunk: Chunk, reach: int, eol: int, encoding: str | None) -> Iterator[Chunk]:
    """The lines within reach of a selected one, or of an end of the chunk."""
    text = chunk.text
    if chunk.places or len(text) < _WORTH_TRIMMING:
        yield chunk
        return
    near = kernel.widen(text, chunk.selected, reach, reach, reach, eol)
    tail = kernel.skip_lines(text, len(text), -reach, eol)
    wanted = spans.invert(
        kernel.intersect(spans.invert(near, len(text)), spans.span(0, tail)), len(text)
    )
    before = (0, chunk.offset, chunk.line)
    for start, stop in spans.unpack(wanted):
        part = part_of(chunk, start, stop, eol, encoding, before)
        part.selected = spans.shifted(chunk.selected, start, stop)
        part.records = chunk.records and spans.shifted(chunk.records, start, stop)
        before = (start, part.offset, part.line)
        yield part
