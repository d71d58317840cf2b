"""The twin of `logs/records.c`."""

import struct
from bisect import bisect_right
from itertools import pairwise

from bwzip.kernels.plain_lines import each_line, unpack

OVERLAPPING, APART, STARTING_IN = range(3)


def cut(text: bytes, first_lines: bytes, eol: int) -> bytes:
    edges = sorted({0, len(text), *(start for start, _ in each_line(text, first_lines, eol))})
    return b"".join(struct.pack("qq", *record) for record in pairwise(edges))


def pick(records: bytes, runs: bytes, relation: int) -> bytes:
    edges = memoryview(runs).cast("q")

    def is_kept(start: int, stop: int) -> bool:
        place = bisect_right(edges, start)
        if relation == STARTING_IN:
            return place % 2 == 1
        overlaps = place % 2 == 1 or (place < len(edges) and edges[place] < stop)
        return overlaps == (relation == OVERLAPPING)

    return b"".join(struct.pack("qq", *record) for record in unpack(records) if is_kept(*record))
