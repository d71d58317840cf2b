"""Matching with Python's `re`, for what RE2 lacks. Its time can be exponential in the line."""

from __future__ import annotations

import re

from bwzip.search.pattern.needles import encode
from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.rules import PERL, PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.regex.tree import Node, Ranges
    from bwzip.search.pattern.rules import Rules

_WORD = tree.Chars(classes=[("word", False)])
_ANCHORS: dict[Node, str] = {
    tree.WORD_EDGE: "(?:(?<!{w})(?={w})|(?<={w})(?!{w}))",
    tree.NOT_WORD_EDGE: "(?:(?<={w})(?={w})|(?<!{w})(?!{w}))",
    tree.WORD_START: "(?<!{w})(?={w})",
    tree.WORD_END: "(?<={w})(?!{w})",
    tree.NO_WORD_BEFORE: "(?<!{w})",
    tree.NO_WORD_AFTER: "(?!{w})",
}


class BacktrackingEngine:
    """Matches one line, without its end."""

    def __init__(self, root: Node, rules: Rules, universe: Ranges) -> None:
        self._rules = rules
        self._universe = universe
        self._encoding = "utf-8" if universe is charsets.UNICODE else "ascii"
        self._eol = chr(rules.eol)
        self._end = f"\\x{rules.eol:02x}"
        self._match_starts: list[str] = []
        source = self._translate(root)
        try:
            self._first = re.compile(source)
        except (re.error, OverflowError, RecursionError) as error:
            raise PatternError(f"not supported: {getattr(error, 'msg', error)}") from None

        # POSIX wants the longest match, and `re` gives the first. To ask for a longer one, the
        # line is followed by a copy of its tail, of which the unmatched rest must be a suffix.
        self._longer = None
        if rules.syntax != PERL:
            rest = f"[^{self._end}]*"
            self._longer = re.compile(rf"{source}(?=(?P<rest>{rest}){self._end}{rest}(?P=rest)\Z)")

    def matches(self, line: bytes) -> bool:
        return bool(self._first.search(line.decode(self._encoding, "surrogateescape")))

    def spans(self, line: bytes) -> list[tuple[int, int]]:
        text = line.decode(self._encoding, "surrogateescape")
        if len(text) == len(line) and not self._longer and not self._match_starts:
            spans = [match.span() for match in self._first.finditer(text)]
            # After an empty match `re` tries the same place again, where grep moves on.
            if all(start < stop for start, stop in spans):
                return spans
        spans = []
        at = seen = place = 0
        while at <= len(text) and (match := self._first.search(text, at)):
            start = max([match.start(), *map(match.start, self._match_starts)])
            stop = self._longest(text, start, match.end())
            if seen <= start < stop:
                first = place + len(encode(text[seen:start]))
                seen, place = stop, first + len(encode(text[start:stop]))
                spans.append((first, place))
            at = max(stop, match.start() + 1)
        return spans

    def _longest(self, text: str, start: int, stop: int) -> int:
        while self._longer and stop < len(text):
            if not (match := self._longer.match(text + self._eol + text[stop + 1 :], start)):
                break
            stop = match.end()
        return stop

    def _translate(self, node: Node) -> str:
        if isinstance(node, tree.Chars):
            return self._chars(node, self._universe)
        if isinstance(node, tree.Anchor):
            return self._anchor(node)
        if isinstance(node, tree.Backreference):
            return f"(?{'i' * node.ignore_case}:(?P=g{node.number}))"
        if isinstance(node, tree.Look):
            return self._look(node)
        parts = [self._translate(child) for child in node.children]
        if isinstance(node, tree.Either):
            return f"(?:{'|'.join(parts)})" if parts else "(?!)"
        if isinstance(node, tree.Repeat):
            most = "" if node.most is None else node.most
            return f"(?:{parts[0]}){{{node.least},{most}}}{'?' * node.lazy}"
        if isinstance(node, tree.Atomic):
            return f"(?>{parts[0]})"
        if isinstance(node, tree.Group) and node.number:
            return f"(?P<g{node.number}>{parts[0]})"
        return "".join(parts)

    def _chars(self, chars: tree.Chars, universe: Ranges) -> str:
        ranges = charsets.resolve(chars, universe, self._rules.eol)
        inside = "".join(rf"\U{first:08x}-\U{stop - 1:08x}" for first, stop in ranges)
        return f"[{inside}]" if inside else r"[^\s\S]"

    def _anchor(self, anchor: Node) -> str:
        if anchor is tree.LINE_START:
            return r"\A"
        if anchor is tree.LINE_END:
            return "(?=" + r"\r?" * self._rules.crlf + rf"(?:{self._end}|\Z))"
        if anchor is tree.MATCH_START:
            self._match_starts.append(f"k{len(self._match_starts)}")
            return f"(?P<{self._match_starts[-1]}>)"
        universe = self._universe if self._rules.wide_words else charsets.ASCII
        return _ANCHORS[anchor].format(w=self._chars(_WORD, universe))

    def _look(self, look: tree.Look) -> str:
        child = look.children[0]
        opening = "(?" + "<" * look.behind + ("!" if look.negated else "=")
        # `re` looks behind by one fixed distance, so each branch gets a look of its own.
        branches = child.children if look.behind and isinstance(child, tree.Either) else (child,)
        looks = [f"{opening}{self._translate(branch)})" for branch in branches]
        return "".join(looks) if look.negated else f"(?:{'|'.join(looks)})"
