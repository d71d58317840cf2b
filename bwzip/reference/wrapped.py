"""Searches that know of the ends of lines. `kernels/codec/search/wrapped.c` explains the method."""

from collections.abc import Iterator
from typing import NamedTuple

from bwzip.reference.head import Head
from bwzip.reference.line_bwt import BYTE_OF_SYMBOL, LF, SYMBOL_OF_BYTE
from bwzip.reference.occ import Occ, TooCostlyError
from bwzip.reference.walks import Rows, merge

_BLANKS = b" \t\r"


class Needle(NamedTuple):
    letters: bytes
    loose_bits: bytes
    mismatches: int
    crosses_lines: bool


class _Path(NamedTuple):
    """A range of rows, and what the search has used up on its way there."""

    rows: Rows
    letters: int = 0
    mismatches: int = 0
    started_line: bool = False


class WrappedSearch:
    def __init__(self, occ: Occ, head: Head, by_lines: bool) -> None:
        self._occ = occ
        self._head = head
        self._by_lines = by_lines
        self._symbols = [symbol for symbol, total in enumerate(head.totals) if total]

    def find(self, needle: Needle) -> list[Rows]:
        """Each rank counts as one of the Occ's steps."""
        paths = [_Path((0, self._head.rows.stop))]
        if self._by_lines and needle.crosses_lines:
            starts = (0, self._head.totals[0])
            middle = len(needle.letters) // 2
            paths += [_Path(starts, before, started_line=True) for before in range(1, middle + 1)]
        found = []
        while paths:
            path = paths.pop()
            if path.letters == len(needle.letters):
                found.append(path.rows)
                continue
            for symbol in self._symbols:
                byte = BYTE_OF_SYMBOL[symbol] if self._by_lines else symbol
                if not (longer := self._take(needle, byte, path)):
                    continue
                rows = self._narrow(symbol, path.rows)
                if not (self._by_lines and byte == LF):
                    paths += [longer._replace(rows=rows)] * (rows[0] < rows[1])
                elif path.started_line:
                    paths += [path._replace(rows=start) for start in self._next_lines(rows)]
                else:
                    found += [(row, row + 1) for row in self._line_ends(rows)]
        return merge(found)

    def count_at_edges(self, string: bytes) -> int:
        first, stop = 0, self._head.rows.stop
        if self._by_lines and len(string) > 1 and string[0] == LF:
            first, stop, string = 1, self._head.totals[0], string[1:]
        for symbol in string.translate(SYMBOL_OF_BYTE) if self._by_lines else string[::-1]:
            first, stop = self._occ.prepend(symbol, first), self._occ.prepend(symbol, stop)
        return max(stop - first, 0)

    def _take(self, needle: Needle, byte: int, path: _Path) -> _Path | None:
        """The path with what the byte uses up. None if it cannot come next."""
        size = len(needle.letters)
        if byte == LF:
            may_end = path.letters > (size // 2 if self._by_lines else 0)
            return path if needle.crosses_lines and may_end else None
        if byte in _BLANKS:
            return path if path.letters else None
        at = path.letters if self._by_lines else size - 1 - path.letters
        mismatches = path.mismatches + bool((byte ^ needle.letters[at]) & ~needle.loose_bits[at])
        longer = path._replace(letters=path.letters + 1, mismatches=mismatches)
        return longer if mismatches <= needle.mismatches else None

    def _narrow(self, symbol: int, rows: Rows) -> Rows:
        self._occ.steps_left -= 2
        if self._occ.steps_left < 0:
            raise TooCostlyError
        return self._occ.prepend(symbol, rows[0]), self._occ.prepend(symbol, rows[1])

    def _line_ends(self, images: Rows) -> list[int]:
        """The rows from which a step over a line feed leads to these."""
        return [self._occ.step_forward(image)[1] for image in range(*images)]

    def _next_lines(self, images: Rows) -> Iterator[Rows]:
        """The starts of the lines that follow those which end there."""
        lines = self._head.totals[0]
        for row in self._line_ends(images):
            while row >= lines:
                _, row = self._occ.step_forward(row)
            if row + 1 < lines:
                yield row + 1, row + 2
