"""Prints the values of some fields in place of each selected line."""

from __future__ import annotations

from bwzip.search.fields.filter import reader_for
from bwzip.search.fields.showing import JsonRows, for_terminal, rows_of
from bwzip.search.needs import Needs
from bwzip.search.sinks.base import BinaryIntake, Intake
from bwzip.search.sinks.lines import PrintingSink
from bwzip.text import spans
from bwzip.text.chunks import PLACE
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output
    from bwzip.search.sinks.printer import Style
    from bwzip.text.chunks import Chunk


class Values(PrintingSink):
    """A row follows the name, number and offset that grep would print before its line."""

    prints_lines = tells_amount = True

    def __init__(
        self,
        request: Request,
        output: Output,
        style: Style,
        names: Sequence[bytes],
        is_terminal: bool = False,
    ) -> None:
        super().__init__(request, output, style, Needs(style.detail))
        self.names = names
        self.is_terminal = is_terminal

    def open(self, haystack: Haystack) -> Intake:
        if self.hides_text_of(haystack):
            return BinaryIntake(self, haystack)
        return _ValueIntake(self, haystack)


class _ValueIntake(Intake):
    def __init__(self, sink: Values, haystack: Haystack) -> None:
        super().__init__(sink.needs, sink.request.eol)
        style = sink.style
        self._sink = sink
        self._encoding = haystack.encoding
        self._reader = reader_for(haystack, sink.names, self.eol)
        self._json = JsonRows(sink.names)
        name, self._colon = style.spell_name(haystack.name), style.paint("se", b":")
        self._head = b""
        if style.json:
            self._head = b'{"type": "fields", %s' % kernel.json_field(b"file", name)
        elif haystack.one_of_many if style.names is None else style.names:
            self._head = style.paint("fn", name) + (b"\0" if style.nul_after_name else self._colon)

    def take(self, chunk: Chunk) -> bool:
        self.found += chunk.count(self.eol)
        sink, style = self._sink, self._sink.style
        if not (rows := rows_of(self._reader, chunk)):
            return True
        if sink.is_terminal and not style.json:
            rows = for_terminal(rows)
        if style.json or style.numbers or style.offsets:
            placed = zip(rows.split(b"\n"), self._places(chunk), strict=False)
            as_line = self._as_json if style.json else self._as_text
            rows = b"".join([as_line(row, line + 1, offset) for row, (line, offset) in placed])
        elif self._head:
            rows = self._head + rows[:-1].replace(b"\n", b"\n" + self._head) + b"\n"
        sink.output.write(rows)
        return True

    def _places(self, chunk: Chunk) -> list[tuple[int, int]]:
        """For each selected line or record, the lines and bytes before it."""
        places = chunk.all_places()
        if self._encoding:
            from bwzip.search.sinks.hits import stored_places

            places = stored_places(chunk, chunk.selected, self._encoding, self.eol)
        each = PLACE.iter_unpack(kernel.place_lines(chunk.text, chunk.selected, places, self.eol))
        starts = None if chunk.records is None else dict(spans.unpack(chunk.records))
        return [(line, offset) for at, line, offset in each if starts is None or at in starts]

    def _as_text(self, row: bytes, number: int, offset: int) -> bytes:
        style, head = self._sink.style, self._head
        if style.numbers:
            head += style.paint("ln", b"%d" % number) + self._colon
        if style.offsets:
            head += style.paint("bn", b"%d" % offset) + self._colon
        return head + row + b"\n"

    def _as_json(self, row: bytes, number: int, offset: int) -> bytes:
        parts = (self._head, number, offset, self._json.member(row))
        return b'%s, "line_number": %d, "offset": %d, %s}\n' % parts
