"""What is wanted of the selected lines. Asking for less lets a search do less."""

from __future__ import annotations

from bwzip.text.reading import NUMBERS, OFFSETS


class Needs:
    """`before` and `after` are lines of context. With `any_line`, one selected line is enough.

    Unless it `keeps_nuls`, a search may shorten a long run of NULs within a line.
    """

    __slots__ = ("after", "any_line", "before", "detail", "keeps_nuls")

    def __init__(
        self,
        detail: int = OFFSETS,
        before: int = 0,
        after: int = 0,
        any_line: bool = False,
        keeps_nuls: bool = True,
    ) -> None:
        self.detail = max(detail, NUMBERS) if before or after else detail
        self.before = before
        self.after = after
        self.any_line = any_line
        self.keeps_nuls = keeps_nuls or before > 0 or after > 0

    def with_detail(self, detail: int) -> Needs:
        return Needs(
            max(detail, self.detail), self.before, self.after, self.any_line, self.keeps_nuls
        )
