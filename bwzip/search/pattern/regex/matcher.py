"""Runs a tree over text with the cheapest engine that gives the exact answer.

Each of these steps is taken only if the one before could not decide:

1. A sieve of literals drops the lines that lack the pattern's needles.
2. The kernel's DFA (`program.py`) matches the rest. It gives up if its table grows too large.
3. RE2 (`linear.py`) matches them. For what it cannot express, it accepts too many lines.
4. Each of those is judged alone: by `marked.py` for the edges of words beyond ASCII, and by
   `backtracking.py` for back-references and look-around.

An engine is built on first use, for one *universe*: the characters that the text may hold. ASCII
text gets engines of its own, since there classes are small and RE2's test for words is right.
"""

from __future__ import annotations

from _functools import partial  # type: ignore[import-not-found]  # functools is slow to load

from bwzip.kernels import NATIVE
from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.regex.parser import Parser
from bwzip.search.pattern.rules import FIXED, PERL
from bwzip.text import spans
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from bwzip.search.pattern.regex.backtracking import BacktrackingEngine
    from bwzip.search.pattern.regex.linear import Finder, Selector
    from bwzip.search.pattern.regex.marked import MarkedEngine
    from bwzip.search.pattern.regex.tree import Node, Ranges
    from bwzip.search.pattern.rules import Rules

# Text is matched in slices of about this size, so that one odd character slows only its own.
_SLICE = 1 << 18


def parse(patterns: list[str], rules: Rules, fixed: bool = False) -> Node:
    """One tree for any of the patterns, which are plain strings if `fixed`."""
    kind = Parser
    if rules.syntax == PERL and not fixed:
        from bwzip.search.pattern.regex.perl import PerlParser

        kind = PerlParser
    elif rules.syntax != FIXED and not fixed:
        from bwzip.search.pattern.regex.posix import PosixParser

        kind = PosixParser
    parser = kind(rules)
    return tree.either([parser.parse(pattern) for pattern in patterns])


