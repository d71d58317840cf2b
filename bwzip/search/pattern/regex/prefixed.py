"""Recognises a literal and then a run of one class, as in `status=[0-9]+` or `"id":"[^"]*"`."""

from __future__ import annotations

from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from bwzip.search.pattern.needles import encode
from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.regex.matcher import parse
from bwzip.text.spans import LF

if TYPE_CHECKING:
    from bwzip.search.pattern.query import Query


class PrefixedRun(NamedTuple):
    """`allowed` has a 1 for each byte that the run may hold.

    `beginnings` are the starts of the literal with which a stretch must not end, since the rest
    of another literal might follow unseen.
    """

    literal: bytes
    allowed: bytes
    beginnings: tuple[bytes, ...]

    def may_overlap(self, stretch: bytes) -> bool:
        """For the literal, its run and two more bytes: whether another literal may start in it."""
        return self.literal in stretch[1:] or (
            stretch != self.literal and stretch.endswith(self.beginnings)
        )


def prefixed_run_of(query: Query) -> PrefixedRun | None:
    rules = query.rules
    if query.conditions or rules.ignore_case or rules.word or rules.whole_line or rules.eol != LF:
        return None
    encoding = "utf-8" if rules.utf8 else "ascii"
    root = parse([pattern.decode(encoding, "surrogateescape") for pattern in query.patterns], rules)
    parts = list(root.children) if type(root) is tree.Concat else []
    literal = "".join(takewhile(bool, map(_character_of, parts)))
    rest = [part for part in parts[len(literal) :] if part is not tree.MATCH_START]
    if not (literal.isprintable() and literal and rest and isinstance(run := rest[0], tree.Repeat)):
        return None
    if not isinstance(chars := run.children[0], tree.Chars):
        return None
    members = charsets.resolve(chars, charsets.ASCII, LF)
    allowed = [any(first <= code < stop for first, stop in members) for code in range(128)]
    is_wide = chars.negated or bool(chars.classes) or any(stop > 128 for _, stop in chars.ranges)
    closer = "".join(_character_of(part) or "??" for part in rest[1:])
    if closer and not (len(closer) == 1 and " " <= closer <= "~" and not allowed[ord(closer)]):
        return None
    start = encode(literal)
    beginnings = tuple(start[:size] for size in range(3 - len(closer), len(start)))
    return PrefixedRun(start, bytes(allowed + [is_wide] * 128), beginnings)


def _character_of(node: tree.Node) -> str:
    """Empty unless the node is one exact character."""
    if (
        isinstance(node, tree.Chars)
        and not (node.negated or node.classes)
        and len(node.ranges) == 1
    ):
        first, stop = node.ranges[0]
        return chr(first) if stop == first + 1 else ""
    return ""
