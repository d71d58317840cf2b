"""From patterns and their flags to the two things a search needs: a matcher, and needles."""

from __future__ import annotations

from bwzip.kernels import NATIVE
from bwzip.search.pattern import needles
from bwzip.search.pattern.literals import LiteralMatcher
from bwzip.search.pattern.rules import BASIC, EXTENDED, FIXED, PERL, PatternError, Rules
from bwzip.text import spans
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from bwzip.search.pattern.matcher import LineTest, Matcher, Select
    from bwzip.search.pattern.needles import Clause, Needle

MAX_PATTERN_BYTES = 32 << 20

_SPECIAL = {
    BASIC: frozenset("\\.[*^$"),
    EXTENDED: frozenset("\\.[*^$+?{(|"),
    PERL: frozenset("\\.[*^$+?{()|"),
    FIXED: frozenset(),
}

# A pattern that names a byte-order mark sees it.
_WRITTEN_MARKS = ("\ufeff", "\udcef", "feff", "\\xef")

# With more needles than this in a clause, decoding any block is cheaper than asking its index.
_MAX_INDEXED_NEEDLES = 500

# The end of a long needle says as much about a block as all of it.
_MAX_NEEDLE_LENGTH = 64

# Spelling out the cases of letters beyond ASCII: for each string, and for all of them together.
_SPELLINGS_EACH = 16
_SPELLINGS_SHARED = 1024


class Query:
    """Compiled patterns, of which a line must match any. Threads may share one; it pickles.

    The line must also match each group in `all_of`, and none in `none_of`, and pass the `tests`.
    `conditions` has all of those, each with whether a line must or must not pass it.

    Every selected line satisfies all the `clauses`. The first is the most promising, and `reach`
    is the size of its longest needle. If the query `is_exact`, each line that satisfies it is
    selected.
    """

    def __init__(
        self,
        patterns: Sequence[bytes],
        rules: Rules,
        all_of: Sequence[Sequence[bytes]] = (),
        none_of: Sequence[Sequence[bytes]] = (),
    ) -> None:
        every = [pattern for group in (patterns, *all_of, *none_of) for pattern in group]
        if sum(map(len, every)) > MAX_PATTERN_BYTES:
            raise PatternError(f"the patterns are longer than {MAX_PATTERN_BYTES >> 20} MiB")
        self.patterns = list(dict.fromkeys(patterns))
        self.rules = rules
        self.is_ascii = all(map(bytes.isascii, every))
        self._others = (all_of, none_of)
        self.matcher, clauses = _compile(_decoded(self.patterns, rules), rules)
        self.conditions: list[tuple[Select, bool]] = []
        for groups, is_wanted in (all_of, True), (none_of, False):
            for matcher, required in (_compile(_decoded(group, rules), rules) for group in groups):
                self.conditions.append((matcher.select, is_wanted))
                clauses = clauses + required * is_wanted
        self.tests: list[LineTest] = []
        self.clauses: list[Clause] = []
        self._added_clauses: list[Clause] = []
        self._require(clauses)

    def __reduce__(self) -> tuple[object, ...]:
        compiled = (self.patterns, self.rules, *self._others)
        return _unpickle, (compiled, self.tests, self._added_clauses)

    def narrowed(self, tests: Sequence[LineTest] = (), clauses: Sequence[Clause] = ()) -> Query:
        """The same with more tests, and with more clauses that its lines are known to satisfy."""
        if not (tests or clauses):
            return self
        copy = object.__new__(Query)
        vars(copy).update(vars(self))
        copy.tests = [*self.tests, *tests]
        copy.conditions = self.conditions + [(test.select, True) for test in tests if test.select]
        copy._added_clauses = [*self._added_clauses, *clauses]
        copy._require([*clauses, *(clause for test in tests for clause in test.clauses)])
        return copy

    def _require(self, clauses: Sequence[Clause]) -> None:
        rules = self.rules
        # An index finds lines by what they hold, not by what they lack, and only lines with an LF.
        self.reads_all = (
            rules.invert or rules.eol != spans.LF or any(test.reads_all for test in self.tests)
        )
        self.clauses = [
            [needle[-_MAX_NEEDLE_LENGTH:] for needle in clause]
            for clause in [*self.clauses, *clauses]
            if len(clause) <= _MAX_INDEXED_NEEDLES and not self.reads_all
        ]
        self.reach = max(map(needles.max_size, self.clauses[0]), default=0) if self.clauses else 0
        self.is_exact = (
            isinstance(self.matcher, LiteralMatcher)
            and not (rules.ignore_case or rules.word or rules.whole_line)
            and not (self.conditions or self.tests or self._added_clauses)
            and 0 < self.reach < _MAX_NEEDLE_LENGTH
        )
        self._sieve: kernel.Literals | None = None

    @property
    def matches_every_line(self) -> bool:
        """Whether the patterns leave it to the tests alone."""
        has_others = any(self._others) or self.rules.invert
        return isinstance(self.matcher, _EveryLine) and not has_others

    def without_conditions(self) -> Query:
        return Query(self.patterns, self.rules)

    def select(self, text: bytes) -> bytes:
        """The spans of selected lines in a text of whole lines."""
        matching = self.matcher.select(text)
        for select, is_wanted in self.conditions:
            lines = kernel.gather(text, matching)
            found = select(lines)
            matching = kernel.scatter(
                found if is_wanted else spans.invert(found, len(lines)), matching
            )
        selected = spans.invert(matching, len(text)) if self.rules.invert else matching
        if self.tests and (barred := self.barred(text)):
            return kernel.intersect(selected, spans.invert(barred, len(text)))
        return selected

    def barred(self, text: bytes) -> bytes:
        """The spans of the lines that some test bars."""
        allowed = spans.span(0, len(text))
        for test in self.tests:
            allowed = kernel.intersect(allowed, spans.invert(test.barred(text), len(text)))
        return spans.invert(allowed, len(text))

    def sift(self, data: bytes) -> bytes:
        """The spans of lines that may hold a needle of the first clause. They need not be whole."""
        if not self.clauses:
            return spans.span(0, len(data))
        if self._sieve is None:
            self._sieve = _make_sieve(self.clauses[0], self.rules.eol)
        return self._sieve.select(data)


