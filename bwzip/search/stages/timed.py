"""Keeps the lines of a range of time, and gives selected lines their times if the sink needs them.

A block is passed over if its note puts it outside the range, searched through its index if the note
puts it inside, and otherwise read line by line.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import pairwise

from bwzip.container import frames
from bwzip.kernels import logs as log_kernel
from bwzip.kernels.stamps import CALENDAR_MASK, DAY, NONE, ROW, YEARLESS
from bwzip.search.needs import EVERY_TIME
from bwzip.search.stages.base import Patterns, Stage
from bwzip.search.times.noted import INSIDE, MIXED, NotedTimeline, timeline_of
from bwzip.search.times.options import Times
from bwzip.text import spans
from bwzip.text.reading import NUMBERS
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.blocks.lines import Chunks
    from bwzip.search.blocks.window import Window
    from bwzip.text.chunks import Chunk

# How many lines above a hit are fetched, in turn, to find the stamp of its entry.
# Where entries average over `_LONG_ENTRY` lines, only the last is tried, as each try is a search.
_LINES_ABOVE = (0, 12, 200)
_LONG_ENTRY = 3

# Within so short a time, stamps without a year cannot be mistaken for those of another year.
_SHORT_SPAN = 60 * DAY


class Timed(Stage):
    def __init__(self, patterns: Patterns, times: Times | None) -> None:
        super().__init__(patterns)
        times = times or Times()
        self._patterns = patterns
        self._times = times
        self._timeline = timeline = timeline_of(patterns, times)
        self._has_selected = False
        # Without notes, entering at a late block would cost all those before it, each time.
        if not (isinstance(timeline, NotedTimeline) and timeline.is_mostly_noted):
            self.blocks = None

    def chunks(self, blocks: range | None = None) -> Chunks:
        timeline, window = self._timeline, self.window
        if not (window and isinstance(timeline, NotedTimeline)):
            yield from self._scan(blocks)
            return
        for verdict, stretch in timeline.stretches(blocks):
            if verdict == INSIDE and not self.needs.times:
                yield from self._patterns.chunks(stretch)
            elif verdict == INSIDE and self._may_time_hits(window, stretch):
                yield from self._timed_hits(timeline, window, stretch)
            elif verdict in (INSIDE, MIXED):
                yield from self._scan(stretch)
            else:
                window.text.reading.skipped += len(stretch)

    def finish(self) -> None:
        if self._times.has_range or self._has_selected:
            self._timeline.check()

    def _scan(self, blocks: range | None) -> Chunks:
        lines = self._timeline.lines(blocks)
        try:
            for chunk, entries in lines:
                if self._times.has_range:
                    chunk.times = self._timeline.marks(entries)
                    in_range = self._timeline.in_range(chunk)
                    matching = self.query.select(kernel.gather(chunk.text, in_range))
                    chunk.selected = kernel.scatter(matching, in_range)
                else:
                    chunk.selected = self.query.select(chunk.text)
                    self._give_times(chunk, entries)
                yield chunk
        finally:
            lines.close()

    def _give_times(self, chunk: Chunk, entries: bytes) -> None:
        """Stamps that leave doubt do no harm where no line is selected."""
        if chunk.selected:
            self._has_selected = True
            chunk.times = self._timeline.marks(entries)
            if self.needs.times == EVERY_TIME:
                self._timeline.date_the_start(chunk)

    def _may_time_hits(self, window: Window, stretch: range) -> bool:
        """Whether each chunk of an ordinary search will lie in one block, and tell which."""
        return window.is_whole and not any(
            block.starts_mid_line or block.runs_on or block.facts.kind == frames.GAP
            for block in window.text.blocks(stretch.start, stretch.stop)
        )

    def _timed_hits(self, timeline: NotedTimeline, window: Window, stretch: range) -> Chunks:
        """Find the lines first, and then read only as much round them as their times take."""
        entries = window.text.layout.blocks
        notes = {number: note for number in stretch if (note := timeline.own_note(number))}
        lines = sum(entries[number].facts.newlines for number in notes)
        is_sparse = lines > _LONG_ENTRY * sum(note.entries for note in notes.values())
        tries = _LINES_ABOVE[-1:] if is_sparse else _LINES_ABOVE
        found = self._hits(stretch, tries[0])
        redone = -1
        try:
            for chunk in found:
                number = bisect_right(entries, chunk.line, key=lambda entry: entry.first_line) - 1
                if number == redone:
                    continue
                if not chunk.selected or self._time(timeline, window, number, chunk):
                    yield chunk
                else:
                    yield from self._with_lines_above(timeline, window, redone := number, tries[1:])
        finally:
            found.close()

    def _with_lines_above(
        self, timeline: NotedTimeline, window: Window, number: int, tries: tuple[int, ...]
    ) -> Chunks:
        block = range(number, number + 1)
        for lines in tries if self._times.follows_notes else ():
            chunks = list(self._hits(block, lines))
            if all(self._time(timeline, window, number, chunk) for chunk in chunks):
                yield from chunks
                return
        yield from self._scan(block)

    def _hits(self, blocks: range, lines_above: int) -> Chunks:
        before, detail = max(self.needs.before, lines_above), max(self.needs.detail, NUMBERS)
        needs = self.needs.replace(before=before, detail=detail)
        return self.haystack.chunks(self.query, needs, self.complain, blocks)

    def _time(self, timeline: NotedTimeline, window: Window, number: int, chunk: Chunk) -> bool:
        """Give a chunk of this block its times. False if they depend on lines that it lacks."""
        entry = window.text.layout.blocks[number]
        if (
            not chunk.places
            and len(chunk.text) + window.skip * (not number) >= entry.facts.text_size
        ):
            self._give_times(chunk, timeline.entries_of(number, chunk))
            return True
        if not self._times.follows_notes:
            return False
        yearless = self._yearless_near(timeline, number)
        starts = [*memoryview(chunk.all_places()).cast("q")[::3], len(chunk.text)]
        stretches = spans.pack(pairwise(starts))
        entries = log_kernel.entries_apart(chunk.text, stretches, False, yearless)
        calendars = {row[0] for row in ROW.iter_unpack(log_kernel.calendars(entries))}
        if yearless == NONE and YEARLESS in calendars:
            return False
        chunk.times = timeline.marks(entries)
        times = log_kernel.times_of(chunk.text, chunk.times, chunk.selected, True, LF)
        return not log_kernel.extremes(times)[2]

    def _yearless_near(self, timeline: NotedTimeline, number: int) -> int:
        """A value from which the block's stamps without a year can count their turns, or NONE."""
        note = timeline.own_note(number)
        if not note or note.last_yearless == NONE or not timeline.note(number):
            return NONE
        rows = [row for row in note.rows if row[0] & CALENDAR_MASK == YEARLESS]
        is_short = max(row[3] for row in rows) - min(row[2] for row in rows) < _SHORT_SPAN
        return timeline.reader_at(number + 1).yearless if is_short else NONE
