"""Walks in a block in line order. A row is a prefix of a line, and row i starts line i."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, count, islice

from bwzip.errors import BWZError
from bwzip.reference.bits import in_range
from bwzip.reference.line_bwt import BYTE_OF_SYMBOL, LF, SYMBOL_OF_BYTE
from bwzip.reference.walks import Needle, Place, Rows, Walks, merge


class LineWalks(Walks):
    def _as_symbols(self, needle: Needle) -> Needle:
        """No prefix of a line holds an LF."""
        return [
            [text.translate(SYMBOL_OF_BYTE) for text in alternatives if LF not in text]
            for alternatives in needle
        ]

    def locate(self, ranges: Sequence[Rows]) -> list[Place]:
        """Shorten each prefix until it is empty, or one that was placed before."""
        rows = [row for first, stop in merge(ranges) for row in range(first, stop)]
        known: dict[int, Place] = {}
        for row in rows:
            passed = []
            while row not in known and row >= self._head.totals[0]:
                passed.append(row)
                in_range(len(passed), 1, self._head.text_size, "a walk to the start of a line")
                _, row = self.occ.step_forward(row)
            if row not in known:
                known[row] = Place(self.line_start(row), row, row)
            offset, line, _ = known[row]
            in_range(offset + len(passed), 0, self._head.text_size, "an offset")
            for steps, row in enumerate(reversed(passed), 1):
                known[row] = Place(offset + steps, line, row)
        return sorted(known[row] for row in rows)

    def extract(self, start: int, stop: int) -> bytes:
        sample = bisect_right(self._sampled, start) - 1
        offset = self._sampled[sample]
        text = self._bytes_from(sample * self._head.sample_interval)
        return bytes(islice(text, start - offset, stop - offset))

    def line_start(self, line: int) -> int:
        sample = min(line // self._head.sample_interval, self._head.samples)
        between = range(sample * self._head.sample_interval, line)
        return self._sampled[sample] + sum(len(bytes(self._line(number))) for number in between)

    def landmark(self, offset: int) -> tuple[int, int]:
        sample = bisect_right(self._sampled, offset) - 1
        return self._sampled[sample], sample * self._head.sample_interval

    @cached_property
    def _sampled(self) -> list[int]:
        """The offset of the first line, and of every sampled one."""
        sizes = (sample.amount + self._head.sample_interval for sample in self._body.samples)
        return list(accumulate(sizes, initial=0))

    def _bytes_from(self, line: int) -> Iterator[int]:
        for number in count(line):
            if number >= self._head.totals[0]:
                raise BWZError("damaged block: a walk meets the end of the text too soon")
            yield from self._line(number)

    def _line(self, row: int) -> Iterator[int]:
        for _ in range(self._head.column_size):
            symbol, row = self.occ.step_back(row)
            yield BYTE_OF_SYMBOL[symbol]
            if not symbol:
                return
        raise BWZError("damaged block: a line has no end")
