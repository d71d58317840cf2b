"""Counts the selected lines of all haystacks by time.

The rows are not known until the end, so lines are counted in *grains*: short intervals of UTC that
no row's edge can fall within.
"""

from __future__ import annotations

from math import gcd

from bwzip.errors import TableTooLargeError
from bwzip.kernels import logs as log_kernel
from bwzip.kernels.stamps import NONE, SECOND
from bwzip.search.blocks.window import stretches_of
from bwzip.search.needs import STAMPED_TIMES, Needs
from bwzip.search.sinks.base import Intake, Sink
from bwzip.search.times import counting, intervals
from bwzip.search.times.clock import FAR
from bwzip.search.times.noted import NotedTimeline, NotNotedError, timeline_by_notes
from bwzip.search.times.options import Times
from bwzip.text.reading import ORDER
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from datetime import datetime
    from typing import Self

    from bwzip.container.time_notes import TimeNote
    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output
    from bwzip.text.chunks import Chunk

    # The start of a grain and a row of values, which is empty unless lines are counted by fields.
    Cell = tuple[int, bytes]
    Row = tuple[datetime, int, bytes]

MAX_ROWS = 1_000_000
MAX_CELLS = 5_000_000

# Every zone's offset is a multiple of this many seconds.
_QUARTER = 900

# With `auto`, lines that span more than so many seconds cannot get a step under that grain.
_AUTO_GRAINS = ((intervals.AUTO_ROWS * 600, _QUARTER), (intervals.AUTO_ROWS * 30, 60))


class Histogram(Sink):
    """`step` is in seconds, or None for `auto`. With `names` it counts by those fields too."""

    tells_amount = True

    def __init__(
        self, request: Request, output: Output, step: int | None, names: Sequence[bytes] = ()
    ) -> None:
        super().__init__(request, output, Needs(ORDER, times=STAMPED_TIMES))
        self.names = names
        self._intervals = None if step is None else intervals.Intervals(step)
        self._grain = gcd(step or 1, _QUARTER)
        self._least, self._greatest = FAR, -FAR
        self._counts: dict[Cell, int] = {}

    def open(self, haystack: Haystack) -> Intake:
        return _HistogramIntake(self, haystack)

    def grain_for(self, least: int, greatest: int) -> int:
        """Microseconds, now that some lines are known to have these two times."""
        self._least, self._greatest = min(self._least, least), max(self._greatest, greatest)
        for span, grain in () if self._intervals else _AUTO_GRAINS:
            if self._greatest - self._least > span * SECOND:
                self._grain = max(self._grain, grain)
        return self._grain * SECOND

    def is_one_row(self, least: int, greatest: int) -> bool:
        first, last = least // SECOND, greatest // SECOND
        if self._intervals:
            return self._intervals.start_of(first) == self._intervals.start_of(last)
        return first // self._grain == last // self._grain

    def add(self, counts: Iterable[tuple[Cell, int]]) -> None:
        total = self._counts
        for cell, count in counts:
            total[cell] = total.get(cell, 0) + count
        if len(total) > MAX_CELLS:
            raise TableTooLargeError(f"over {MAX_CELLS:,} counts would be kept; take a longer step")

    def rows(self) -> list[Row]:
        """By time, then by falling count, and then by values."""
        if not self._counts:
            return []
        first, last = min(self._counts)[0] // SECOND, max(self._counts)[0] // SECOND
        chosen = self._intervals or intervals.fitting(first, last, self._grain)
        totals: dict[Cell, int] = {}
        if not self.names:
            if (last - first) // chosen.step >= MAX_ROWS:
                ends = " to ".join(str(chosen.label(time).date()) for time in (first, last))
                raise TableTooLargeError(
                    f"the lines from {ends} would take over {MAX_ROWS:,} rows; take a longer step"
                )
            totals = {(start, b""): 0 for start in chosen.starts(first, last)}
        for (time, values), count in self._counts.items():
            cell = chosen.start_of(time // SECOND), values
            totals[cell] = totals.get(cell, 0) + count
        ranked = sorted((start, -count, values) for (start, values), count in totals.items())
        return [(chosen.label(start), -count, values) for start, count, values in ranked]

    def fork(self, output: Output) -> Self:
        fork = super().fork(output)
        fork._counts = {}
        return fork

    def outcome(self) -> object:
        return self._least, self._greatest, self._counts

    def join(self, outcome: object) -> None:
        assert isinstance(outcome, tuple)
        self.grain_for(*outcome[:2])
        self.add(outcome[2].items())


class _HistogramIntake(Intake):
    def __init__(self, sink: Histogram, haystack: Haystack) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._sink = sink
        self._haystack = haystack
        self._reader = None
        if sink.names:
            from bwzip.search.fields.filter import reader_for

            self._reader = reader_for(haystack, sink.names, self.eol)

    def take(self, chunk: Chunk) -> bool:
        times = chunk.selected_times(self.eol)
        self.found += len(times) // 8
        least, greatest, _ = log_kernel.extremes(times)
        if least > greatest:
            return True
        grain = self._sink.grain_for(least, greatest)
        if self._reader:
            from collections import Counter

            from bwzip.search.fields.showing import rows_of

            grains = (
                time if time == NONE else time - time % grain
                for time in memoryview(times).cast("q")
            )
            cells = Counter(zip(grains, rows_of(self._reader, chunk).split(b"\n"), strict=False))
            self._sink.add(pair for pair in cells.items() if pair[0][0] != NONE)
        else:
            tally = log_kernel.tally(times, grain)
            self._sink.add(((start, b""), count) for start, count in tally.items())
        return True

    def take_blocks(self, window: Window) -> list[range]:
        """If every line counts, a block's note may be enough, or its note and its index."""
        sink, text, request = self._sink, window.text, self._sink.request
        times = request.times or Times()
        if request.filters or not (request.query.matches_every_line and times.follows_notes):
            return [window.blocks]
        timeline = timeline_by_notes(self._haystack, request.query, times, window)
        try:
            wanted = self._wholly_wanted(timeline, window)
        except NotNotedError:
            return [window.blocks]

        def count(number: int) -> list[tuple[int, int]] | None:
            note, least, greatest = wanted[number]
            block = next(text.blocks(number))
            if sink.is_one_row(least, greatest):
                return [(least, counting.count_lines(block))]
            return counting.count_by_index(block, note, timeline.clock, sink.is_one_row)

        left = set(window.blocks)
        for number, counts in zip(wanted, ordered_map(count, wanted, text.threads), strict=True):
            if counts:
                sink.add(((time, b""), lines) for time, lines in counts)
                self.found += sum(lines for _, lines in counts)
                text.reading.skipped += 1
                left.remove(number)
        return stretches_of(left)

    def _wholly_wanted(
        self, timeline: NotedTimeline, window: Window
    ) -> dict[int, tuple[TimeNote, int, int]]:
        """The blocks whose lines are all in range, with their notes and bounds."""
        wanted = {}
        for number in window.blocks:
            # Past a block without a note, nothing is known until the search has read that block.
            if not (note := timeline.note(number)):
                break
            least, greatest = timeline.bounds(number) or (-FAR, FAR)
            if timeline.times.since <= least <= greatest < timeline.times.until:
                wanted[number] = note, least, greatest
                self._sink.grain_for(least, greatest)
        return wanted
