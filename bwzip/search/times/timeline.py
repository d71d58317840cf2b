"""Gives the lines of one haystack their times, in a single pass from its start.

A stamp that lacks its year, or the order of its date, depends on later lines. Those are then read
ahead and kept, so that no input has to be read twice.
"""

from __future__ import annotations

from bwzip.kernels import logs as kernel
from bwzip.kernels.stamps import MARK, NONE
from bwzip.search.haystacks import Notice
from bwzip.search.needs import EVERY_TIME
from bwzip.search.times.clock import Clock, NoTimesError
from bwzip.search.times.reader import Reader
from bwzip.text import spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Protocol

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.needs import Needs
    from bwzip.search.pattern.query import Query
    from bwzip.search.times.clock import Calendars
    from bwzip.search.times.lookahead import Lookahead
    from bwzip.search.times.options import Times
    from bwzip.text.chunks import Chunk

    Lines = Generator[tuple[Chunk, bytes], None, None]

    class Patterns(Protocol):
        """What a timeline needs of the first stage of a search."""

        haystack: Haystack
        window: Window | None
        query: Query
        needs: Needs
        complain: Complain
        blocks: range | None

        def every_line(self, blocks: range | None = None, quietly: bool = False) -> Chunks: ...


# This much is read ahead to find the last stamp's year. A longer log is taken to fit in one year.
YEAR_LOOKAHEAD = 32 << 20

# With this many dates passed over, and ten for each entry, the rule may have misjudged the log.
_SUSPICIOUSLY_MANY = 100


class Timeline:
    """It is its own clock's `Outlook`."""

    def __init__(self, patterns: Patterns, times: Times) -> None:
        self.times = times
        self.clock = Clock(times.zone, times.year, patterns.haystack.mtime, self)
        self._patterns = patterns
        self._eol = patterns.query.rules.eol
        # The reader that has come furthest.
        self._reader = Reader(times.format, self._field_values(), self._eol)
        self._first: tuple[int, int] | None = None  # The first stamp, once it is known.
        self._unread: Iterator[tuple[Chunk, bytes]] = iter(())
        self._lookahead: Lookahead | None = None

    def lines(self, blocks: range | None = None) -> Lines:
        """Chunks with every line, each with its entries from `Reader.read`."""
        chunks: Chunks = self._patterns.every_line(blocks)
        self._unread = self._reader.read(chunks, is_live=self._patterns.haystack.is_live)
        try:
            while pair := (self._lookahead and self._lookahead.take()) or next(self._unread, None):
                yield pair
        finally:
            chunks.close()
            if self._lookahead:
                self._lookahead.close()

    def wanted_lines(self) -> Lines:
        """The same, but perhaps without stretches in which no entry is in range."""
        return self.lines()

    def marks(self, entries: bytes) -> bytes:
        return kernel.resolve(entries, self.clock.rule_for)

    def in_range(self, chunk: Chunk) -> bytes:
        """The spans of the lines whose time is wanted."""
        return kernel.in_range(chunk.times, len(chunk.text), self.times.since, self.times.until)

    def date_the_start(self, chunk: Chunk) -> None:
        """Give selected lines before the first stamp that stamp's time."""
        if not chunk.selected or MARK.unpack_from(chunk.times)[1] != NONE:
            return
        first = spans.span(start := spans.first_start(chunk.selected), start + 1)
        if kernel.extremes(kernel.times_of(chunk.text, chunk.times, first, False, self._eol))[2]:
            time = self.clock.time_of(*self._first_stamp())
            chunk.times = MARK.pack(0, time) + chunk.times[MARK.size :]

    def check(self) -> None:
        """Raise or complain if the haystack has lines, and the rule does not fit them."""
        if self._patterns.haystack.is_aside:
            return
        if not self._first and self._foresee(lambda reader: bool(reader.first)).has_text:
            self._first_stamp()
        reader = self._reader
        if reader.passed > max(_SUSPICIOUSLY_MANY, 10 * reader.entries):
            doubt = f"{reader.passed} lines have a date that was taken for a part of a message"
            self._patterns.complain(Notice(f"{doubt}; give --time-format if it is their time"))

    def last_yearless(self, is_needed: bool) -> int | None:
        if self._patterns.haystack.is_live and not is_needed:
            return None
        reader = self._foresee(lambda _: False, None if is_needed else YEAR_LOOKAHEAD)
        return reader.yearless if self._has_seen_all() else None

    def calendars(self, is_enough: Callable[[Calendars], bool]) -> Calendars:
        return self._foresee(
            lambda reader: bool(reader.calendars) and is_enough(reader.calendars)
        ).calendars

    def _foresee(self, is_enough: Callable[[Reader], bool], most: int | None = None) -> Reader:
        """A reader that has read until it `is_enough`, or to the end, or `most` more bytes."""
        if not is_enough(self._reader):
            from bwzip.search.times.lookahead import Lookahead

            self._lookahead = self._lookahead or Lookahead(self._patterns.needs.times == EVERY_TIME)
            self._lookahead.fill(self._unread, lambda: is_enough(self._reader), most)
        return self._reader

    def _has_seen_all(self) -> bool:
        return bool(self._lookahead and self._lookahead.has_ended)

    def _first_stamp(self) -> tuple[int, int]:
        if first := self._first or self._foresee(lambda reader: bool(reader.first)).first:
            return first
        if self.times.field is not None:
            raise NoTimesError("no line has a time in the field of --time-field")
        if self.times.format is not None:
            raise NoTimesError("no line fits the --time-format")
        raise NoTimesError("has no timestamp of a known form; give --time-format or --time-field")

    def _field_values(self) -> Callable[[bytes], bytes] | None:
        if self.times.field is None:
            return None
        from bwzip.search.fields.filter import reader_for

        reader = reader_for(self._patterns.haystack, [self.times.field], self._eol)
        return lambda text: reader.rows(text).replace(b"\n", b"\0")
