"""What the index of a block answers in either order, built on four walks that differ by order."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from struct import pack
from typing import NamedTuple, TypeAlias

from bwzip.reference.body import Body
from bwzip.reference.occ import Occ

# Rows first..stop-1. Each is one occurrence.
Rows: TypeAlias = tuple[int, int]
Needle: TypeAlias = Sequence[Sequence[bytes]]

ANY_ORDER, IN_ORDER, NUMBERS, OFFSETS = range(4)


class Place(NamedTuple):
    """A row, with its offset in the text and the LFs before it."""

    offset: int
    line: int
    row: int


class Walks(ABC):
    def __init__(self, body: Body) -> None:
        self._body = body
        self._head = body.head
        self.occ = Occ(body)

    @abstractmethod
    def locate(self, ranges: Sequence[Rows]) -> list[Place]:
        """The places of the rows, in the order of the text."""

    @abstractmethod
    def extract(self, start: int, stop: int) -> bytes: ...

    @abstractmethod
    def line_start(self, line: int) -> int: ...

    @abstractmethod
    def landmark(self, offset: int) -> tuple[int, int]:
        """The offset of the last sample at or before this one, and the LFs before that sample."""

    @abstractmethod
    def _as_symbols(self, needle: Needle) -> Needle:
        """The needle in the symbols of the column, in the order in which a search takes them."""

    def find(self, needle: Needle, max_branches: int) -> list[Rows]:
        """Narrow the rows by one of the given alternatives at each position."""
        ranges = [(0, self._head.rows.stop)]
        for alternatives in self._as_symbols(needle):
            longer = merge([self._narrow(rows, text) for rows in ranges for text in alternatives])
            if len(longer) > max_branches:
                break
            ranges = longer
        return [(max(first, self._head.rows.start), stop) for first, stop in ranges]

    def _narrow(self, rows: Rows, symbols: bytes) -> Rows:
        first, stop = rows
        for symbol in symbols:
            if first < stop:
                first, stop = self.occ.prepend(symbol, first), self.occ.prepend(symbol, stop)
        return first, stop

    def hit_lines(self, ranges: Sequence[Rows], first_line: int) -> list[int]:
        """The numbers of the ended lines, from `first_line` on, that hold the rows."""
        numbers = {place.line for place in self.locate(ranges)}
        return sorted(number for number in numbers if first_line <= number < self._head.newlines)

    def continuations(self, ranges: Sequence[Rows], ahead: int, allowed: bytes) -> Iterator[bytes]:
        """`ahead` is how far the end of an occurrence lies from its row's place."""
        for offset, line, _ in self.locate(ranges):
            stop = (
                self.line_start(line + 1) - 1
                if line < self._head.newlines
                else self._head.text_size
            )
            rest = self.extract(offset + ahead, stop) if offset + ahead < stop else b""
            yield rest[: (rest.translate(allowed) + b"\0").index(0) + 2] + b"\n"

    def lines(
        self, ranges: Sequence[Rows], before: int, after: int, skip: int
    ) -> Iterator[tuple[int, int, bytes]]:
        """The number, offset and text of each stretch of lines that follow each other."""
        first_line = int(skip < 0)
        wanted = [
            (max(number - before, first_line), min(number + after + 1, self._head.newlines))
            for number in {place.line for place in self.locate(ranges)}
        ]
        for first, stop in merge(wanted):
            end = self.line_start(stop)
            start = self.line_start(first) if first else min(skip, self.line_start(1) - 1)
            yield first, start, self.extract(start, end)


def pack_lines(
    stretches: Iterable[tuple[int, int, bytes]], detail: int, line: int, offset: int
) -> tuple[bytes, bytes]:
    text, places = bytearray(), bytearray()
    for number, start, lines in stretches:
        if detail >= NUMBERS:
            places += pack(
                "3q", len(text), line + number, offset + start if detail > NUMBERS else -1
            )
        text += lines
    return bytes(text), bytes(places)


def merge(ranges: Sequence[Rows]) -> list[Rows]:
    """The same rows, as ranges that are sorted, apart and not empty."""
    merged: list[Rows] = []
    for first, stop in sorted(rows for rows in ranges if rows[0] < rows[1]):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], stop))
        else:
            merged.append((first, stop))
    return merged
