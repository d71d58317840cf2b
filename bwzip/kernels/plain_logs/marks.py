"""The twin of `logs/marks.c` and `logs/bind_marks.c`."""

from array import array
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable

from bwzip.kernels.plain_lines import each_line, pack_joined, unpack
from bwzip.kernels.stamps import ENTRY, MARK, NONE, UNKNOWN_TAG


def resolve(entries: bytes, rule_for: Callable[[int, int], tuple[int, int, int]]) -> bytes:
    marks, ruled, (low, high, shift) = [], UNKNOWN_TAG, (0, 0, 0)
    for start, tag, value in ENTRY.iter_unpack(entries):
        if tag != UNKNOWN_TAG and not (tag == ruled and low <= value < high):
            ruled, (low, high, shift) = tag, rule_for(tag, value)
        marks.append(MARK.pack(start, NONE if tag == UNKNOWN_TAG else value + shift))
    return b"".join(marks)


def in_range(marks: bytes, size: int, since: int, until: int) -> bytes:
    starts, times = _columns(marks)
    stretches = zip(starts, [*starts[1:], size], times, strict=False)
    return pack_joined(
        (start, stop)
        for start, stop, time in stretches
        if start < stop and time != NONE and since <= time < until
    )


def marked(text: bytes, marks: bytes, eol: int) -> bytes:
    starts = _columns(marks)[0]
    return pack_joined((start, text.find(eol, start) + 1 or len(text)) for start in starts)


def marks_between(marks: bytes, start: int, stop: int) -> bytes:
    starts, times = _columns(marks)
    within = range(max(bisect_right(starts, start) - 1, 0), bisect_left(starts, stop))
    return b"".join(MARK.pack(max(starts[i] - start, 0), times[i]) for i in within if start < stop)


def times_of(text: bytes, marks: bytes, spans: bytes, by_line: bool, eol: int) -> bytes:
    starts, times = _columns(marks)
    parts = each_line(text, spans, eol) if by_line else unpack(spans)
    passed = (bisect_right(starts, start) for start, _ in parts)
    return array("q", [times[count - 1] if count else NONE for count in passed]).tobytes()


def extremes(times: bytes) -> tuple[int, int, int]:
    every = array("q", times)
    known = [time for time in every if time != NONE]
    return min(known, default=-NONE - 1), max(known, default=NONE), len(every) - len(known)


def tally(times: bytes, grain: int) -> dict[int, int]:
    return dict(Counter(time - time % grain for time in array("q", times) if time != NONE))


def _columns(marks: bytes) -> tuple[memoryview, memoryview]:
    numbers = memoryview(marks).cast("q")
    return numbers[::2], numbers[1::2]
