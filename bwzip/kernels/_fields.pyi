"""The fields of lines, by the rules of docs/fields.md. Calls that scan text release the GIL.

Texts and spans are as in `_lines.pyi`. A field is known by the place of its name among a reader's
names. `plain_fields.py` has the same contents in Python.
"""

from typing import TypeAlias, final

# The delimiter; whether it is Zeek's; whether blanks round a cell are padding; the column of each
# name, or -1; and the headings, which are the header and then any titles above it.
_Table: TypeAlias = tuple[int, bool, bool, tuple[int, ...], tuple[bytes, ...]]

# A field; the sum of the outcomes that pass; a value; whether to compare as numbers; and whether to
# ignore the case of ASCII.
_Test: TypeAlias = tuple[int, int, bytes, bool, bool]

MAX_FIELDS: int
MAX_NESTING: int

# The outcomes of comparing a field with a value.
LESS: int
EQUAL: int
GREATER: int
NO_NUMBER: int

# The kinds of trouble.
TOO_DEEP: int
OPEN_QUOTE: int
COMMA_IN_NUMBER: int
OTHER_COLUMNS: int

class UnreadableLineError(Exception):
    """Its arguments are the kind of trouble, and the line."""

@final
class Reader:
    """Finds some fields in the rows of a table, or else in lines that name their own.

    Threads may share one.
    """

    def __new__(cls, names: tuple[bytes, ...], table: _Table | None, eol: int, /) -> Reader: ...
    def select(self, text: bytes, tests: tuple[_Test, ...], /) -> bytes:
        """The spans of lines that pass all the tests."""

    def barred(self, text: bytes, /) -> bytes:
        """The spans of a table's lines that are no rows. It checks the other lines' quotes."""

    def present(self, text: bytes, sought: int, /) -> int:
        """A bit for each field that some line has, up to the line that completes those `sought`."""

    def keys(self, text: bytes, /) -> bytes:
        """The names that the lines give their fields, wanted or not, each followed by an LF."""

    def rows(self, text: bytes, selected: bytes, /) -> bytes:
        """For each selected line its values, escaped and parted by tabs, and an LF."""

    def column(self, text: bytes, selected: bytes, field: int, /) -> bytes:
        """For each selected line one value and a NUL. A NUL within a value becomes an LF."""

    def pick(self, text: bytes, selected: bytes, column: bytes, picked: bytes, /) -> bytes:
        """The spans of those selected lines whose values lie in the `picked` spans of `column`."""

def cells(line: bytes, delimiter: int, trims: bool, /) -> list[bytes]:
    """The cells of a row, up to one whose quote stays open."""

def is_number(text: bytes, /) -> bool:
    """Whether it is decimal digits, with perhaps a sign, a point and an exponent."""
