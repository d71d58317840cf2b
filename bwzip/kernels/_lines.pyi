"""Finding, counting and printing lines. Calls that scan text release the GIL.

A text is whole lines, each ended by the byte `eol`. Spans are ascending, disjoint pairs of
offsets (start, stop), packed as native 64-bit integers. Line spans hold whole lines, and do not
touch each other.

Places are triples, packed in the same way: a position in the text, and the lines and bytes that
precede it in the file, or -1. From each position to the next, lines follow each other in the file.

`plain_lines.py` has the same contents in Python, but for the last three fast paths.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias, final

# What is printed before a line, before and after its number, before and after its offset,
# before its plain parts, before a match, and after anything that has a colour.
_Decoration: TypeAlias = tuple[bytes, bytes, bytes, bytes, bytes, bytes, bytes, bytes]

# A text, the line spans to show, those that are selected, batches of matches, places, and `eol`.
_Page: TypeAlias = tuple[bytes, bytes, bytes, Iterable[bytes], bytes, int]

# A map is ascending pairs of 32-bit integers, from 0: a code point, and the value from there on.
#
# A program is its instructions; a byte for each set and class, 1 if the set holds the class; the
# kind of each class (0 line end, 1 word character, 2 other); a map to classes; whether the text is
# UTF-8; and whether the longest match wins over the preferred one. Class 0 is the end of a line.
# An instruction is three 32-bit integers, of which the last is the instruction that follows:
# 0 takes a character of a set, 1 prefers another instruction, 2 tests a place, with a bit for each
# 3 * kind before + kind after, and 3 is a match. The last instruction runs first.
_Program: TypeAlias = tuple[bytes, bytes, bytes, bytes, bool, bool]

# What must lie on both sides of a match.
ANYWHERE: int
ASCII_WORD: int
UTF8_WORD: int
LINE: int
CRLF_LINE: int

@final
class Literals:
    """Finds any of some non-empty strings, in linear time. `fold` ignores the case of ASCII."""

    def __new__(
        cls, strings: Sequence[bytes], fold: bool, bounds: int, eol: int, /
    ) -> Literals: ...
    def select(self, text: bytes, /) -> bytes:
        """The spans of lines that hold a match."""

    def spans(self, text: bytes, selected: bytes, start: int = 0, most: int = ..., /) -> bytes:
        """The leftmost, longest matches within the line spans: the `most` first from `start`."""

    def count(self, data: bytes, /) -> int:
        """At how many places a string ends. `data` is any bytes, and the bounds are ignored."""

    def ends(self, data: bytes, base: int, /) -> bytes:
        """Those places, plus `base`, packed as native 64-bit integers."""

def count_lines(text: bytes, selected: bytes | None, eol: int, /) -> int:
    """The line ends within the line spans, or in all of the text."""

def skip_lines(text: bytes, start: int, lines: int, eol: int, /) -> int:
    """The offset that many lines after (or, if negative, before) `start`, within the text."""

def widen(
    text: bytes,
    selected: bytes,
    before: int,
    after: int,
    owed: int,
    eol: int,
    places: bytes = ...,
    /,
) -> bytes:
    """The selected with lines of context round them, and the first `owed` (at most `after`)."""

def first_lines(text: bytes, selected: bytes, count: int, eol: int, /) -> bytes:
    """The first `count` lines of the line spans."""

def place_lines(text: bytes, selected: bytes, places: bytes, eol: int, /) -> bytes:
    """A place for each line of the line spans."""

def intersect(first: bytes, second: bytes, /) -> bytes:
    """The lines that are in both."""

def lines_of(text: bytes, spans: bytes, eol: int, /) -> bytes:
    """The lines that the spans touch."""

def content(text: bytes, drops_cr: bool, drops_marks: bool, /) -> bytes:
    """The spans that leave out a CR before each LF, or a UTF-8 mark at the start of each line."""

def tally_spans(text: bytes, spans: bytes, /) -> dict[bytes, int]:
    """How many of the spans hold each text."""

def tally_lines(text: bytes, /) -> dict[bytes, int]:
    """How often each line that ends in an LF occurs, without that LF."""

def gather(text: bytes, selected: bytes, /) -> bytes:
    """The text of the line spans, joined."""

def scatter(inner: bytes, selected: bytes, /) -> bytes:
    """Where spans of the gathered text lie in the text that `selected` were gathered from."""

def render(
    write: Callable[[bytes], object],
    page: _Page,
    context: _Decoration,
    selected: _Decoration,
    separator: bytes,
    numbers: bool,
    offsets: bool,
    only_matches: bool,
    on_nul: Callable[[], object] | None,
    /,
) -> None:
    """Write the page as grep prints it, with `separator` wherever lines are left out.
    It also goes between two spans that touch, as records do.

    `on_nul` is called in place of a selected line with a NUL.
    """

def render_json(
    write: Callable[[bytes], object], page: _Page, context_head: bytes, selected_head: bytes, /
) -> None:
    """Write an object for each line. A head is its start, up to the fields of the line."""

def json_field(key: bytes, text: bytes, /) -> bytes:
    """`"key": "text"`, and "key_base64" as well if the text is not UTF-8."""

def class_spans(name: str, /) -> bytes:
    """The code points of a POSIX class such as "alpha" in a UTF-8 locale, as spans."""

def program_select(program: _Program, text: bytes, eol: int, /) -> bytes | None:
    """The spans of lines that hold a match. None means that another engine would do better."""

def program_spans(
    program: _Program, text: bytes, eol: int, start: int, most: int, /
) -> bytes | None:
    """The matches that are not empty, or None in the same way."""

def replace_characters(text: bytes, codes: bytes, /) -> bytes | None:
    """Replace each character that the map gives a code. None if one would change its size."""
