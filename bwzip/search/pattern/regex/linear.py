"""Matching with RE2, in time linear in the text.

RE2 is given bytes, and every set of characters is spelled out as UTF-8. That way text that is not
UTF-8 needs no care, and the classes are the same as in the other engines. What RE2 cannot test is
replaced by something that matches more, and the translation is then not `exact`.
"""

from __future__ import annotations

import _thread
from itertools import islice

import re2

from bwzip.search.pattern.needles import encode
from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.rules import PERL
from bwzip.text import spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from bwzip.search.pattern.regex.tree import Node, Ranges
    from bwzip.search.pattern.rules import Rules

# RE2 refuses repeats, nested ones multiplied, that go past this.
_REPEAT_LIMIT = 1000
_MAX_MEMORY = 64 << 20

_REST = r"[^\n]*"
_NEVER = r"[^\x00-\xff]"
_UTF8_LIMITS = (0x80, 0x800, 0x10000)

# RE2's lines end at LF. For lines that end at NUL, the two trade places in pattern and text.
_SWAP_NUL_AND_LF = bytes.maketrans(b"\0\n", b"\n\0")


# Each match gives up the GIL and takes it back. Threads that both find many would spend half their
# time handing it over, so past this many in one text they take turns.
_MANY_MATCHES = 64
_busy = _thread.allocate_lock()


class TooBigError(Exception):
    """RE2 cannot compile the pattern within its memory."""


def compile_bytes(source: str, longest: bool) -> Any:
    options = re2.Options()
    options.encoding = re2.Options.Encoding.LATIN1
    options.longest_match = longest
    options.max_mem = _MAX_MEMORY
    options.log_errors = False
    try:
        return re2.compile(b"(?m)" + source.encode("ascii"), options)
    except re2.error as error:
        raise TooBigError from error


def _all_spans(compiled: Any, text: bytes) -> list[tuple[int, int]]:
    matches = compiled.finditer(text)
    spans = [match.span() for match in islice(matches, _MANY_MATCHES)]
    if len(spans) == _MANY_MATCHES:
        with _busy:
            spans += [match.span() for match in matches]
    return spans


class Translator:
    """Writes a tree in RE2's syntax, for text that has only characters of the `universe`.

    If only the fact of a match is wanted (`selecting`), anchors at its ends may consume text.
    """

    def __init__(self, rules: Rules, universe: Ranges, selecting: bool) -> None:
        self.rules = rules
        self.universe = universe
        self.exact = True
        self._selecting = selecting
        self._ascii_words = universe is not charsets.UNICODE or not rules.wide_words
        self._sets: dict[tuple[object, ...], str] = {}

    def translate(self, node: Node, repeats_left: int = _REPEAT_LIMIT) -> str:
        if isinstance(node, tree.Chars):
            key = (node.ranges, node.classes, node.negated)
            if key not in self._sets:
                self._sets[key] = self.chars(charsets.resolve(node, self.universe, self.rules.eol))
            return self._sets[key]
        if isinstance(node, tree.Concat):
            return "".join(
                [self.translate(part, repeats_left) for part in self.simplify(node.children)]
            )
        if isinstance(node, tree.Either):
            branches = [self.translate(branch, repeats_left) for branch in node.children]
            return f"(?:{'|'.join(branches) if branches else _NEVER})"
        if isinstance(node, tree.Repeat):
            return self._repeat(node, repeats_left)
        if isinstance(node, tree.Anchor):
            return self.anchor(node)
        self.exact &= type(node) is tree.Group
        if isinstance(node, tree.Backreference):
            return _REST
        return "" if isinstance(node, tree.Look) else self.translate(node.children[0], repeats_left)

    def chars(self, ranges: Ranges) -> str:
        return spell_out(ranges, self.rules.eol)

    def anchor(self, anchor: Node) -> str:
        if anchor is tree.LINE_START:
            return "^"
        if anchor is tree.LINE_END:
            return r"\r?$" if self._selecting and self.rules.crlf else "$"
        if anchor is tree.MATCH_START:
            self.exact &= self._selecting
            return ""
        if anchor is tree.NO_WORD_BEFORE or anchor is tree.NO_WORD_AFTER:
            self.exact &= self._selecting and self._ascii_words
            edge = "^" if anchor is tree.NO_WORD_BEFORE else "$"
            return rf"(?:{edge}|[^\w\n])" if self._selecting else ""
        if anchor is tree.NOT_WORD_EDGE:
            self.exact &= self.universe is not charsets.UNICODE  # It also holds inside a character.
            return r"\B" if self._ascii_words else ""
        self.exact &= self._ascii_words and anchor is tree.WORD_EDGE
        return r"\b" if self._ascii_words else ""

    def simplify(self, parts: Sequence[Node]) -> list[Node]:
        """RE2 has only one test for words, but next to a letter the others mean the same."""
        simpler = list(parts)
        for at, part in enumerate(parts if self._ascii_words else ()):
            if part is tree.WORD_START or part is tree.NO_WORD_BEFORE:
                is_edge = at + 1 < len(parts) and self._has_word_at(parts[at + 1], 0)
            elif part is tree.WORD_END or part is tree.NO_WORD_AFTER:
                is_edge = at > 0 and self._has_word_at(parts[at - 1], -1)
            else:
                continue
            simpler[at] = tree.WORD_EDGE if is_edge else part
        return simpler

    def _has_word_at(self, node: Node, end: int) -> bool:
        """Whether every match has a word character at this end: 0 or -1."""
        if isinstance(node, tree.Chars):
            ranges = charsets.resolve(node, self.universe, self.rules.eol)
            return not charsets.subtract(ranges, charsets.from_pairs(charsets.WORD))
        if isinstance(node, tree.Either):
            return all(self._has_word_at(branch, end) for branch in node.children)
        if isinstance(node, tree.Look) or (isinstance(node, tree.Repeat) and not node.least):
            return False
        return bool(node.children) and self._has_word_at(node.children[end], end)

    def _repeat(self, node: tree.Repeat, repeats_left: int) -> str:
        least, most, lazy = node.least, node.most, "?" * node.lazy
        count = max(least, most or 1)
        body = f"(?:{self.translate(node.children[0], max(repeats_left // count, 1))})"
        if count <= repeats_left:
            return f"{body}{{{least},{'' if most is None else most}}}{lazy}"
        source = "".join(f"{body}{{{part}}}" for part in _split(least, repeats_left))
        if most is None:
            return f"{source}{body}*{lazy}"
        return source + "".join(
            f"{body}{{0,{part}}}{lazy}" for part in _split(most - least, repeats_left)
        )


