"""Reads the tests of --where, and the lists of --count-by and --fields."""

from __future__ import annotations

from bwzip.search.fields.kernel import kernel
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import EXTENDED, PatternError, Rules
from bwzip.text.spans import LF, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_ANY_OUTCOME = kernel.LESS | kernel.EQUAL | kernel.GREATER | kernel.NO_NUMBER

# The longer operators come first, as they are tried in this order.
_OUTCOMES = {
    b"!=": _ANY_OUTCOME - kernel.EQUAL,
    b"<=": kernel.LESS | kernel.EQUAL,
    b">=": kernel.GREATER | kernel.EQUAL,
    b"!~": _ANY_OUTCOME,
    b"=": kernel.EQUAL,
    b"<": kernel.LESS,
    b">": kernel.GREATER,
    b"~": _ANY_OUTCOME,
}
_OPERATOR_BYTES = b"=!<>~"


class FieldSyntaxError(PatternError):
    """A test or a list of fields cannot be read."""


class Condition:
    """One test of a field. It can be pickled.

    A comparison passes if it has one of the `outcomes`. `operator` is empty if any value passes.
    For `~` and `!~`, `query` selects the values that pass, in a text where NULs end them.
    """

    def __init__(self, written: bytes, rules: Rules) -> None:
        self.name, self.operator, self.value = _parts(written)
        self.outcomes = _OUTCOMES.get(self.operator, _ANY_OUTCOME)
        self.query: Query | None = None
        if self.operator.endswith(b"~"):
            value_rules = Rules(
                EXTENDED,
                ignore_case=rules.ignore_case,
                invert=self.operator == b"!~",
                utf8=rules.utf8,
                eol=0,
                collates=rules.collates,
            )
            try:
                self.query = Query([self.value], value_rules)
            except PatternError as error:
                raise _refusal(written, str(error)) from None
        else:
            self.value = _unquoted(self.value)
        self.is_numeric = not self.query and kernel.is_number(self.value)
        self.ignores_case = rules.ignore_case and not self.is_numeric
        # The kernel knows only the cases of ASCII.
        self.folds_widely = self.ignores_case and rules.utf8 and not self.value.isascii()

    @property
    def is_equality(self) -> bool:
        return self.operator == b"="

    def for_kernel(self, field: int) -> tuple[int, int, bytes, bool, bool]:
        """A test that the kernel can make. If it `needs_values`, every value passes that."""
        if self.needs_values:
            return field, _ANY_OUTCOME, b"", False, False
        return field, self.outcomes, self.value, self.is_numeric, self.ignores_case

    @property
    def needs_values(self) -> bool:
        return bool(self.query) or self.folds_widely

    def select_values(self, column: bytes) -> bytes:
        """The spans of the values that pass, if it `needs_values`. A NUL ends each."""
        if self.query:
            return self.query.select(column)
        wanted, passing, start = _lowered(self.value), [], 0
        for value in column.split(b"\0")[:-1]:
            text, stop = _lowered(value), start + len(value) + 1
            less_or_greater = kernel.LESS if text < wanted else kernel.GREATER
            if self.outcomes & (kernel.EQUAL if text == wanted else less_or_greater):
                passing.append(span(start, stop))
            start = stop
        return b"".join(passing)


def parse_names(written: bytes) -> list[bytes]:
    """Names that commas part. One that holds a comma is put in double quotes."""
    names = kernel.cells(written, ord(","), True)
    if not names or not all(names) or written.count(b'"') % 2:
        raise FieldSyntaxError(f"invalid list of fields '{_shown(written)}': a name is missing")
    return names


def check_amount(names: Sequence[bytes]) -> None:
    if len(names) > kernel.MAX_FIELDS:
        raise FieldSyntaxError(f"a search can name at most {kernel.MAX_FIELDS} fields")


def _parts(written: bytes) -> tuple[bytes, bytes, bytes]:
    """The field, the operator and the value."""
    # A name in quotes may hold the bytes of operators.
    start = written.find(b'"', 1) + 1 if written.startswith(b'"') else 0
    at = next((at for at in range(start, len(written)) if written[at] in _OPERATOR_BYTES), None)
    name = written[:at].strip(b" ")
    if not (name := name[1:-1] if start == len(name) else name):
        raise _refusal(written, "it names no field")
    if at is None:
        return name, b"", b""
    operator = next((each for each in _OUTCOMES if written.startswith(each, at)), b"")
    value = written[at + len(operator) :]
    if written[at - 1 : at] == b" ":
        value = value.removeprefix(b" ")
    if not operator or (not operator.endswith(b"~") and _is_rest_of_operator(value)):
        raise _refusal(
            written, 'the operators are = != < <= > >= ~ !~; a value may be put in "quotes"'
        )
    if not value and operator[:1] in b"<>":
        raise _refusal(written, "there is nothing to compare with")
    return name, operator, value


def _is_rest_of_operator(value: bytes) -> bool:
    """As in a==b and a=>5, which would otherwise quietly select nothing."""
    return value[:1] == b"=" or (value[:1] in (b"<", b">") and kernel.is_number(value[1:].strip()))


def _unquoted(value: bytes) -> bytes:
    """What a value in double quotes means in a `key="value"` pair."""
    inside = value[1:-1].replace(b"\\\\", b"").replace(b'\\"', b"")
    is_quoted = len(value) > 1 and value[:1] == value[-1:] == b'"'
    if not is_quoted or b'"' in inside or inside.endswith(b"\\") or LF in value:
        return value
    pair = b"v=" + value
    return kernel.Reader((b"v",), None, LF).column(pair, span(0, len(pair)), 0)[:-1]


def _lowered(text: bytes) -> bytes:
    return text.decode(errors="surrogateescape").lower().encode(errors="surrogateescape")


def _shown(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def _refusal(written: bytes, cause: str) -> FieldSyntaxError:
    return FieldSyntaxError(f"invalid test '{_shown(written)}': {cause}")
