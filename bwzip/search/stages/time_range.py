"""Keeps the lines of a range of time, and passes over the blocks that the notes rule out."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING

from bwzip.search.logs.timeline import INSIDE, MIXED, Timeline
from bwzip.search.logs.times import Moment, TimeRange, parse_format
from bwzip.search.stages.base import Patterns, Stage
from bwzip.text.spans import kernel

if TYPE_CHECKING:
    from bwzip.search.blocks.lines import Chunks
    from bwzip.search.haystacks import Haystack
    from bwzip.text.stored import StoredText


class Times:
    """How the times of lines are read, and which are wanted. A bad argument raises ValueError."""

    def __init__(
        self, since: Moment = None, until: Moment = None, time_format: str | None = None
    ) -> None:
        self._range = None if since is None and until is None else TimeRange(since, until)
        self._format = None if time_format is None else parse_format(time_format)
        self.has_range = self._range is not None

    def timeline(self, haystack: Haystack, eol: int) -> Timeline:
        wanted = self._range.wanted(haystack.mtime) if self._range else ()
        return Timeline(wanted, self._format, eol)

    def stage(self, patterns: Patterns) -> Stage:
        if not self.has_range:
            return patterns
        return InRange(patterns, self.timeline(patterns.haystack, patterns.query.rules.eol))

    def ruled_out(self, text: StoredText) -> set[int]:
        """The blocks of an archive in which no member has a wanted line."""
        return set()


class InRange(Stage):
    def __init__(self, patterns: Patterns, timeline: Timeline) -> None:
        super().__init__(patterns)
        self._patterns = patterns
        self._timeline = timeline
        self._stretches: list[tuple[int, range, bool | None]] | None = None
        if self.blocks is not None and self.window and self.window.is_whole:
            self._stretches = list(timeline.stretches(self.window.text))
        # A block without a note does not tell whether the line before it was in range.
        if self._stretches is None or any(
            verdict == MIXED and follows is None for verdict, _, follows in self._stretches
        ):
            self.blocks = None

    def chunks(self, blocks: range | None = None) -> Chunks:
        if self._stretches is None or not self.window:
            yield from self._scan(blocks)
            return
        for verdict, stretch, follows_inside in self._stretches:
            if blocks is not None:
                stretch = range(max(stretch.start, blocks.start), min(stretch.stop, blocks.stop))
            if not stretch:
                continue
            if verdict == INSIDE:
                yield from self._patterns.chunks(stretch)
            elif verdict == MIXED:
                if follows_inside is not None:
                    self._timeline.is_inside = follows_inside
                yield from self._scan(stretch)
            else:
                self.window.text.reading.skipped += len(stretch)

    def finish(self) -> None:
        self._timeline.check()

    def _scan(self, blocks: range | None) -> Chunks:
        with closing(self._patterns.every_line(blocks)) as lines:
            for chunk in lines:
                in_range = self._timeline.in_range(chunk.text)
                matching = self.query.select(kernel.gather(chunk.text, in_range))
                chunk.selected = kernel.scatter(matching, in_range)
                yield chunk