class RegexMatcher:
    def __init__(self, root: Node, rules: Rules, sieve: kernel.Literals | None) -> None:
        if rules.whole_line:
            root = tree.Concat(tree.LINE_START, root, tree.LINE_END)
        elif rules.word:
            root = tree.Concat(tree.NO_WORD_BEFORE, root, tree.NO_WORD_AFTER)
        self._root = root
        self._rules = rules
        self._sieve = sieve
        self._wide = charsets.UNICODE if rules.utf8 else charsets.BYTES
        self._engines: dict[tuple[object, Ranges], Any] = {}
        self._given_up: set[object] = set()
        nodes = set(root.walk())
        self._minds_cr = rules.crlf and tree.LINE_END in nodes
        self._backtracks = tree.MATCH_START in nodes or any(
            isinstance(node, tree.Backreference | tree.Look | tree.Atomic) for node in nodes
        )
        if self._backtracks:
            self._line_engine(charsets.ASCII)  # It may refuse the pattern, and should do so now.

    def select(self, text: bytes) -> bytes:
        if self._sieve is None:
            return self._select_in_slices(text)
        candidates = self._sieve.select(text)
        return kernel.scatter(self._select_in_slices(kernel.gather(text, candidates)), candidates)

    def spans(self, text: bytes, lines: bytes) -> Iterator[bytes]:
        for start, part in self._slices(kernel.gather(text, lines)):
            for batch in spans.batches(partial(self._spans_from, part)):
                yield kernel.scatter(
                    kernel.scatter(batch, spans.span(start, start + len(part))), lines
                )

    def _select_in_slices(self, text: bytes) -> bytes:
        found = [
            kernel.scatter(self._select(part), spans.span(start, start + len(part)))
            for start, part in self._slices(text)
        ]
        return spans.joined(text, b"".join(found), self._rules.eol)

    def _slices(self, text: bytes) -> Iterator[tuple[int, bytes]]:
        start = 0
        while start < len(text):
            stop = text.find(self._rules.eol, start + _SLICE) + 1 or len(text)
            yield start, text[start:stop]
            start = stop

    def _select(self, text: bytes) -> bytes:
        if NATIVE and (found := self._run_program(kernel.program_select, text)) is not None:
            return found
        selector = self._selector(self._universe(text))
        candidates = selector.select(text) if selector else spans.span(0, len(text))
        if selector and selector.exact:
            return candidates
        return spans.pack(
            (start, start + len(line) + 1)
            for start, line in self._lines(text, candidates)
            if self._matches(line)
        )

    def _matches(self, line: bytes) -> bool:
        universe = self._universe(line)
        selector = None if self._backtracks else self._selector(universe)
        if selector and selector.exact:
            return bool(selector.select(line + bytes([self._rules.eol])))
        return self._line_engine(universe).matches(line)

    def _run_program(
        self, search: Callable[..., bytes | None], text: bytes, *batch: int
    ) -> bytes | None:
        if self._backtracks or search in self._given_up:
            return None
        if ("program", universe := self._universe(text)) not in self._engines:
            from bwzip.search.pattern.regex.program import compile_program

            self._engines["program", universe] = compile_program(self._root, self._rules, universe)
        program = self._engines["program", universe]
        if (found := program and search(program, text, self._rules.eol, *batch)) is None:
            self._given_up.add(search)
        return found

    def _spans_from(self, text: bytes, start: int, most: int) -> bytes:
        """The slower engines give all the rest at once."""
        found = None
        if NATIVE and not (self._minds_cr and b"\r" in text):
            found = self._run_program(kernel.program_spans, text, start, most)
        if found is None:
            return spans.pack(pair for pair in self._spans(text) if pair[0] >= start)
        return found

    def _spans(self, text: bytes) -> list[tuple[int, int]]:
        finder = self._finder(self._universe(text))
        if finder and not (self._minds_cr and b"\r" in text):
            return finder.spans(text)
        return [
            (start + first, start + stop)
            for start, line in self._lines(text, spans.span(0, len(text)))
            for first, stop in self._line_spans(line)
        ]

    def _line_spans(self, line: bytes) -> list[tuple[int, int]]:
        universe = self._universe(line)
        engine = self._finder(universe) or self._line_engine(universe)
        before_cr = engine.spans(line[:-1]) if self._minds_cr and line.endswith(b"\r") else None
        return before_cr or engine.spans(line)

    def _lines(self, text: bytes, lines: bytes) -> Iterator[tuple[int, bytes]]:
        for start, stop in spans.unpack(lines):
            for line in text[start : stop - 1].split(bytes([self._rules.eol])):
                yield start, line
                start += len(line) + 1

    def _universe(self, text: bytes) -> Ranges:
        return charsets.ASCII if text.isascii() else self._wide

    def _selector(self, universe: Ranges) -> Selector | None:
        from bwzip.search.pattern.regex.linear import Selector

        selector: Selector | None = self._engine(Selector, universe)
        return selector

    def _finder(self, universe: Ranges) -> Finder | None:
        if self._backtracks:
            return None
        from bwzip.search.pattern.regex.linear import Finder

        finder: Finder | None = self._engine(Finder, universe)
        return finder if finder and finder.exact else None

    def _line_engine(self, universe: Ranges) -> MarkedEngine | BacktrackingEngine:
        engine: MarkedEngine | BacktrackingEngine | None = self._engines.get(("line", universe))
        if engine is None and not self._backtracks:
            from bwzip.search.pattern.regex.marked import MarkedEngine

            engine = self._engine(MarkedEngine, universe)
        if engine is None:
            from bwzip.search.pattern.regex.backtracking import BacktrackingEngine

            engine = BacktrackingEngine(self._root, self._rules, universe)
        self._engines["line", universe] = engine
        return engine

    def _engine(self, kind: Callable[[Node, Rules, Ranges], object], universe: Ranges) -> Any:
        """An engine that rests on RE2, or None if the pattern is too big for that."""
        if (kind, universe) not in self._engines:
            from bwzip.search.pattern.regex.linear import TooBigError

            try:
                self._engines[kind, universe] = kind(self._root, self._rules, universe)
            except TooBigError:
                self._engines[kind, universe] = None
        return self._engines[kind, universe]
