"""What a tree says about its matches: the needles that each one holds, or the very strings.

The needles may be found in lines that do not match. They are never missing from one that does.
"""

from __future__ import annotations

from bwzip.search.pattern.needles import encode
from bwzip.search.pattern.regex import tree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.search.pattern.needles import Clause, Needle
    from bwzip.search.pattern.regex.tree import Node

# Each alternative is a branch of the backward search. This many admit every case of a letter.
_MAX_ALTERNATIVES = 4

# Joining `(a|b)` and `(c|d)` multiplies their needles. Past this many, they stay two clauses.
_MAX_PRODUCT = 16
# Of `x{1000}`, a needle holds this many copies.
_MAX_COPIES = 8
# Each further clause costs a question of every block's index.
_MAX_CLAUSES = 4


def literals(node: Node) -> list[str] | None:
    """The strings, if the tree is no more than a choice among strings."""
    if type(node) is tree.Group:
        return literals(node.children[0])
    if isinstance(node, tree.Either):
        strings = []
        for branch in node.children:
            if (found := literals(branch)) is None:
                return None
            strings += found
        return strings
    string = ""
    for part in node.children if isinstance(node, tree.Concat) else (node,):
        if not isinstance(part, tree.Chars) or part.literal is None:
            return None
        string += part.literal
    return [string]


def clauses(node: Node) -> list[Clause]:
    """Clauses that every matching line satisfies, the most telling first."""
    return _best(_study(node))[:_MAX_CLAUSES]


class _Facts:
    """Every match is one of `exact`, if that is known, and its line satisfies `required`."""

    __slots__ = ("exact", "required")

    def __init__(self, exact: Clause | None, required: list[Clause]) -> None:
        self.exact = exact
        self.required = required


_UNKNOWN = _Facts(None, [])


def _best(facts: _Facts) -> list[Clause]:
    found = facts.required if facts.exact is None else [facts.exact, *facts.required]
    # A clause with an empty needle holds on every line.
    useful = {tuple(clause): clause for clause in found if all(clause)}
    return sorted(useful.values(), key=lambda clause: -min(map(len, clause), default=0))


def _study(node: Node) -> _Facts:
    """Go along the parts of a match, joining neighbours for as long as each is known exactly."""
    required: list[Clause] = []
    joined: list[list[tuple[bytes, ...]]] = [[]]
    whole = True  # Whether `joined` reaches back to the start of the match.
    for part in _parts(node):
        required += part.required
        exact = part.exact
        if exact is None or len(joined) * len(exact) > max(_MAX_PRODUCT, len(joined), len(exact)):
            required.append(_frozen(joined))
            joined, whole = [[]], False
        if exact is not None and len(exact) == 1:
            for needle in joined:
                needle += exact[0]
        elif exact is not None:
            joined = [[*needle, *ending] for needle in joined for ending in exact]
    return (
        _Facts(_frozen(joined), required) if whole else _Facts(None, [*required, _frozen(joined)])
    )


def _frozen(needles: list[list[tuple[bytes, ...]]]) -> Clause:
    return list(dict.fromkeys(map(tuple, needles)))


def _parts(node: Node) -> Iterator[_Facts]:
    if isinstance(node, tree.Chars):
        needle = _needle(node)
        yield _Facts([needle], []) if needle else _UNKNOWN
    elif isinstance(node, tree.Look):
        yield _Facts([()], [] if node.negated else _best(_study(node.children[0])))
    elif isinstance(node, tree.Concat | tree.Group):
        for child in node.children:
            yield from _parts(child)
    elif isinstance(node, tree.Either):
        yield _either([_study(branch) for branch in node.children])
    elif isinstance(node, tree.Repeat):
        yield from _repeated(node, _study(node.children[0]))
    elif isinstance(node, tree.Backreference):
        yield _UNKNOWN


def _needle(chars: tree.Chars) -> Needle:
    count = sum(stop - first for first, stop in chars.ranges)
    if chars.negated or chars.classes or count > _MAX_ALTERNATIVES:
        return ()
    codes = [code for first, stop in chars.ranges for code in range(first, stop)]
    return (tuple(encode(chr(code)) for code in codes),) if codes else ()


def _either(branches: list[_Facts]) -> _Facts:
    if all(branch.exact is not None for branch in branches):
        return _Facts([needle for branch in branches for needle in branch.exact or ()], [])
    best = [_best(branch) for branch in branches]
    if not all(best):
        return _UNKNOWN
    return _Facts(None, [[needle for found in best for needle in found[0]]])


def _repeated(repeat: tree.Repeat, once: _Facts) -> list[_Facts]:
    if repeat.least == 0:
        is_optional = repeat.most == 1 and once.exact is not None
        return [_Facts([(), *(once.exact or ())], []) if is_optional else _UNKNOWN]
    copies = [once, *[_Facts(once.exact, [])] * (min(repeat.least, _MAX_COPIES) - 1)]
    if repeat.most == len(copies):
        return copies
    # A match both starts and ends with that many copies.
    return [*copies, _UNKNOWN, *[_Facts(once.exact, [])] * len(copies)]


def mentions_cr(root: Node) -> bool:
    """Whether a set is written with a CR in it, other than as one of many kinds of character."""
    for chars in _sets(root):
        if ("cntrl", False) in chars.classes or (_lists(chars, "\r") and not _lists(chars, "\v ")):
            return True
    return False


def ends_with_space(node: Node) -> bool:
    """Whether the class of spaces comes just before the end of a line, as in `\\s+$`."""
    for part in node.walk():
        for before, after in zip(part.children, part.children[1:], strict=False):
            if after is tree.LINE_END and isinstance(part, tree.Concat):
                if any(map(_is_space_class, _sets(before))):
                    return True
    return False


def _is_space_class(chars: tree.Chars) -> bool:
    is_listed = _lists(chars, "\r ") and not _lists(chars, "!")
    return not chars.negated and (is_listed or ("space", False) in chars.classes)


def _sets(root: Node) -> Iterator[tree.Chars]:
    return (node for node in root.walk() if isinstance(node, tree.Chars))


def _lists(chars: tree.Chars, wanted: str) -> bool:
    return all(any(first <= ord(char) < stop for first, stop in chars.ranges) for char in wanted)
