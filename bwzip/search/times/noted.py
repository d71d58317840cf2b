"""The timeline of a text in blocks, which can be entered at any block and passes most by its note.

All that a block needs from those before it is the state of a `Reader`. A note that applies moves
the reader on without the text; any other block is read. Readers are kept at the edges of blocks.
"""

from __future__ import annotations

from bwzip.container.frames import TIMES
from bwzip.container.time_notes import TimeNote, find_notes
from bwzip.errors import BWZError
from bwzip.kernels.stamps import CALENDAR_MASK, DATED, OPEN, STRICT
from bwzip.search.closing import closing
from bwzip.search.needs import Needs
from bwzip.search.times.clock import FAR, Clock, NoTimesError
from bwzip.search.times.reader import LINES_AHEAD
from bwzip.search.times.timeline import Timeline
from bwzip.text.chunks import ended
from bwzip.text.spans import LF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.pattern.query import Query
    from bwzip.search.times.options import Times
    from bwzip.search.times.reader import Reader, Rows
    from bwzip.search.times.timeline import Lines, Patterns
    from bwzip.text.chunks import Chunk
    from bwzip.text.stored import StoredText

# How the lines of a block stand to the range.
OUTSIDE, INSIDE, MIXED = range(3)


def timeline_of(patterns: Patterns, times: Times) -> Timeline:
    window = patterns.window
    if window and patterns.blocks is not None and (window.is_whole or len(patterns.blocks) > 2):
        return NotedTimeline(patterns, times, window)
    return Timeline(patterns, times)


def timeline_by_notes(
    haystack: Haystack, query: Query, times: Times, window: Window
) -> NotedTimeline:
    """One that never reads a block, and raises `NotNotedError` where it would have to."""
    return NotedTimeline(_NoLines(haystack, query), times, window)


class NotNotedError(Exception):
    pass


class _NoLines:
    def __init__(self, haystack: Haystack, query: Query) -> None:
        self.haystack, self.query, self.window = haystack, query, haystack.window
        self.blocks: range | None = None
        self.needs = Needs()
        self.complain: Complain = lambda error: None

    def every_line(self, blocks: range | None = None, quietly: bool = False) -> Chunks:
        raise NotNotedError


def notes_of(text: StoredText) -> list[TimeNote | None]:
    """A block that starts or ends within a line has none: that line may have lost its stamp."""
    bodies = text.layout.skippable_bodies(text.source, TIMES)
    notes = find_notes(bodies, [entry.facts for entry in text.layout.blocks])
    pairs = zip(text.blocks(), notes, strict=True)
    return [None if block.starts_mid_line or block.runs_on else note for block, note in pairs]


