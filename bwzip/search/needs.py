"""What a sink wants to know of the selected lines. Asking for less lets a search do less."""

from __future__ import annotations

from bwzip.text.reading import NUMBERS, OFFSETS

# Which selected lines must have `times`: those from the first stamp on, or those above it too.
NO_TIMES, STAMPED_TIMES, EVERY_TIME = range(3)


class Needs:
    """The same lines are selected whatever the needs; they only say what may be left unread.

    `detail` is one of the levels in `text/reading.py`. `before` and `after` are lines of context.
    With `any_line`, one selected line of a haystack is enough. Unless it `keeps_nuls`, a search may
    shorten a long run of NULs within a line. With `misses`, the sink also wants to hear of the
    members of an archive that the index has ruled out.
    """

    __slots__ = ("after", "any_line", "before", "detail", "keeps_nuls", "misses", "times")

    def __init__(
        self,
        detail: int = OFFSETS,
        before: int = 0,
        after: int = 0,
        *,
        any_line: bool = False,
        keeps_nuls: bool = True,
        misses: bool = False,
        times: int = NO_TIMES,
    ) -> None:
        self.before = before
        self.after = after
        # Only line numbers tell whether two groups of context touch.
        self.detail = max(detail, NUMBERS) if self.has_context else detail
        self.any_line = any_line
        self.keeps_nuls = keeps_nuls or self.has_context
        self.misses = misses
        self.times = times

    @property
    def has_context(self) -> bool:
        return self.before > 0 or self.after > 0

    def replace(self, **changes: int) -> Needs:
        copy = Needs()
        for name in self.__slots__:
            setattr(copy, name, changes.get(name, getattr(self, name)))
        return copy

    def with_detail(self, detail: int) -> Needs:
        """The same, with at least this much detail."""
        return self.replace(detail=detail) if detail > self.detail else self
