"""Counts the selected lines of all haystacks by the values of some fields."""

from __future__ import annotations

from bwzip.search.fields.counts import count_by_index
from bwzip.search.fields.filter import reader_for
from bwzip.search.fields.reader import values_of
from bwzip.search.fields.showing import JsonRows, for_terminal, rows_of
from bwzip.search.needs import Needs
from bwzip.search.sinks.base import BinaryIntake, Intake
from bwzip.search.sinks.tally import TallyingSink
from bwzip.text.reading import TEXT
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output
    from bwzip.text.chunks import Chunk

    # The value, or a tuple of values if there are several fields, and how many lines have it.
    Row = tuple[bytes | tuple[bytes, ...], int]


class CountBy(TallyingSink):
    """The `limit` commonest rows of values. The request has a filter that names the same fields."""

    tells_amount = True

    def __init__(
        self,
        request: Request,
        output: Output,
        names: Sequence[bytes],
        limit: int | None = None,
        json: bool = False,
        is_terminal: bool = False,
    ) -> None:
        super().__init__(request, output, Needs(TEXT))
        self.names = names
        self._limit = limit
        self._json = json
        self._is_terminal = is_terminal

    def open(self, haystack: Haystack) -> Intake:
        if self.hides_text_of(haystack):
            return BinaryIntake(self, haystack)
        return _CountByIntake(self, haystack)

    def rows(self) -> list[Row]:
        ranked = ((values_of(row), count) for row, count in self.tally.commonest(self._limit))
        return [(tuple(values) if values[1:] else values[0], count) for values, count in ranked]

    def finish(self) -> None:
        ranked = self.tally.commonest(self._limit)
        if self._json:
            member, form = JsonRows(self.names).member, b'{"type": "count_by", "count": %d, %s}\n'
            self.output.write(b"".join([form % (count, member(row)) for row, count in ranked]))
        else:
            table = b"".join([b"%d\t%s\n" % (count, row) for row, count in ranked])
            self.output.write(for_terminal(table) if self._is_terminal else table)


class _CountByIntake(Intake):
    def __init__(self, sink: CountBy, haystack: Haystack) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._sink = sink
        self._haystack = haystack
        self._reader = reader_for(haystack, sink.names, self.eol)

    def take_blocks(self, window: Window) -> list[range]:
        sink = self._sink
        if sink.request.times:
            return [window.blocks]
        return count_by_index(window, sink.request.query, self._haystack, sink.names, self._add)

    def take(self, chunk: Chunk) -> bool:
        self._add(kernel.tally_lines(rows_of(self._reader, chunk)))
        return True

    def _add(self, counts: Mapping[bytes, int]) -> None:
        self.found += sum(counts.values())
        self._sink.tally.add(counts)
