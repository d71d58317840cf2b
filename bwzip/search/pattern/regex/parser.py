"""What the parsers share: a cursor over the pattern, and the building of character sets."""

from __future__ import annotations

from bwzip.search.pattern.regex import charsets, tree
from bwzip.search.pattern.rules import PERL, PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.regex.tree import Node, Ranges
    from bwzip.search.pattern.rules import Rules


class Parser:
    """Reads the patterns of one query. This base class takes each as a fixed string."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.ignore_case = rules.ignore_case
        self.pattern = ""
        self.at = self.depth = 0
        self.groups = self.earlier_groups = 0
        self._literals: dict[tuple[str, bool], Node] = {}

    def parse(self, pattern: str) -> Node:
        self.pattern, self.at = pattern, 0
        self.earlier_groups = self.groups
        self.ignore_case = self.rules.ignore_case
        return self.read_pattern()

    def read_pattern(self) -> Node:
        return tree.concat([self.literal(char) for char in self.pattern])

    def sees(self, *words: str) -> bool:
        return self.pattern.startswith(words, self.at)

    def accept(self, word: str) -> bool:
        found = self.sees(word)
        self.at += len(word) * found
        return found

    def at_end(self) -> bool:
        return self.at >= len(self.pattern)

    def take(self, complaint: str) -> str:
        if self.at_end():
            raise PatternError(complaint)
        self.at += 1
        return self.pattern[self.at - 1]

    def take_until(self, closer: str, complaint: str) -> str:
        start, stop = self.at, self.pattern.find(closer, self.at)
        if stop < 0:
            raise PatternError(complaint)
        self.at = stop + len(closer)
        return self.pattern[start:stop]

    def take_while(self, allowed: str, most: int = 10) -> str:
        start = self.at
        while self.at - start < most and self.sees(*allowed):
            self.at += 1
        return self.pattern[start : self.at]

    def take_bounds(self) -> tuple[int | None, int | None] | None:
        """The "2,5" of a repeat, with None for a number left out. None if there is nothing."""
        least = self.take_while("0123456789")
        if not self.accept(","):
            return (int(least), int(least)) if least else None
        most = self.take_while("0123456789")
        return int(least) if least else None, int(most) if most else None

    def enter(self) -> None:
        self.depth += 1
        tree.check_depth(self.depth)

    def literal(self, char: str) -> Node:
        key = (char, self.ignore_case)
        if key not in self._literals:
            as_written = char if self.ignore_case == self.rules.ignore_case else None
            ranges = self.fold([(ord(char), ord(char) + 1)])
            self._literals[key] = tree.Chars(ranges, literal=as_written)
        return self._literals[key]

    def char_range(self, first: str, last: str) -> tuple[int, int]:
        if last < first:
            raise PatternError(f"the range {first}-{last} is out of order")
        return ord(first), ord(last) + 1

    def posix_class(self, name: str) -> str:
        if name not in charsets.POSIX_CLASSES:
            raise PatternError(f"unknown character class [:{name}:]")
        return "alpha" if self.ignore_case and name in ("lower", "upper") else name

    def fold(self, ranges: Ranges) -> Ranges:
        """The ranges in order, with the other cases of their letters if case is ignored."""
        if not self.ignore_case:
            return charsets.union(ranges)
        return charsets.with_case_variants(ranges, self.rules.utf8, self.rules.syntax == PERL)
