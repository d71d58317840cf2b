"""Compiles a tree for the kernel's DFA, which finds all of a text's matches in one call.

Characters that the pattern does not tell apart form a class, so any script costs the same.
"""

from __future__ import annotations

from struct import pack

from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.rules import PERL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.kernels._lines import _Program
    from bwzip.search.pattern.regex.tree import Node, Ranges
    from bwzip.search.pattern.rules import Rules

_TAKE, _FORK, _TEST, _MATCH = range(4)
_EDGE, _WORD, _OTHER = _KINDS = range(3)

_MAX_SIZE = 4000
_MAX_CLASSES = 1024

# Each anchor, as a test of the kinds of character before and after it.
_TESTS: dict[Node, Callable[[int, int], bool]] = {
    tree.LINE_START: lambda before, after: before == _EDGE,
    tree.LINE_END: lambda before, after: after == _EDGE,
    tree.WORD_EDGE: lambda before, after: (before == _WORD) != (after == _WORD),
    tree.NOT_WORD_EDGE: lambda before, after: (before == _WORD) == (after == _WORD),
    tree.WORD_START: lambda before, after: before != _WORD == after,
    tree.WORD_END: lambda before, after: before == _WORD != after,
    tree.NO_WORD_BEFORE: lambda before, after: before != _WORD,
    tree.NO_WORD_AFTER: lambda before, after: after != _WORD,
}

_OPTIONAL_CR = tree.Repeat(tree.Chars([(13, 14)]), 0, 1)


def compile_program(root: Node, rules: Rules, universe: Ranges) -> _Program | None:
    """For a tree that needs no backtracking. None if it is too big, or names a part of a character.

    With `rules.crlf`, a match at the end of a line takes in its CR.
    """
    if root.size > _MAX_SIZE:
        return None
    compiler = _Compiler(rules, universe)
    start = compiler.emit(root, compiler.add(_MATCH, 0, 0))
    compiler.add(_FORK, start, start)  # The last instruction is the entry, so this one jumps.
    sets, is_utf8 = list(compiler.sets), universe is charsets.UNICODE
    if is_utf8 and any(charsets.subtract(ranges, universe) for ranges in sets):
        return None
    words = charsets.members("word", is_utf8 and rules.wide_words) if compiler.tests_words else ()
    classes, edges = _classify([*sets, words, [(rules.eol, rules.eol + 1)]])
    if len(classes) > _MAX_CLASSES:
        return None
    members = bytes(class_ >> number & 1 for number in range(len(sets)) for class_ in classes)
    kinds = bytes([_EDGE, *(_WORD if class_ >> len(sets) else _OTHER for class_ in classes[1:])])
    return _packed(compiler.code), members, kinds, _packed(edges), is_utf8, rules.syntax != PERL


def _classify(sets: list[Ranges]) -> tuple[list[int], list[int]]:
    """Each class as a bit for each set that holds it, and pairs of a code and the class from there.

    The last set is class 0.
    """
    changes = {0: 0}
    for number, ranges in enumerate(sets):
        for pair in ranges:
            for code in pair:
                changes[code] = changes.get(code, 0) ^ 1 << number
    # `changes` has, for each code, the bits of the sets that start or stop there.
    classes, edges, within = {1 << len(sets) - 1: 0}, [], 0
    for code in sorted(changes):
        within ^= changes[code]
        edges += [code, classes.setdefault(within, len(classes))]
    return list(classes), edges


def _packed(numbers: list[int]) -> bytes:
    return pack(f"{len(numbers)}I", *numbers)


class _Compiler:
    """Works from the end of the pattern, so that what follows a part is always known."""

    def __init__(self, rules: Rules, universe: Ranges) -> None:
        self.code: list[int] = []
        self.sets: dict[tuple[tuple[int, int], ...], int] = {}
        self.tests_words = False
        self._rules = rules
        self._universe = universe
        self._set_numbers: dict[tuple[object, ...], int] = {}

    def add(self, operation: int, argument: int, following: int) -> int:
        self.code += [operation, argument, following]
        return len(self.code) // 3 - 1

    def emit(self, node: Node, following: int) -> int:
        if isinstance(node, tree.Chars):
            return self.add(_TAKE, self._set_number(node), following)
        if isinstance(node, tree.Anchor):
            return self._anchor(node, following)
        if isinstance(node, tree.Repeat):
            return self._repeat(node, following)
        if isinstance(node, tree.Either):
            starts = [self.emit(branch, following) for branch in node.children]
            start = starts.pop() if starts else self.add(_TEST, 0, following)
            while starts:
                start = self.add(_FORK, starts.pop(), start)
            return start
        for child in reversed(node.children):
            following = self.emit(child, following)
        return following

    def _set_number(self, chars: tree.Chars) -> int:
        key = (chars.ranges, chars.classes, chars.negated)
        if key not in self._set_numbers:
            ranges = tuple(charsets.resolve(chars, self._universe, self._rules.eol))
            self._set_numbers[key] = self.sets.setdefault(ranges, len(self.sets))
        return self._set_numbers[key]

    def _anchor(self, anchor: Node, following: int) -> int:
        self.tests_words |= anchor not in (tree.LINE_START, tree.LINE_END)
        passes = _TESTS[anchor]
        cases = sum(passes(one, other) << 3 * one + other for one in _KINDS for other in _KINDS)
        start = self.add(_TEST, cases, following)
        return (
            self.emit(_OPTIONAL_CR, start)
            if anchor is tree.LINE_END and self._rules.crlf
            else start
        )

    def _repeat(self, node: tree.Repeat, following: int) -> int:
        body, copies, start = node.children[0], node.least, following
        # A fork prefers its first branch: another copy of the body, unless the repeat is lazy.
        order = -1 if node.lazy else 1
        if node.most is None:
            loop = self.add(_FORK, 0, 0)  # It is filled in once the body's start is known.
            start = self.emit(body, loop)
            self.code[3 * loop + 1 : 3 * loop + 3] = (start, following)[::order]
            start = start if copies else self.add(_FORK, *(start, following)[::order])
            copies -= 1
        for _ in range((node.most or 0) - node.least):
            start = self.add(_FORK, *(self.emit(body, start), following)[::order])
        for _ in range(copies):
            start = self.emit(body, start)
        return start