def _split(total: int, most: int) -> list[int]:
    return [min(most, total - done) for done in range(0, total, most)]


def spell_out(ranges: Ranges, eol: int = spans.LF) -> str:
    """An expression for the bytes of one character of the set."""
    last_bytes: dict[str, str] = {}
    for first, stop in ranges:
        for low, high in _byte_ranges(first, stop - 1):
            pairs = [rf"\x{a:02x}-\x{b:02x}" for a, b in zip(low, high, strict=True)]
            if eol != spans.LF and low[0] <= spans.LF <= high[0]:
                others = charsets.subtract([(low[0], high[0] + 1)], [(spans.LF, spans.LF + 1)])
                pairs = [r"\x00" + "".join(rf"\x{a:02x}-\x{b - 1:02x}" for a, b in others)]
            lead = "".join(f"[{pair}]" for pair in pairs[:-1])
            last_bytes[lead] = last_bytes.get(lead, "") + pairs[-1]
    forms = [f"{lead}[{last}]" for lead, last in last_bytes.items()] or [_NEVER]
    return forms[0] if len(forms) == 1 else f"(?:{'|'.join(forms)})"


def _byte_ranges(first: int, last: int) -> Iterator[tuple[bytes, bytes]]:
    """Cut code points into stretches in which each byte of the encoding has a range of its own."""
    low, high = encode(chr(first)), encode(chr(last))
    cuts = [limit for limit in _UTF8_LIMITS if first < limit <= last]
    for tail in (0x3F, 0xFFF, 0x3FFFF)[: len(low) - 1]:
        if first | tail < last and first & tail:
            cuts.append((first | tail) + 1)
        elif first | tail < last and ~last & tail:
            cuts.append(last & ~tail)
    if cuts:
        yield from _byte_ranges(first, cuts[0] - 1)
        yield from _byte_ranges(cuts[0], last)
    else:
        yield low, high


class Selector:
    """Finds the matching lines of a text. Neighbours come as one match, which saves calls."""

    def __init__(self, root: Node, rules: Rules, universe: Ranges) -> None:
        translator = Translator(rules, universe, selecting=True)
        source = translator.translate(root)
        self.exact = translator.exact
        self._swap = rules.eol != spans.LF
        self._lines = compile_bytes(rf"^(?:{_REST}{source}{_REST}\n)+", longest=True)

    def select(self, text: bytes) -> bytes:
        if self._swap:
            text = text.translate(_SWAP_NUL_AND_LF)
        return spans.pack(_all_spans(self._lines, text))


class Finder:
    """Finds the matches themselves, in one line without its end or in a run of lines."""

    def __init__(self, root: Node, rules: Rules, universe: Ranges) -> None:
        translator = Translator(rules, universe, selecting=False)
        source = translator.translate(root)
        self.exact = translator.exact
        self._swap = rules.eol != spans.LF
        self._matches = compile_bytes(source, longest=rules.syntax != PERL)

    def spans(self, line: bytes) -> list[tuple[int, int]]:
        if self._swap:
            line = line.translate(_SWAP_NUL_AND_LF)
        return [(start, stop) for start, stop in _all_spans(self._matches, line) if start < stop]
