"""The stages that keep only some of the selected lines or records: -I, -m and --last."""

from __future__ import annotations

from bwzip.search.stages.base import Stage
from bwzip.text import spans
from bwzip.text.chunks import part_of
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.search.blocks.lines import Chunks
    from bwzip.text.chunks import Chunk

# A smaller chunk is kept whole.
_WORTH_TRIMMING = 1 << 12

# From a local file, at most one block in this many is read in vain.
_PASSED_FOR_EACH_SPARE = 4


class WithoutNuls(Stage):
    """A line that holds a NUL is not selected."""

    def chunks(self, blocks: range | None = None) -> Chunks:
        nul = kernel.Literals([b"\0"], False, kernel.ANYWHERE, self.query.rules.eol)
        found = self.before.chunks(blocks)
        try:
            for chunk in found:
                if chunk.selected and 0 in chunk.text:
                    others = spans.invert(nul.select(chunk.text), len(chunk.text))
                    chunk.selected = kernel.intersect(chunk.selected, others)
                yield chunk
        finally:
            found.close()


class First(Stage):
    """Keeps the first `count`, and stops reading as soon as their context has come."""

    def __init__(self, before: Stage, count: int) -> None:
        super().__init__(before)
        self._count = count
        self.blocks = None

    def chunks(self, blocks: range | None = None) -> Chunks:
        eol, left = self.query.rules.eol, self._count
        # In a window, a later stage reads the context that is still missing.
        owed = 0 if self.window else self.needs.after
        found = self.before.chunks(blocks)
        try:
            for chunk in found:
                left -= chunk.keep_first(left, eol)
                if owed and not left:
                    after_last = spans.last_stop(chunk.selected) if chunk.selected else 0
                    owed -= chunk.text.count(eol, after_last)
                yield chunk
                if not left and owed <= 0:
                    return
        finally:
            found.close()


class Last(Stage):
    """Keeps the last `count`. Where it can, it reads blocks from the end until it has them."""

    def __init__(self, before: Stage, count: int) -> None:
        super().__init__(before)
        self._count = count
        self.blocks = None

    def chunks(self, blocks: range | None = None) -> Chunks:
        every, window = self.before.blocks, self.window
        # The members of an archive share one search, which only runs forwards.
        if every is None or not (window and window.is_whole):
            yield from self._keep_last(blocks, self._count)
            return
        kept: list[Chunk] = []
        wanted, stop = self._count, every.stop
        while stop and wanted:
            # Blocks that are read together keep threads or a network busy, but the earlier ones
            # may not be needed.
            passed = every.stop - stop
            is_remote = window.text.breadth or window.workers
            first = max(stop - 1 - (passed if is_remote else passed // _PASSED_FOR_EACH_SPARE), 0)
            found = list(self._keep_last(range(first, stop), wanted))
            wanted -= sum(chunk.count(spans.LF) for chunk in found)
            kept[:0], stop = found, first
        yield from kept

    def _keep_last(self, blocks: range | None, count: int) -> Iterator[Chunk]:
        """If reading fails, the last ones before the failure come out first."""
        from collections import deque

        needs, eol, encoding = self.needs, self.query.rules.eol, self.haystack.encoding
        kept: deque[tuple[int, list[Chunk]]] = deque()  # Each chunk's count, and its parts.
        total, failure = 0, None
        reach = max(needs.before, needs.after)
        chunks = self.before.chunks(blocks)
        try:
            for chunk in chunks:
                chunk.drop_first(max((found := chunk.count(eol)) - count, 0), eol)
                if found or reach:
                    kept.append((min(found, count), list(_trimmed(chunk, reach, eol, encoding))))
                    total += kept[-1][0]
                # The oldest chunk may hold leading context of the first line that is kept. It
                # cannot once `before` more selected lines follow it, as those are lines too.
                while len(kept) > 1 and total - kept[0][0] >= count + needs.before:
                    total -= kept.popleft()[0]
        except OSError as error:
            failure = error
        finally:
            chunks.close()
        for _, parts in kept:
            for part in parts:
                surplus = min(max(total - count, 0), part.count(eol))
                part.drop_first(surplus, eol)
                total -= surplus
                yield part
        if failure:
            raise failure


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
