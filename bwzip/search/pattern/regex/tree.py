"""The tree that every syntax is parsed into."""

from __future__ import annotations

from bwzip.search.pattern.rules import PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import TypeAlias

    # Ascending pairs (first code point, one past the last).
    Ranges: TypeAlias = Sequence[tuple[int, int]]

MAX_DEPTH = 100
MAX_REPEAT = 32767

# Characters and anchors, with every repetition written out.
MAX_SIZE = 1_000_000


class Node:
    __slots__ = ("children", "depth", "size")

    def __init__(self, *children: Node, times: int = 1) -> None:
        self.children = children
        self.size: int = max(sum(child.size for child in children) * times, 1)
        self.depth: int = max((child.depth for child in children), default=0)
        if self.size > MAX_SIZE:
            raise PatternError(f"the pattern is too big: it stands for over {MAX_SIZE} characters")

    def _nest(self) -> None:
        self.depth += 1
        check_depth(self.depth)

    def walk(self) -> Iterator[Node]:
        unseen = [self]
        while unseen:
            node = unseen.pop()
            unseen += node.children
            yield node


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise PatternError(f"the pattern is nested more than {MAX_DEPTH} deep")


class Chars(Node):
    """One character: any of the ranges and classes or, if `negated`, none of them.

    A class is a name for `charsets.members` and whether its complement is meant. `literal` is the
    character as it was written, if the set is just that character under the query's rules.
    """

    __slots__ = ("classes", "literal", "negated", "ranges")

    def __init__(
        self,
        ranges: Ranges = (),
        classes: Sequence[tuple[str, bool]] = (),
        negated: bool = False,
        literal: str | None = None,
    ) -> None:
        super().__init__()
        self.ranges = tuple(ranges)
        self.classes = tuple(classes)
        self.negated = negated
        self.literal = literal


class Concat(Node):
    __slots__ = ()


class Either(Node):
    """Any one of the children. With none, it never matches."""

    __slots__ = ()


class Repeat(Node):
    """`most` is None for no limit."""

    __slots__ = ("lazy", "least", "most")

    def __init__(self, child: Node, least: int, most: int | None, lazy: bool = False) -> None:
        if max(least, most or 0) > MAX_REPEAT:
            raise PatternError(f"a repeat count is over {MAX_REPEAT}")
        if most is not None and most < least:
            raise PatternError("the bounds of a repeat are out of order")
        super().__init__(child, times=max(least, most or 1))
        self._nest()
        self.least, self.most, self.lazy = least, most, lazy


class Group(Node):
    """Parentheses. Those that capture have a number, which is unique among all the patterns."""

    __slots__ = ("number",)

    def __init__(self, child: Node, number: int | None = None) -> None:
        super().__init__(child)
        self._nest()
        self.number = number


class Atomic(Group):
    __slots__ = ()


class Look(Group):
    __slots__ = ("behind", "negated")

    def __init__(self, child: Node, behind: bool, negated: bool) -> None:
        super().__init__(child)
        self.behind, self.negated = behind, negated


class Backreference(Node):
    __slots__ = ("ignore_case", "number")

    def __init__(self, number: int, ignore_case: bool) -> None:
        super().__init__()
        self.number, self.ignore_case = number, ignore_case


class Anchor(Node):
    """A test of a place between characters. There is one instance of each."""

    __slots__ = ()


LINE_START, LINE_END = Anchor(), Anchor()
WORD_EDGE, NOT_WORD_EDGE = Anchor(), Anchor()
WORD_START, WORD_END = Anchor(), Anchor()
NO_WORD_BEFORE, NO_WORD_AFTER = Anchor(), Anchor()  # only round the whole pattern, for -w
MATCH_START = Anchor()  # Perl's \K

ANY = Chars(negated=True)


def concat(parts: Sequence[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Concat(*parts)


def either(branches: Sequence[Node]) -> Node:
    return branches[0] if len(branches) == 1 else Either(*branches)