class NotedTimeline(Timeline):
    def __init__(self, patterns: Patterns, times: Times, window: Window) -> None:
        super().__init__(patterns, times)
        self._window = window
        self._blocks = window.blocks
        self._notes = notes_of(window.text) if times.follows_notes else []
        self._before = {self._blocks.start: self._reader.copy()}
        self._furthest = self._blocks.start

    @property
    def is_mostly_noted(self) -> bool:
        return 2 * sum(map(bool, map(self.own_note, self._blocks))) > len(self._blocks)

    def lines(self, blocks: range | None = None) -> Lines:
        blocks = self._blocks if blocks is None else blocks
        reader = self.reader_at(blocks.start).copy()
        with closing(self._patterns.every_line(blocks)) as chunks:
            for pair in reader.read(chunks, lambda: self._following(blocks.stop)):
                self._first = self._first or reader.first
                yield pair
        self._keep(blocks.stop, reader)

    def wanted_lines(self) -> Lines:
        for verdict, stretch in self.stretches():
            if verdict == OUTSIDE:
                self._window.text.reading.skipped += len(stretch)
            else:
                yield from self.lines(stretch)

    def entries_of(self, number: int, chunk: Chunk) -> bytes:
        """As `lines` gives them, for a chunk that is the whole of a block."""
        reader = self.reader_at(number).copy()
        ((_, entries),) = reader.read([chunk], lambda: self._following(number + 1))
        self._keep(number + 1, reader)
        return entries

    def stretches(self, blocks: range | None = None) -> Iterator[tuple[int, range]]:
        """The blocks with their verdicts. Read a MIXED stretch before asking for the next."""
        blocks = self._blocks if blocks is None else blocks
        if not self.times.has_range:
            yield INSIDE, blocks
            return
        start = blocks.start
        while start < blocks.stop:
            verdict, stop = MIXED, self._next_noted(start + 1, blocks.stop)
            if self.note(start):
                verdict, stop = self._judge(start), start + 1
                while stop < blocks.stop and self.note(stop) and self._judge(stop) == verdict:
                    stop += 1
            yield verdict, range(start, stop)
            start = stop

    def note(self, number: int) -> TimeNote | None:
        """The block's note, if that is exact for it here."""
        note = self.own_note(number)
        if note and note.applies(OPEN) and note.applies(STRICT):
            return note
        return note if note and note.applies(self.reader_at(number).strictness) else None

    def bounds(self, number: int) -> tuple[int, int] | None:
        """Times between which the block's lines lie. None if some have none, or it has no note."""
        if not (note := self.note(number)):
            return None
        reader = self.reader_at(number)
        if note.first_start and not reader.last:
            return None
        return self._bounds_of(note, reader)

    def earliest(self) -> int:
        """A time that no line is before, as far as the notes tell without any block being read."""
        least = FAR
        for number in self._blocks:
            if not (note := self.note(number)):
                return -FAR
            least = min(least, self._bounds_of(note, self.reader_at(number))[0])
        return least

    def reader_at(self, number: int) -> Reader:
        """The reader before a block. It must not be changed."""
        at = number
        while at not in self._before:
            at -= 1
        while at < number:
            at = self._step(at, number)
        return self._before[number]

    def _step(self, at: int, limit: int) -> int:
        """Keep the reader at some later edge, which is at most `limit`, and return that edge."""
        if note := self.note(at):
            reader = self._before[at].copy()
            reader.skip(note)
            self._keep(at + 1, reader)
            return at + 1
        stop = self._next_noted(at + 1, limit)
        # The search proper names any damage, so it must not be named here too.
        reader = self._before[at].copy()
        with closing(self._patterns.every_line(range(at, stop), quietly=True)) as chunks:
            for _ in reader.read(chunks, lambda: self._following(stop)):
                pass
        self._keep(stop, reader)
        return stop

    def _keep(self, number: int, reader: Reader) -> None:
        self._before[number] = reader
        self._first = self._first or reader.first
        if number > self._furthest:
            self._furthest, self._reader = number, reader

    def _foresee(self, is_enough: Callable[[Reader], bool], most: int | None = None) -> Reader:
        stride = 1
        while not (is_enough(self._reader) or self._has_seen_all()):
            self.reader_at(min(self._furthest + stride, self._blocks.stop))
            stride *= 2
        return self._reader

    def _has_seen_all(self) -> bool:
        return self._furthest >= self._blocks.stop

    def own_note(self, number: int) -> TimeNote | None:
        """A member shares its first and last block, so their notes are not about it alone."""
        is_shared = not self._window.is_whole and number in (self._blocks[0], self._blocks[-1])
        return self._notes[number] if self._notes and not is_shared else None

    def _next_noted(self, start: int, stop: int) -> int:
        return next(filter(self.own_note, range(start, stop)), stop)

    def _bounds_of(self, note: TimeNote, reader: Reader) -> tuple[int, int]:
        rows = reader.rows_of(note)
        least, greatest = self.clock.bounds(rows)
        if note.first_start and reader.last:
            above = self.clock.time_of(*reader.last)
            return min(least, above), max(greatest, above)
        return least, greatest

    def _judge(self, number: int) -> int:
        note, reader = self.note(number), self.reader_at(number)
        assert note
        least, greatest = self._bounds_of(note, reader)
        if greatest < self.times.since or least >= self.times.until or least > greatest:
            return OUTSIDE
        all_have_times = reader.last or not note.first_start
        is_inside = all_have_times and self.times.since <= least and greatest < self.times.until
        return INSIDE if is_inside else MIXED

    def _following(self, number: int) -> bytes:
        """The first lines that start in this block or later."""
        if number >= self._blocks.stop:
            return b""
        text, block = self._window.text, next(self._window.text.blocks(number))
        line = block.entry.first_line + block.starts_mid_line
        try:
            start = text.line_start(line) if block.starts_mid_line else block.entry.text_offset
            stop = min(text.line_start(line + LINES_AHEAD), self._window.stop)
            return ended(text.extract(start, stop), LF)
        except BWZError:
            return b""  # The search names the damage when it gets there.


def ruled_out(times: Times, text: StoredText) -> set[int]:
    """The blocks of an archive whose notes show that no member has a wanted line there."""
    clock = Clock(times.zone, None, None, None)
    found: set[int] = set()
    may_carry = False  # Whether a wanted entry may be open at the start of the block.
    for number, note in enumerate(notes_of(text)):
        # The note must hold whatever member the lines are in, with whatever strictness.
        if not (note and (note.is_loose or (note.applies(OPEN) and note.applies(STRICT)))):
            may_carry = True
        elif _is_unwanted(note.rows, clock, times):
            if not (may_carry and (note.first_start or note.is_loose)):
                found.add(number)
            may_carry &= not note.entries
        else:
            tag, last = note.last
            knows_last = not note.is_loose or note.strictness != OPEN
            may_carry = not (knows_last and _is_unwanted([(tag, 1, last, last)], clock, times))
    return found


def _is_unwanted(rows: Rows, clock: Clock, times: Times) -> bool:
    # A year, or the order of a date, would depend on the member.
    if any(tag & CALENDAR_MASK != DATED for tag, *_ in rows):
        return False
    try:
        least, greatest = clock.bounds(rows)
    except NoTimesError:
        return False  # The member that has this stamp is named when it is searched.
    return greatest < times.since or least >= times.until
