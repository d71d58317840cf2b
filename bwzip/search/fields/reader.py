"""Finds some fields in the lines of one input, and selects lines by them."""

from __future__ import annotations

from bwzip.search.fields.kernel import kernel
from bwzip.text.spans import LF, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import TypeVar

    from bwzip.search.fields.conditions import Condition
    from bwzip.search.fields.header import Header

    Result = TypeVar("Result")

_SHOWN_BYTES = 60

_TROUBLES = {
    kernel.TOO_DEEP: f"JSON is nested more than {kernel.MAX_NESTING} deep",
    kernel.OPEN_QUOTE: "a quoted cell holds a line end or is never closed; a row must be one line",
    kernel.COMMA_IN_NUMBER: "a number has a comma, which may mark decimals or thousands",
    kernel.OTHER_COLUMNS: "a second #fields line names other columns",
}


class UnreadableFieldsError(OSError):
    """A line would be misread. It is no damage, and ends the search of its input."""


class FieldReader:
    """Reads the fields of these `names`, from a table if there is a `header`.

    Threads may share one, and it can be pickled. Texts are whole lines.
    """

    def __init__(self, names: Sequence[bytes], header: Header | None = None, eol: int = LF) -> None:
        self.names, self.header, self.eol = tuple(names), header, eol
        table = header and (
            header.delimiter,
            header.is_zeek,
            header.trims,
            tuple(map(header.column_of, names)),
            tuple(header.headings),
        )
        self._kernel = kernel.Reader(self.names, table or None, eol)

    def __reduce__(self) -> tuple[object, ...]:
        return FieldReader, (self.names, self.header, self.eol)

    def select(self, text: bytes, conditions: Sequence[tuple[int, Condition]]) -> bytes:
        """The spans of lines that pass. Each condition comes with the number of its field."""
        tests = tuple(condition.for_kernel(field) for field, condition in conditions)
        selected = _read(lambda: self._kernel.select(text, tests))
        for field, condition in conditions:
            if selected and condition.needs_values:
                column = self._kernel.column(text, selected, field)
                passing = condition.select_values(column)
                selected = self._kernel.pick(text, selected, column, passing)
        return selected

    def barred(self, text: bytes) -> bytes:
        """The spans of a table's header, titles, comments and empty rows."""
        return _read(lambda: self._kernel.barred(text))

    def rows(self, text: bytes, selected: bytes | None = None) -> bytes:
        """A line for each line: its values, escaped and parted by tabs. `values_of` undoes that."""
        lines = span(0, len(text)) if selected is None else selected
        return _read(lambda: self._kernel.rows(text, lines))

    def present(self, text: bytes, sought: Sequence[bytes]) -> list[bytes]:
        """Those of the sought names that some line has."""
        bits = {name: 1 << self.names.index(name) for name in sought}
        found = self._kernel.present(text, sum(bits.values())) if bits else 0
        return [name for name, bit in bits.items() if found & bit]

    def keys(self, text: bytes) -> list[bytes]:
        """The names of all the fields of these lines, each once."""
        names = self.header.columns if self.header else self._kernel.keys(text).split(b"\n")
        return list(dict.fromkeys(filter(None, names)))


def values_of(row: bytes) -> list[bytes]:
    """The values in a line of `FieldReader.rows`, without its LF."""
    if b"\\" not in row:
        return row.split(b"\t")
    return [b"\\".join(map(_with_controls, cell.split(b"\\\\"))) for cell in row.split(b"\t")]


def _with_controls(text: bytes) -> bytes:
    return text.replace(b"\\t", b"\t").replace(b"\\n", b"\n").replace(b"\\r", b"\r")


def _read(kernel_call: Callable[[], Result]) -> Result:
    try:
        return kernel_call()
    except kernel.UnreadableLineError as error:
        trouble, line = error.args
        start = line[:_SHOWN_BYTES].decode(errors="replace") + "..." * (len(line) > _SHOWN_BYTES)
        raise UnreadableFieldsError(f"{_TROUBLES[trouble]}: {start!r}") from None
