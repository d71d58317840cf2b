"""Python's arguments as a search, for `Searcher`, `Archive` and the cluster."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from operator import index
from typing import TYPE_CHECKING

from bwzip.errors import TableTooLargeError
from bwzip.search.hits import Hit, each_hit
from bwzip.search.lines import LostTextError
from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import FIXED, PERL, Rules
from bwzip.text import spans
from bwzip.text.encodings import Decoding
from bwzip.text.reading import ORDER, TEXT

if TYPE_CHECKING:
    from bwzip.container.source import Bytes
    from bwzip.errors import BWZError
    from bwzip.search.haystacks import Haystack
    from bwzip.search.logs.question import Question
    from bwzip.search.logs.times import Moment
    from bwzip.search.window import Chunks

    Pattern = str | Bytes
    Patterns = Iterable[Pattern] | Pattern


class Asked:
    """The arguments are those of `Searcher.records`. A bad one raises now."""

    def __init__(
        self,
        pattern: Pattern,
        fixed: bool,
        ignore_case: bool,
        invert: bool,
        encoding: str | None,
        all_of: Patterns,
        none_of: Patterns,
        since: Moment,
        until: Moment,
        time_format: str | None,
        last: int | None,
        by_record: bool = False,
        start: Pattern | None = None,
    ) -> None:
        rules = Rules(FIXED if fixed else PERL, ignore_case=ignore_case, invert=invert)
        self.query = Query([as_bytes(pattern)], rules, _each(all_of), _each(none_of))
        self.decoding = Decoding(encoding)
        self._question: Question | None = None
        if last is not None and index(last) < 0:
            raise ValueError("last must not be negative")
        if by_record or (since, until, last) != (None, None, None):
            from bwzip.search.logs import question

            starts = None if start is None else Query([as_bytes(start)], Rules(rules.syntax))
            self._question = question.Question(
                since, until, time_format, by_record, starts, None, last
            )

    def hits(self, haystack: Haystack) -> Iterator[Hit]:
        for chunk in self._chunks(haystack, Needs()):
            yield from each_hit(chunk, haystack.encoding)

    def records(self, haystack: Haystack) -> Iterator[list[Hit]]:
        for chunk in self._chunks(haystack, Needs()):
            hits = each_hit(chunk, haystack.encoding)
            for record in spans.unpack(chunk.records or b""):
                yield [next(hits) for _ in range(chunk.text.count(spans.LF, *record))]

    def top(self, haystack: Haystack, limit: int | None) -> list[tuple[bytes, int]]:
        from bwzip.search.logs.top import Tally

        if limit is not None and index(limit) < 0:
            raise ValueError("the limit must not be negative")
        tally = Tally(self.query)
        try:
            if self._question or tally.add_by_index(haystack, with_nuls=True) is None:
                for chunk in self._chunks(haystack, Needs(TEXT)):
                    tally.add_lines(chunk.text, chunk.selected)
        except TableTooLargeError as error:
            raise ValueError(str(error)) from None
        return tally.commonest(limit)

    def _chunks(self, haystack: Haystack, needs: Needs) -> Chunks:
        if self._question:
            return self._question.chunks(
                haystack, self.query, needs.with_detail(ORDER), raise_damage
            )
        return haystack.chunks(self.query, needs, raise_damage)


def as_bytes(pattern: Pattern) -> bytes:
    if isinstance(pattern, str):
        return pattern.encode("utf-8", "surrogateescape")
    return bytes(memoryview(pattern))


def raise_damage(error: BWZError) -> None:
    if not isinstance(error, LostTextError):
        raise error
    warnings.warn(str(error), RuntimeWarning, stacklevel=2)


def _each(patterns: Patterns) -> list[list[bytes]]:
    is_one = isinstance(patterns, str | bytes | bytearray | memoryview)
    return [[as_bytes(pattern)] for pattern in ([patterns] if is_one else patterns)]  # type: ignore[arg-type]
