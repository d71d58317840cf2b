"""Prints selected lines with the lines round them, which may lie in other chunks."""

from __future__ import annotations

from bwzip.text import spans
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.search.needs import Needs
    from bwzip.text.chunks import Chunk


class Context:
    """Give it the chunks of one file in order. It calls `show` with the lines to print of each."""

    def __init__(
        self,
        needs: Needs,
        eol: int,
        begin_group: Callable[[], None],
        show: Callable[[Chunk, bytes], None],
    ) -> None:
        self._needs = needs
        self._eol = eol
        self._begin_group = begin_group
        self._show = show
        # The unprinted ends of recent chunks, each with its start and its number of lines. They
        # are printed if a line near the start of a later chunk is selected.
        self._held: list[tuple[Chunk, int, int]] = []
        self._held_lines = 0
        self._owed = 0  # The lines of trailing context that are still to be printed.
        self._next_line: int | None = None  # The line that would follow the last chunk.
        self._unbroken = False  # Whether the line before the held ones was printed.

    def take(self, chunk: Chunk) -> None:
        text, eol, needs = chunk.text, self._eol, self._needs
        if chunk.line != self._next_line:
            self._held, self._held_lines, self._owed, self._unbroken = [], 0, 0, False
        self._next_line = chunk.line_at(len(text), eol)

        reach = (needs.before, needs.after, self._owed)
        shown = kernel.widen(text, chunk.selected, *reach, eol, chunk.all_places())
        if shown:
            if spans.first_start(shown) > 0:
                self._begin_group()
            elif not self._owed:
                self._print_held(
                    needs.before - text.count(eol, 0, spans.first_start(chunk.selected))
                )
            self._show(chunk, shown)
            self._held, self._held_lines, self._unbroken = [], 0, True

        if chunk.selected:
            self._owed = needs.after - text.count(eol, spans.last_stop(chunk.selected))
        else:
            self._owed -= self._next_line - chunk.line
        self._owed = max(self._owed, 0)
        self._hold(chunk, spans.last_stop(shown) if shown else 0)

    def _hold(self, chunk: Chunk, start: int) -> None:
        """Keep the unprinted end of a chunk for as long as it may be wanted as context."""
        if start <= chunk.last_stretch() > 0:
            start, self._held, self._held_lines = chunk.last_stretch(), [], 0
            self._unbroken = False
        if start < len(chunk.text):
            lines = kernel.count_lines(chunk.text, spans.span(start, len(chunk.text)), self._eol)
            self._held.append((chunk, start, lines))
            self._held_lines += lines
        self._forget_all_but(self._needs.before)

    def _forget_all_but(self, wanted: int) -> None:
        while self._held_lines > wanted:
            chunk, start, lines = self._held.pop(0)
            self._unbroken = False
            kept = max(lines - (self._held_lines - wanted), 0)
            self._held_lines -= lines - kept
            if kept:
                start = kernel.skip_lines(chunk.text, len(chunk.text), -kept, self._eol)
                self._held.insert(0, (chunk, start, kept))

    def _print_held(self, wanted: int) -> None:
        self._forget_all_but(wanted)
        if not self._unbroken:
            self._begin_group()
        for chunk, start, _ in self._held:
            self._show(chunk, spans.span(start, len(chunk.text)))
