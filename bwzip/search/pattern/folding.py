"""Finds many strings in any case and any script in one pass, by folding the text first."""

from __future__ import annotations

from functools import cache
from struct import pack

from bwzip.search.pattern.literals import LiteralMatcher
from bwzip.search.pattern.needles import encode
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from bwzip.search.pattern.matcher import Matcher


def fold_table(cases: Iterable[Iterable[str]]) -> dict[int, int] | None:
    """From each character to one of its cases. None if two sets of cases differ but overlap."""
    sets = {frozenset(map(ord, variants)) for variants in cases}
    table = {code: min(codes) for codes in sets for code in codes}
    return table if len(table) == sum(map(len, sets)) else None


class FoldedLiterals:
    """A text in which a fold would change a character's size goes to the `general` matcher."""

    def __init__(
        self,
        literals: list[str],
        table: dict[int, int],
        bounds: int,
        eol: int,
        general: Callable[[], Matcher],
    ) -> None:
        strings = [encode(literal.translate(table)) for literal in literals]
        self._literals = LiteralMatcher(strings, False, bounds, eol)
        self._general = cache(general)
        changed = {code: folded for code, folded in table.items() if code != folded}
        edges = sorted({0, *changed, *(code + 1 for code in changed)})
        self._map = b"".join(pack("II", code, changed.get(code, 0)) for code in edges)

    def select(self, text: bytes) -> bytes:
        folded = kernel.replace_characters(text, self._map)
        return self._general().select(text) if folded is None else self._literals.select(folded)

    def spans(self, text: bytes, selected: bytes) -> Iterator[bytes]:
        if (folded := kernel.replace_characters(text, self._map)) is None:
            return self._general().spans(text, selected)
        return self._literals.spans(folded, selected)
