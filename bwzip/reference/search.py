"""The FM-index of a block: backward search finds rows, and walks turn rows into text."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice
from typing import NamedTuple, TypeAlias

from bwzip.errors import BWZError
from bwzip.reference.bits import in_range
from bwzip.reference.body import Body
from bwzip.reference.occ import Occ
from bwzip.reference.samples import LF

# Rows first..stop-1. Each is one occurrence.
Rows: TypeAlias = tuple[int, int]


class Place(NamedTuple):
    """A suffix: its offset in the text, the LFs before it, and its row."""

    offset: int
    line: int
    row: int


class Search:
    def __init__(self, body: Body) -> None:
        self._body = body
        self._head = body.head
        self._occ = Occ(body)

    def find(self, needle: Sequence[Sequence[bytes]], max_branches: int) -> list[Rows]:
        """Backward search, for one of the given alternatives at each position."""
        ranges = [(0, self._head.text_size + 1)]
        for alternatives in reversed(needle):
            longer = _merge([self._narrow(rows, text) for rows in ranges for text in alternatives])
            if len(longer) > max_branches:
                break
            ranges = longer
        return [(max(first, 1), stop) for first, stop in ranges]

    def _narrow(self, rows: Rows, prefix: bytes) -> Rows:
        """The rows of the suffixes that are `prefix` and then one of `rows`."""
        first, stop = rows
        for byte in reversed(prefix):
            if first < stop:
                first, stop = self._occ.prepend(byte, first), self._occ.prepend(byte, stop)
        return first, stop

    def locate(self, ranges: Sequence[Rows]) -> list[Place]:
        """Step back from each row to one whose place is known, counting steps and LFs."""
        rows = [row for first, stop in _merge(ranges) for row in range(first, stop)]
        wanted = set(rows)
        known = {place.row: place for place in self._sampled} if rows else {}
        for row in rows:
            # Wanted rows that the walk passes are placed too, so no step is ever taken twice.
            passed, steps, newlines = [], 0, 0
            while row not in known:
                if row in wanted:
                    passed.append((row, steps, newlines))
                byte, row = self._occ.step_back(row)
                steps = in_range(steps + 1, 1, self._head.sample_interval, "a walk to a sample")
                newlines += byte == LF
            end = known[row]
            in_range(end.offset + steps, 0, self._head.text_size - 1, "an offset")
            for row, steps_then, newlines_then in passed:
                offset, line = end.offset + steps - steps_then, end.line + newlines - newlines_then
                known[row] = Place(offset, line, row)
        return sorted(known[row] for row in rows)

    def lines(self, ranges: Sequence[Rows], max_length: int) -> list[tuple[int, int, bytes]] | None:
        lines = []
        covered = 0
        for offset, number, row in self.locate(ranges):
            if offset < covered:
                continue
            before = _through_lf(self._backward(row, offset), max_length).removesuffix(b"\n")
            line = before[::-1] + _through_lf(self._forward(row, offset), max_length)
            if len(line) > max_length:
                return None
            lines.append((offset - len(before), number, line))
            covered = offset - len(before) + len(line)
        return lines

    def extract(self, start: int, stop: int) -> bytes:
        """Walk on from the sample before the range, or back from the end if that is nearer."""
        size, interval = self._head.text_size, self._head.sample_interval
        if size - stop <= start % interval:
            return bytes(islice(self._backward(0, size), size - stop, size - start))[::-1]
        offset, _, row = self._sampled[start // interval] if start >= interval else self._start
        return bytes(islice(self._forward(row, offset), start - offset, stop - offset))

    def line_start(self, line: int) -> int:
        if line == 0:
            return 0
        nearest = bisect_left(self._sampled, line, key=lambda place: place.line) - 1
        offset, newlines, row = self._sampled[nearest]
        for byte in islice(self._forward(row, offset), self._head.sample_interval):
            offset, newlines = offset + 1, newlines + (byte == LF)
            if newlines == line:
                return offset
        raise BWZError("damaged block: its samples are wrong")

    @property
    def _start(self) -> Place:
        return Place(0, 0, self._head.primary)

    @cached_property
    def _sampled(self) -> list[Place]:
        """The start of the text, and every sample."""
        samples, interval = self._body.samples, self._head.sample_interval
        lines = accumulate(sample.newlines for sample in samples)
        offsets = range(interval, self._head.text_size, interval)
        return [self._start, *map(Place, offsets, lines, (sample.row for sample in samples))]

    def _backward(self, row: int, offset: int) -> Iterator[int]:
        """The bytes before a suffix, from the nearest to the first of the text."""
        for _ in range(offset):
            if row == self._head.primary:
                raise BWZError("damaged block: a walk meets the start of the text too soon")
            byte, row = self._occ.step_back(row)
            yield byte

    def _forward(self, row: int, offset: int) -> Iterator[int]:
        """The bytes of a suffix."""
        for _ in range(offset, self._head.text_size):
            if row == 0:
                raise BWZError("damaged block: a walk meets the end of the text too soon")
            byte, row = self._occ.step_forward(row)
            yield byte


def _merge(ranges: Sequence[Rows]) -> list[Rows]:
    """The same rows, as ranges that are sorted, apart and not empty."""
    merged: list[Rows] = []
    for first, stop in sorted(rows for rows in ranges if rows[0] < rows[1]):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], stop))
        else:
            merged.append((first, stop))
    return merged


def _through_lf(walk: Iterator[int], limit: int) -> bytes:
    """Bytes up to and with the first LF. It gives up once there are more than `limit`."""
    taken = bytearray()
    for byte in walk:
        taken.append(byte)
        if byte == LF or len(taken) > limit:
            break
    return bytes(taken)
