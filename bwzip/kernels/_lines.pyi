"""Finding, counting and printing lines. Calls that scan text release the GIL.

A text is whole lines, each ended by the byte `eol`. Spans are ascending, disjoint pairs of
offsets (start, stop), packed as native 64-bit integers. Line spans hold whole lines, and do not
touch each other. `plain_lines.py` has the same contents in Python.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias, final

# What is printed before a line, before and after its number, before and after its offset,
# before its plain parts, before a match, and after anything that has a colour.
_Decoration: TypeAlias = tuple[bytes, bytes, bytes, bytes, bytes, bytes, bytes, bytes]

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

    def spans(self, text: bytes, selected: bytes, /) -> bytes:
        """The leftmost, longest matches within the line spans."""

    def count(self, data: bytes, /) -> int:
        """At how many places a string ends. `data` is any bytes, and the bounds are ignored."""

    def ends(self, data: bytes, base: int, /) -> bytes:
        """Those places, plus `base`, packed as native 64-bit integers."""

def count_lines(text: bytes, selected: bytes | None, eol: int, /) -> int:
    """The line ends within the line spans, or in all of the text."""

def skip_lines(text: bytes, start: int, lines: int, eol: int, /) -> int:
    """The offset that many lines after (or, if negative, before) `start`, within the text."""

def widen(text: bytes, selected: bytes, before: int, after: int, owed: int, eol: int, /) -> bytes:
    """The selected with lines of context round them, and the first `owed` (at most `after`)."""

def gather(text: bytes, selected: bytes, /) -> bytes:
    """The text of the line spans, joined."""

def scatter(inner: bytes, selected: bytes, /) -> bytes:
    """Where spans of the gathered text lie in the text that `selected` were gathered from."""

def render(
    write: Callable[[bytes], object],
    text: bytes,
    shown: bytes,
    selected: bytes,
    matches: bytes,
    line: int,
    offset: int,
    decorations: tuple[_Decoration, _Decoration],
    separator: bytes,
    only_matches: bool,
    on_nul: Callable[[], object] | None,
    eol: int,
    /,
) -> None:
    """Write the `shown` line spans as grep prints them, with `separator` between them.

    `line` and `offset` are those of the text's start, or -1 to leave them out. `decorations` are
    for context and for selected lines. `on_nul` is called in place of a selected line with a NUL.
    """

def class_spans(name: str, /) -> bytes:
    """The code points of a POSIX class such as "alpha" in a UTF-8 locale, as spans."""
