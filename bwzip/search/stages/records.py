"""Selects whole records, such as a message with its stack trace, in place of single lines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from bwzip.kernels import logs as log_kernel
from bwzip.search.haystacks import Notice
from bwzip.search.stages.base import Patterns, Stage
from bwzip.search.stages.time_range import Times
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
        self._timeline = (times or Times()).timeline(self.haystack, self.query.rules.eol)
        self._has_start = False

    def chunks(self, blocks: range | None = None) -> Chunks:
        form = (self.query.rules.eol, self.haystack.encoding)
        with closing(self._patterns.every_line(blocks)) as lines:
            for chunk in _whole_records(_in_parts(lines, *form), self._starts_in, *form):
                if self._start and not self._has_start:
                    self.complain(Notice(_NO_START))
                    self._has_start = True
                yield self._select(chunk)

    def finish(self) -> None:
        if self._has_range or not self._start:
            self._timeline.check()

    def _starts_in(self, text: bytes) -> bytes:
        starts = self._start.select(text) if self._start else self._timeline.stamped(text)
        self._has_start |= bool(starts)
        return starts

    def _select(self, chunk: Chunk) -> Chunk:
        query, text, records = self.query, chunk.text, chunk.records or b""
        eol = query.rules.eol
        if self._has_range:
            in_range = self._timeline.in_range(text)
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
        return chunk


def _in_parts(chunks: Iterable[Chunk], eol: int, encoding: str | None) -> Iterator[Chunk]:
    """The same lines, in chunks of about `_PART_SIZE`."""
    for chunk in chunks:
        text, start = chunk.text, 0
        known = (0, chunk.offset, chunk.line)
        while start < len(text):
            stop = text.find(eol, start + _PART_SIZE) + 1 or len(text)
            yield (part := part_of(chunk, start, stop, eol, encoding, known))
            known, start = (start, part.offset, part.line), stop


def _whole_records(
    chunks: Iterable[Chunk], starts_in: Callable[[bytes], bytes], eol: int, encoding: str | None
) -> Iterator[Chunk]:
    """Regroup chunks so that no record is cut in two, and list all their `records`.

    `starts_in` gives the spans of the lines that start one.
    """
    held: list[Chunk] = []  # The parts of the record that may go on in the next chunk.
    size = next_line = 0
    try:
        for chunk in chunks:
            text = chunk.text
            starts = starts_in(text)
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
    return chunk
