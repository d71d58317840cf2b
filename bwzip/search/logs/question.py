"""A search with more to it than patterns. The steps come in the order that docs/logs.md gives."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from bwzip.kernels import logs as log_kernel
from bwzip.search.haystacks import Haystack, StoredHaystack, find_lines
from bwzip.search.lines import LineSearch
from bwzip.search.logs import last
from bwzip.search.logs.records import whole_records
from bwzip.search.logs.timeline import INSIDE, MIXED, Timeline
from bwzip.search.logs.times import Moment, TimeRange, parse_format
from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import Rules
from bwzip.search.window import Window
from bwzip.text import spans
from bwzip.text.reading import NUMBERS
from bwzip.text.spans import LF, kernel

if TYPE_CHECKING:
    from bwzip.search.window import Chunks, Complain
    from bwzip.text.chunks import Chunk
    from bwzip.text.stored import StoredText


class Question:
    """With `by_record`, a record starts at each line that `start` selects, or that has a time.

    `most` is applied before `last`. A bad time or format raises ValueError.
    """

    def __init__(
        self,
        since: Moment = None,
        until: Moment = None,
        time_format: str | None = None,
        by_record: bool = False,
        start: Query | None = None,
        most: int | None = None,
        last: int | None = None,
    ) -> None:
        self.range = None if since is None and until is None else TimeRange(since, until)
        self.format = None if time_format is None else parse_format(time_format)
        self.by_record = by_record
        self.start = start
        self.most = most
        self.last = last

    def chunks(self, haystack: Haystack, query: Query, needs: Needs, complain: Complain) -> Chunks:
        """As `Haystack.chunks`."""
        return _Asking(self, haystack, query, needs, complain).chunks()


class _Asking:
    def __init__(
        self, question: Question, haystack: Haystack, query: Query, needs: Needs, complain: Complain
    ) -> None:
        self._question = question
        self._haystack = haystack
        self._query = query
        self._needs = needs
        self._complain = complain
        self._eol = eol = query.rules.eol
        wanted = question.range.wanted(haystack.mtime) if question.range else ()
        self._timeline = Timeline(wanted, question.format, eol)
        self._every_line = Query([b""], Rules(eol=eol))
        self._text: StoredText | None = None
        if isinstance(haystack, StoredHaystack) and not (haystack.encoding or haystack.text.damage):
            self._text = haystack.text if eol == LF and not question.by_record else None

    def chunks(self) -> Chunks:
        text, needs = self._text, self._needs
        found = self._limited()
        if text and (needs.before or needs.after):
            found = Window(text, 0, text.size, 0, self._haystack.skip).surround(
                found, needs, self._complain
            )
        return found

    def _limited(self) -> Chunks:
        question, text = self._question, self._text
        if question.last == 0:
            return
        if text and question.last and question.most is None and not question.range:
            yield from last.from_the_end(
                text, self._search(self._query, self._needs), question.last
            )
            return
        with closing(self._selected()) as chunks:
            if question.last is None:
                yield from chunks
            else:
                form = (self._needs, self._eol, self._haystack.encoding)
                yield from last.keep_last(self._first_ones(chunks), question.last, *form)

    def _first_ones(self, chunks: Chunks) -> Iterator[Chunk]:
        left, owed = self._question.most, self._needs.after
        for chunk in chunks:
            if left is not None:
                owed -= 0 if left else kernel.count_lines(chunk.text, None, self._eol)
                left -= chunk.keep_first(left, self._eol)
            yield chunk
            if left == 0 and owed <= 0:
                return

    def _selected(self) -> Chunks:
        question, text = self._question, self._text
        if not (question.range or question.by_record):
            if text:
                yield from find_lines(text, self._search(self._query, self._needs))
            else:
                yield from self._haystack.chunks(self._query, self._needs, self._complain)
            return
        if text:
            yield from self._in_blocks(text)
        else:
            with closing(
                self._haystack.chunks(self._every_line, self._needs_of_scan(), self._complain)
            ) as lines:
                yield from (
                    self._in_records(lines)
                    if question.by_record
                    else map(self._select_lines, lines)
                )
        if question.range or not question.start:
            self._timeline.check()

    def _in_blocks(self, text: StoredText) -> Iterator[Chunk]:
        for verdict, first, stop in self._timeline.stretches(text):
            if verdict == INSIDE:
                yield from find_lines(text, self._search(self._query, self._needs), first, stop)
            elif verdict == MIXED:
                search = self._search(self._every_line, self._needs_of_scan())
                with closing(find_lines(text, search, first, stop)) as lines:
                    yield from map(self._select_lines, lines)
            else:
                text.reading.skipped += stop - first

    def _select_lines(self, chunk: Chunk) -> Chunk:
        in_range = self._timeline.in_range(chunk.text)
        chunk.selected = kernel.scatter(
            self._query.select(kernel.gather(chunk.text, in_range)), in_range
        )
        return chunk

    def _in_records(self, lines: Chunks) -> Iterator[Chunk]:
        question, query = self._question, self._query
        starts_of = question.start.select if question.start else self._timeline.stamped
        for chunk in whole_records(lines, starts_of, self._eol, self._haystack.encoding):
            text, records = chunk.text, chunk.records or b""
            if question.range:
                records = log_kernel.pick(
                    records, self._timeline.in_range(text), log_kernel.STARTING_IN
                )
            matching = records
            for matcher, is_wanted in [(query.matcher, True), *query.conditions]:
                relation = log_kernel.OVERLAPPING if is_wanted else log_kernel.APART
                matching = matching and log_kernel.pick(matching, matcher.select(text), relation)
            if query.rules.invert:
                matching = log_kernel.pick(
                    records, spans.joined(text, matching, self._eol), log_kernel.APART
                )
            chunk.records, chunk.selected = matching, spans.joined(text, matching, self._eol)
            yield chunk

    def _needs_of_scan(self) -> Needs:
        return Needs(max(self._needs.detail, NUMBERS))

    def _search(self, query: Query, needs: Needs) -> LineSearch:
        return LineSearch(query, needs, self._complain, self._haystack.skip)
