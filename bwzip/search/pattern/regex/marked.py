"""Every test for the edge of a word, in any script, with RE2 and so in linear time.

RE2 can see only whether the neighbouring bytes are ASCII letters, or LFs. So each character of the
line is wrapped in two marks: "w" if it is part of a word and LF if not. Between two characters RE2
then sees what it needs. A third byte, after the first mark, keeps matches in step with the marks.
"""

from __future__ import annotations

from bisect import bisect_right

from bwzip.search.pattern.needles import encode
from bwzip.search.pattern.regex import charsets, linear, tree
from bwzip.search.pattern.rules import PERL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from bwzip.search.pattern.regex.tree import Node, Ranges
    from bwzip.search.pattern.rules import Rules

_STEP = b"\xf8"  # never part of UTF-8
_ANCHORS: dict[Node, str] = {
    tree.LINE_START: r"\A",
    tree.LINE_END: r"\z",
    tree.WORD_EDGE: r"\b",
    tree.NOT_WORD_EDGE: r"\B",
    tree.WORD_START: r"^\b",
    tree.WORD_END: r"\b$",
    tree.NO_WORD_BEFORE: "^",
    tree.NO_WORD_AFTER: "$",
}

# A line is walked a whole character at a time. Bytes that are no character are marked singly.
_ANY_CHARACTER = r"[w\n]\xf8[\x00-\xff][\x80-\xbf]*[w\n]"


class _Translator(linear.Translator):
    def chars(self, ranges: Ranges) -> str:
        return rf"[w\n]\xf8{linear.spell_out(ranges)}[w\n]"

    def anchor(self, anchor: Node) -> str:
        return _ANCHORS.get(anchor, "")

    def simplify(self, parts: Sequence[Node]) -> list[Node]:
        return list(parts)


class _Marks(dict[int, str]):
    """A table for `str.translate`, from a character to its marked bytes as Latin-1."""

    def __init__(self, wide: bool) -> None:
        self._edges = [edge for pair in charsets.members("word", wide) for edge in pair]

    def __missing__(self, code: int) -> str:
        mark = b"w" if bisect_right(self._edges, code) % 2 else b"\n"
        marked = self[code] = (mark + _STEP + encode(chr(code)) + mark).decode("latin-1")
        return marked


class MarkedEngine:
    """Matches one line, without its end."""

    def __init__(self, root: Node, rules: Rules, universe: Ranges) -> None:
        source = _Translator(rules, universe, selecting=False).translate(root)
        self._crlf = rules.crlf and tree.LINE_END in root.walk()
        self._encoding = "utf-8" if universe is charsets.UNICODE else "ascii"
        self._marks = _Marks(universe is charsets.UNICODE and rules.wide_words)
        self._anywhere = linear.compile_bytes(rf"(?:{_ANY_CHARACTER})*?{source}", longest=False)
        self._matches = linear.compile_bytes(source, longest=rules.syntax != PERL)

    def matches(self, line: bytes) -> bool:
        if self._crlf and line.endswith(b"\r") and self._anywhere.match(self._mark(line[:-1])):
            return True
        return bool(self._anywhere.match(self._mark(line)))

    def spans(self, line: bytes) -> list[tuple[int, int]]:
        marked = self._mark(line)
        edges = []
        seen = place = 0
        for match in self._matches.finditer(marked):
            for edge in match.span() if match.start() < match.end() else ():
                part = marked[seen:edge]
                # Each character gained three bytes, one of them a step. A stray byte of the line
                # that equals the step stands next to its own step, and must not count twice.
                characters = part.count(_STEP) - part.count(_STEP * 2)
                seen, place = edge, place + len(part) - 3 * characters
                edges.append(place)
        return list(zip(edges[::2], edges[1::2], strict=True))

    def _mark(self, line: bytes) -> bytes:
        text = line.decode(self._encoding, "surrogateescape")
        return text.translate(self._marks).encode("latin-1")
