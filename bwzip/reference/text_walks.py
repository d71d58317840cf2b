"""Walks in a block in text order. A row is a suffix, and samples tie some rows to the text."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, islice

from bwzip.errors import BWZError
from bwzip.reference.bits import in_range
from bwzip.reference.line_bwt import LF
from bwzip.reference.walks import Needle, Place, Rows, Walks, merge


class TextWalks(Walks):
    def _as_symbols(self, needle: Needle) -> Needle:
        """The search runs backwards."""
        return [[text[::-1] for text in alternatives] for alternatives in reversed(needle)]

    def locate(self, ranges: Sequence[Rows]) -> list[Place]:
        """Step back from each row to one whose place is known, counting steps and LFs."""
        rows = [row for first, stop in merge(ranges) for row in range(first, stop)]
        wanted = set(rows)
        known = {place.row: place for place in self._sampled} if rows else {}
        for row in rows:
            # Wanted rows that the walk passes are placed too, so no step is ever taken twice.
            passed, steps, newlines = [], 0, 0
            while row not in known:
                if row in wanted:
                    passed.append((row, steps, newlines))
                byte, row = self.occ.step_back(row)
                steps = in_range(steps + 1, 1, self._head.sample_interval, "a walk to a sample")
                newlines += byte == LF
            end = known[row]
            in_range(end.offset + steps, 0, self._head.text_size - 1, "an offset")
            for row, steps_then, newlines_then in passed:
                offset, line = end.offset + steps - steps_then, end.line + newlines - newlines_then
                known[row] = Place(offset, line, row)
        return sorted(known[row] for row in rows)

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

    def landmark(self, offset: int) -> tuple[int, int]:
        place = self._sampled[min(offset // self._head.sample_interval, self._head.samples)]
        return place.offset, place.line

    @property
    def _start(self) -> Place:
        return Place(0, 0, self._head.primary)

    @cached_property
    def _sampled(self) -> list[Place]:
        """The start of the text, and every sample."""
        samples, interval = self._body.samples, self._head.sample_interval
        lines = accumulate(sample.amount for sample in samples)
        offsets = range(interval, self._head.text_size, interval)
        return [self._start, *map(Place, offsets, lines, (sample.row for sample in samples))]

    def _backward(self, row: int, offset: int) -> Iterator[int]:
        """The bytes before a suffix, from the nearest to the first of the text."""
        for _ in range(offset):
            if row == self._head.primary:
                raise BWZError("damaged block: a walk meets the start of the text too soon")
            byte, row = self.occ.step_back(row)
            yield byte

    def _forward(self, row: int, offset: int) -> Iterator[int]:
        """The bytes of a suffix."""
        for _ in range(offset, self._head.text_size):
            if row == 0:
                raise BWZError("damaged block: a walk meets the end of the text too soon")
            byte, row = self.occ.step_forward(row)
            yield byte
