"""Basic and extended regular expressions, with GNU's additions and its reading of odd cases."""

from __future__ import annotations

from bwzip.search.pattern.regex import tree
from bwzip.search.pattern.regex.parser import Parser
from bwzip.search.pattern.rules import EXTENDED, PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.regex.tree import Node
    from bwzip.search.pattern.rules import Rules

_ESCAPES: dict[str, Node] = {
    "b": tree.WORD_EDGE,
    "B": tree.NOT_WORD_EDGE,
    "<": tree.WORD_START,
    ">": tree.WORD_END,
    "`": tree.LINE_START,
    "'": tree.LINE_END,
    "w": tree.Chars(classes=[("word", False)]),
    "W": tree.Chars(classes=[("word", True)]),
    "s": tree.Chars(classes=[("space", False)]),
    "S": tree.Chars(classes=[("space", True)]),
}

_UNMATCHED_BRACKET = "unmatched ["


class PosixParser(Parser):
    def __init__(self, rules: Rules) -> None:
        super().__init__(rules)
        self._extended = rules.syntax == EXTENDED
        self._mark = "" if self._extended else "\\"  # what makes ( ) | + ? { } special
        self._closed: set[int] = set()  # the groups that a back-reference may name

    def read_pattern(self) -> Node:
        node = self._read_branches()
        if not self.at_end():
            raise PatternError("unmatched \\)")
        return node

    def _read_branches(self) -> Node:
        before, closed = self._closed, set(self._closed)
        branches: list[Node] = []
        while not branches or self.accept(self._mark + "|"):
            self._closed = set(before)
            branches.append(self._read_branch())
            closed |= self._closed
        self._closed = closed
        return tree.either(branches)

    def _ends_branch(self) -> bool:
        closes = self.sees(self._mark + ")") and (self.depth > 0 or not self._extended)
        return closes or self.at_end() or self.sees(self._mark + "|")

    def _read_branch(self) -> Node:
        parts: list[Node] = []
        at_start = True  # Nothing but anchors so far: in the basic syntax * is no operator here.
        while not self._ends_branch():
            if (self._extended or not at_start) and (bounds := self._read_repeat(at_start)):
                parts[-1:] = [tree.Repeat(tree.concat(parts[-1:]), *bounds)]
            else:
                parts.append(self._read_atom(first=not parts))
                at_start = at_start and isinstance(parts[-1], tree.Anchor)
        return tree.concat(parts)

    def _read_repeat(self, at_start: bool) -> tuple[int, int | None] | None:
        if self.accept("*"):
            return 0, None
        if self.accept(self._mark + "+"):
            return 1, None
        if self.accept(self._mark + "?"):
            return 0, 1
        start = self.at
        if not self.accept(self._mark + "{"):
            return None
        bounds = self.take_bounds()
        if bounds and self.accept(self._mark + "}"):
            return bounds[0] or 0, bounds[1]
        if not self._extended or (not at_start and self.sees("}", ",", *"0123456789")):
            raise PatternError("a repeat in braces is malformed or not closed")
        self.at = start
        return None

    def _read_atom(self, first: bool) -> Node:
        if self.accept(self._mark + "("):
            return self._read_group()
        char = self.take("")
        if char == "\\":
            return self._read_escape()
        if char == "[":
            return self._read_bracket()
        if char == "^" and (self._extended or first):
            return tree.LINE_START
        if char == "$" and (self._extended or self._ends_branch()):
            return tree.LINE_END
        return tree.ANY if char == "." else self.literal(char)

    def _read_group(self) -> Node:
        self.enter()
        number = self.groups = self.groups + 1
        child = self._read_branches()
        if not self.accept(self._mark + ")"):
            raise PatternError(f"unmatched {self._mark}(")
        self.depth -= 1
        self._closed.add(number)
        return tree.Group(child, number)

    def _read_escape(self) -> Node:
        char = self.take("trailing backslash")
        if char not in "123456789":
            return _ESCAPES.get(char) or self.literal(char)
        number = self.earlier_groups + int(char)
        if number not in self._closed:
            raise PatternError(f"\\{char} refers to no earlier group")
        return tree.Backreference(number, self.ignore_case)

    def _read_bracket(self) -> Node:
        negated = self.accept("^")
        start = self.at
        ranges: list[tuple[int, int]] = []
        classes: list[tuple[str, bool]] = []
        while self.at == start or not self.accept("]"):
            if self.accept("[:"):
                classes.append((self.posix_class(self.take_until(":]", _UNMATCHED_BRACKET)), False))
            else:
                first = last = self._read_bracket_char()
                if self._sees_range() and self.accept("-"):
                    last = self._read_bracket_char()
                ranges.append(self.char_range(first, last))
            if self._sees_range():
                raise PatternError("a range in brackets has no valid start")
        inside = self.pattern[start : self.at - 1]
        if inside[0] == inside[-1] == ":" and inside.strip(":") and not {"-", "["} & set(inside):
            raise PatternError(f"a character class is written [[{inside}]], not [{inside}]")
        return tree.Chars(self.fold(ranges), classes, negated)

    def _sees_range(self) -> bool:
        return self.sees("-") and not self.sees("-]")

    def _read_bracket_char(self) -> str:
        if self.sees("[:"):
            raise PatternError("a range in brackets has no valid end")
        for mark in ".=":
            if self.accept("[" + mark):
                name = self.take_until(mark + "]", _UNMATCHED_BRACKET)
                if len(name) != 1:
                    raise PatternError(f"unknown collating element [{mark}{name}{mark}]")
                if mark == "=" and self.rules.collates and name.isalpha():
                    raise PatternError(f"[={name}=] is supported only in the C and C.UTF-8 locales")
                return name
        return self.take(_UNMATCHED_BRACKET)
