"""Fixed strings as a matcher."""

from __future__ import annotations

from bwzip.text.spans import batches, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator


class LiteralMatcher:
    def __init__(self, strings: list[bytes], fold: bool, bounds: int, eol: int) -> None:
        self._literals = kernel.Literals(strings, fold, bounds, eol)
        self.select = self._literals.select

    def spans(self, text: bytes, selected: bytes) -> Iterator[bytes]:
        return batches(lambda start, most: self._literals.spans(text, selected, start, most))