def _unpickle(
    compiled: tuple[list[bytes], Rules, list[list[bytes]], list[list[bytes]]],
    tests: list[LineTest],
    clauses: list[Clause],
) -> Query:
    return Query(*compiled).narrowed(tests, clauses)


class _EveryLine:
    """Selects every line, since an empty pattern is among the literals. The others still show."""

    def __init__(self, others: Matcher) -> None:
        self.spans = others.spans

    def select(self, text: bytes) -> bytes:
        return spans.span(0, len(text))


def _decoded(patterns: Sequence[bytes], rules: Rules) -> list[str]:
    encoding = "utf-8" if rules.utf8 else "ascii"
    return [pattern.decode(encoding, "surrogateescape") for pattern in patterns]


def _compile(patterns: list[str], rules: Rules) -> tuple[Matcher, list[Clause]]:
    if all(_SPECIAL[rules.syntax].isdisjoint(pattern) for pattern in patterns):
        if compiled := _compile_strings(patterns, rules):
            return compiled

    from bwzip.search.pattern.regex import analysis
    from bwzip.search.pattern.regex.matcher import RegexMatcher, parse

    tree = parse(patterns, rules)
    literals = analysis.literals(tree)
    if literals is not None and (compiled := _compile_strings(literals, rules)):
        return compiled
    clauses = analysis.clauses(tree)
    sieve = _make_sieve(clauses[0], rules.eol) if clauses else None
    # A line is matched without its CR, unless the pattern names one.
    is_raw = analysis.mentions_cr(tree)
    # `\s+$` is the usual way to find CRs, so there `$` fits both before and after the CR.
    is_either = rules.crlf and not is_raw and analysis.ends_with_space(tree)
    matcher = RegexMatcher(tree, rules.changed(crlf=is_either), sieve)
    return _cleaned(matcher, patterns, rules, drops_cr=not (is_raw or is_either)), clauses


