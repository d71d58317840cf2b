"""Occ on a coded body, and the steps through the text that it gives.

Occ(c, row) is how often c occurs in the BWT before the row: a superbucket's count, plus those of
its earlier buckets, plus a count in one decoded bucket. C[c] + Occ(c, row) is then the row that
the suffix has, or would have, with c put in front of it. In line order the same step puts c
after a prefix, so there `step_back` goes forward in the text.
"""

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate
from math import inf

from bwzip.reference import bwt
from bwzip.reference.bits import in_range
from bwzip.reference.body import Body
from bwzip.reference.rle import Runs


class TooCostlyError(Exception):
    """A walk has used up its steps."""


class DecodedBucket:
    """Answers for one bucket's positions, and occurrences in it, counted from its start."""

    def __init__(self, runs: Runs) -> None:
        self._heads = runs.heads
        self._starts = list(accumulate(runs.lengths.tolist(), initial=0))
        # For each byte: where each of its runs starts, and how often it occurs before each.
        self._run_starts: dict[int, list[int]] = defaultdict(list)
        self._counts: dict[int, list[int]] = defaultdict(lambda: [0])
        for byte, start, stop in zip(runs.heads, self._starts, self._starts[1:], strict=False):
            self._run_starts[byte].append(start)
            self._counts[byte].append(self._counts[byte][-1] + stop - start)

    def byte_at(self, position: int) -> int:
        return self._heads[bisect_right(self._starts, position) - 1]

    def count_before(self, byte: int, position: int) -> int:
        starts, counts = self._run_starts[byte], self._counts[byte]
        run = bisect_right(starts, position) - 1
        return min(counts[run] + position - starts[run], counts[run + 1]) if run >= 0 else 0

    def position_of(self, byte: int, occurrence: int) -> int:
        starts, counts = self._run_starts[byte], self._counts[byte]
        run = bisect_right(counts, in_range(occurrence, 0, counts[-1] - 1, "a count")) - 1
        return starts[run] + occurrence - counts[run]


class Occ:
    """Reads the pieces that each answer needs, and keeps them."""

    def __init__(self, body: Body) -> None:
        self._body = body
        self._head = body.head
        self._first_rows = list(accumulate(self._head.totals, initial=self._head.rows.start))  # C
        self._superbuckets: dict[int, tuple[list[int], list[list[int]]]] = {}
        self._buckets: dict[int, DecodedBucket] = {}
        self.steps_left = inf

    def prepend(self, byte: int, row: int) -> int:
        """C[byte] + Occ(byte, row), for a row from 0 to n + 1."""
        position, total = bwt.position_of(row, self._head.primary), self._head.totals[byte]
        if position == 0 or total == 0:
            return self._first_rows[byte]
        if position == self._head.column_size:
            return self._first_rows[byte] + total
        bucket, before, inside = self._bucket_at(position)
        count = before[byte] + bucket.count_before(byte, inside)
        return self._first_rows[byte] + in_range(count, 0, total, "a count")

    def step_back(self, row: int) -> tuple[int, int]:
        """The byte before the row's suffix, and the row of the suffix that starts with it."""
        self._count_step()
        position = bwt.position_of(row, self._head.primary)
        bucket, before, inside = self._bucket_at(position)
        byte = bucket.byte_at(inside)
        count = before[byte] + bucket.count_before(byte, inside)
        in_range(count, 0, self._head.totals[byte] - 1, "a count")
        return byte, self._first_rows[byte] + count

    def step_forward(self, row: int) -> tuple[int, int]:
        """The first byte of the row's suffix, and the row of the rest: `step_back` undone."""
        self._count_step()
        byte = bisect_right(self._first_rows, row) - 1
        occurrence = row - self._first_rows[byte]
        superbucket = -1 + bisect_right(
            range(self._head.superbuckets),
            occurrence,
            key=lambda number: self._body.snapshot(number).before[byte],
        )
        starts, befores = self._superbucket(superbucket)
        place = bisect_right(befores, occurrence, key=lambda before: before[byte]) - 1
        bucket = self._bucket(superbucket, place)
        position = starts[place] + bucket.position_of(byte, occurrence - befores[place][byte])
        return byte, bwt.row_at(position, self._head.primary)

    def _count_step(self) -> None:
        self.steps_left -= 1
        if self.steps_left < 0:
            raise TooCostlyError

    def _bucket_at(self, position: int) -> tuple[DecodedBucket, list[int], int]:
        """The bucket that holds a position, the counts before it, and the position within it."""
        superbucket = bisect_right(self._body.positions, position) - 1
        starts, befores = self._superbucket(superbucket)
        place = bisect_right(starts, position) - 1
        return self._bucket(superbucket, place), befores[place], position - starts[place]

    def _superbucket(self, superbucket: int) -> tuple[list[int], list[list[int]]]:
        """For each of its buckets: its first position, and the 256 counts before it."""
        if superbucket not in self._superbuckets:
            snapshot = self._body.snapshot(superbucket)
            starts, befores = [self._body.positions[superbucket]], [snapshot.before]
            for summary in snapshot.buckets[:-1]:
                starts.append(starts[-1] + sum(summary.counts))
                befores.append(befores[-1].copy())
                for byte, count in zip(summary.state, summary.counts, strict=True):
                    befores[-1][byte] += count
            self._superbuckets[superbucket] = starts, befores
        return self._superbuckets[superbucket]

    def _bucket(self, superbucket: int, place: int) -> DecodedBucket:
        bucket = superbucket * self._head.superbucket_buckets + place
        if bucket not in self._buckets:
            self._buckets[bucket] = DecodedBucket(self._body.runs(bucket))
        return self._buckets[bucket]
