"""Selects whole records, such as a message with its stack trace, in place of single lines."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from bwzip.kernels import logs as log_kernel
from bwzip.search.haystacks import Notice
from bwzip.search.needs import EVERY_TIME
from bwzip.search.stages.base import Patterns, Stage
from bwzip.search.times.noted import timeline_of
from bwzip.search.times.options import Times
from bwzip.search.times.reader import stamped_lines
from bwzip.text import spans
from bwzip.text.chunks import Chunk, part_of

if TYPE_CHECKING:
    from bwzip.search.blocks.lines import Chunks
    from bwzip.search.pattern.query import Query

MAX_RECORD_SIZE = 64 << 20

# A record may be one byte, and its span takes 16, so a block's records are listed in parts.
_PART_SIZE = 1 << 20

_NO_START = "no line starts a record, so all of it is one; check --records=REGEX"


class RecordTooLongError(OSError):
    pass


class Records(Stage):
    """A record starts at each line that `start` selects, or else at each line that has a time.

    Each pattern and filter may hold on any of its lines. Its time is that of its first line.
    """

    def __init__(self, patterns: Patterns, start: Query | None, times: Times | None) -> None:
        super().__init__(patterns)
        self.blocks = None  # A record may begin any number of blocks earlier.
        self._patterns = patterns
        self._start = start
        self._has_range = bool(times and times.has_range)
        self._needs_times = self._has_range or bool(self.needs.times)
        self._timeline = timeline_of(patterns, times or Times())
        self._has_start = self._has_selected = False

    def chunks(self, blocks: range | None = None) -> Chunks:
        form = (self.query.rules.eol, self.haystack.encoding)
        with closing(self._lines_and_starts()) as lines:
            for chunk in _whole_records(_in_parts(lines, *form), *form):
                if self._start and not self._has_start:
                    self.complain(Notice(_NO_START))
                    self._has_start = True
                self._select(chunk)
                self._has_selected |= bool(chunk.selected)
                if self.needs.times == EVERY_TIME:
                    self._timeline.date_the_start(chunk)
                yield chunk

    def finish(self) -> None:
        if self._has_range or not self._start or (self.needs.times and self._has_selected):
            self._timeline.check()

    def _lines_and_starts(self) -> Generator[tuple[Chunk, bytes], None, None]:
        """Each chunk, with the spans of the lines that start a record."""
        timeline = self._timeline
        if self._start and not self._needs_times:
            with closing(self._patterns.every_line()) as chunks:
                yield from ((chunk, self._starts_in(chunk, b"")) for chunk in chunks)
            return
        # A record that an expression starts may go on into lines whose own time is not wanted.
        with closing(timeline.lines() if self._start else timeline.wanted_lines()) as lines:
            for chunk, entries in lines:
                if self._needs_times:
                    chunk.times = timeline.marks(entries)
                yield chunk, self._starts_in(chunk, entries)

    def _starts_in(self, chunk: Chunk, entries: bytes) -> bytes:
        if self._start:
            starts = self._start.select(chunk.text)
        else:
            starts = stamped_lines(chunk.text, entries, self.query.rules.eol)
        self._has_start |= bool(starts)
        return starts

    def _select(self, chunk: Chunk) -> None:
        query, text, records = self.query, chunk.text, chunk.records or b""
        eol = query.rules.eol
        if self._has_range:
            in_range = self._timeline.in_range(chunk)
            records = log_kernel.pick(records, in_range, log_kernel.STARTING_IN)
        if barred := query.barred(text):
            allowed = spans.invert(barred, len(text))
            records = log_kernel.pick(records, allowed, log_kernel.STARTING_IN)
        matching = records
        for select, is_wanted in [(query.matcher.select, True), *query.conditions]:
            relation = log_kernel.OVERLAPPING if is_wanted else log_kernel.APART
            matching = matching and log_kernel.pick(matching, select(text), relation)
        if query.rules.invert:
            matching = log_kernel.pick(records, spans.joined(text, matching, eol), log_kernel.APART)
        chunk.records, chunk.selected = matching, spans.joined(text, matching, eol)


def _in_parts(
    lines: Iterable[tuple[Chunk, bytes]], eol: int, encoding: str | None
) -> Iterator[tuple[Chunk, bytes]]:
    """The same lines and starts, in chunks of about `_PART_SIZE`."""
    for chunk, starts in lines:
        text, start = chunk.text, 0
        known = (0, chunk.offset, chunk.line)
        while start < len(text):
            stop = text.find(eol, start + _PART_SIZE) + 1 or len(text)
            part = part_of(chunk, start, stop, eol, encoding, known)
            yield part, spans.shifted(starts, start, stop)
            known, start = (start, part.offset, part.line), stop


def _whole_records(
    lines: Iterable[tuple[Chunk, bytes]], eol: int, encoding: str | None
) -> Iterator[Chunk]:
    """Regroup chunks so that no record is cut in two, and list all their `records`."""
    held: list[Chunk] = []  # The parts of the record that may go on in the next chunk.
    size = next_line = 0
    try:
        for chunk, starts in lines:
            text = chunk.text
            first = spans.first_start(starts) if starts else len(text)
            if held and chunk.line != next_line:  # Text was lost in between.
                yield _as_one_record(held)
                held, size = [], 0
            next_line = chunk.line_at(len(text), eol)
            if first:
                held.append(part_of(chunk, 0, first, eol, encoding))
            if (size := size + first) > MAX_RECORD_SIZE:
                held = []
                problem = f"a record is longer than {MAX_RECORD_SIZE >> 20} MiB"
                raise RecordTooLongError(f"{problem}; check --records=REGEX or --time-format")
            if not starts:
                continue
            if held:
                yield _as_one_record(held)
            last = text.rfind(eol, 0, spans.last_stop(starts) - 1) + 1
            held, size = [part_of(chunk, last, len(text), eol, encoding)], len(text) - last
            if first < last:
                middle = part_of(chunk, first, last, eol, encoding)
                within = spans.shifted(starts, first, last)
                middle.records = log_kernel.cut(middle.text, within, eol)
                yield middle
    except OSError:
        if held:  # The file is cut or damaged after these lines, which are sound.
            yield _as_one_record(held)
        raise
    if held:
        yield _as_one_record(held)


def _as_one_record(parts: list[Chunk]) -> Chunk:
    chunk = Chunk(b"".join(part.text for part in parts), parts[0].offset, parts[0].line)
    chunk.records = spans.span(0, len(chunk.text))
    chunk.times = parts[0].times
    return chunk