def _cleaned(matcher: Matcher, patterns: list[str], rules: Rules, drops_cr: bool) -> Matcher:
    if not rules.crlf:
        return matcher
    from bwzip.search.pattern.clean import CleanLines

    written = "".join(patterns).lower()
    return CleanLines(matcher, drops_cr, not any(mark in written for mark in _WRITTEN_MARKS))


def _compile_strings(literals: list[str], rules: Rules) -> tuple[Matcher, list[Clause]] | None:
    compiled = _compile_literals(literals, rules)
    if compiled and rules.whole_line:
        return _cleaned(compiled[0], literals, rules, drops_cr=False), compiled[1]
    return compiled


def _compile_literals(literals: list[str], rules: Rules) -> tuple[Matcher, list[Clause]] | None:
    """None if it takes a regular expression to match these literals under these rules."""
    bounds = _bounds(rules)
    has_empty = "" in literals
    if has_empty and bounds != kernel.ANYWHERE:
        return None
    literals = [literal for literal in literals if literal and chr(rules.eol) not in literal]
    if rules.ignore_case:
        clause = _caseless_needles(literals, rules)
        allowed = _SPELLINGS_EACH * len(clause) + _SPELLINGS_SHARED
        if sum(map(needles.count_spellings, clause)) > allowed:
            folded = None if has_empty else _fold_literals(literals, rules)
            return (folded, [clause]) if folded else None
        strings = [string for needle in clause for string in needles.spellings(needle)]
    else:
        strings = [needles.encode(literal) for literal in literals]
        clause = [_exact_needle(string) for string in strings[: _MAX_INDEXED_NEEDLES + 1]]
    if rules.syntax == PERL and _has_prefix_of_another(strings + [b""] * has_empty):
        return None  # Perl takes the first alternative that fits, not the longest.
    matcher = LiteralMatcher(strings, rules.ignore_case, bounds, rules.eol)
    return (_EveryLine(matcher), []) if has_empty else (matcher, [clause])


def _fold_literals(literals: list[str], rules: Rules) -> Matcher | None:
    from bwzip.search.pattern.folding import FoldedLiterals, fold_table

    def general() -> Matcher:
        from bwzip.search.pattern.regex.matcher import RegexMatcher, parse

        return RegexMatcher(parse(literals, rules, fixed=True), rules, None)

    chars = set().union(*literals)
    if not NATIVE or rules.syntax == PERL or not all(map(str.isprintable, chars)):
        return None
    table = fold_table(needles.case_variants(char, rules.utf8, False) for char in chars)
    return FoldedLiterals(literals, table, _bounds(rules), rules.eol, general) if table else None


def _has_prefix_of_another(strings: list[bytes]) -> bool:
    ordered = sorted(strings)
    return any(map(bytes.startswith, ordered[1:], ordered))


def _bounds(rules: Rules) -> int:
    if rules.whole_line:
        return kernel.CRLF_LINE if rules.crlf else kernel.LINE
    if rules.word:
        return kernel.UTF8_WORD if rules.wide_words else kernel.ASCII_WORD
    return kernel.ANYWHERE


def _exact_needle(string: bytes) -> Needle:
    return tuple((bytes([byte]),) for byte in string[-_MAX_NEEDLE_LENGTH:])


def _caseless_needles(literals: list[str], rules: Rules) -> Clause:
    perl = rules.syntax == PERL
    variants = {
        char: tuple(map(needles.encode, needles.case_variants(char, rules.utf8, perl)))
        for char in set().union(*literals)
    }
    return [tuple(map(variants.__getitem__, literal)) for literal in literals]


def _make_sieve(clause: Clause, eol: int) -> kernel.Literals:
    """A quick finder of the lines that may satisfy the clause."""
    parts = [
        needles.longest_part(needle[-_MAX_NEEDLE_LENGTH:], _SPELLINGS_EACH) for needle in clause
    ]
    strings = [string for part in parts for string in needles.spellings(part)]
    return kernel.Literals(strings, True, kernel.ANYWHERE, eol)
