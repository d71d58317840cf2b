"""The log kernels in Python, for installs without a compiler. `_logs.pyi` describes them."""

from bwzip.kernels.plain_logs.entries import (
    calendars,
    entries,
    entries_apart,
    entries_by_field,
    read_stamp,
)
from bwzip.kernels.plain_logs.marks import (
    extremes,
    in_range,
    marked,
    marks_between,
    resolve,
    tally,
    times_of,
)
from bwzip.kernels.plain_logs.merging import enqueue, line_units, merge, split_batch
from bwzip.kernels.plain_logs.records import APART, OVERLAPPING, STARTING_IN, cut, pick

__all__ = [
    "APART",
    "OVERLAPPING",
    "STARTING_IN",
    "calendars",
    "cut",
    "enqueue",
    "entries",
    "entries_apart",
    "entries_by_field",
    "extremes",
    "in_range",
    "line_units",
    "marked",
    "marks_between",
    "merge",
    "pick",
    "read_stamp",
    "resolve",
    "split_batch",
    "tally",
    "times_of",
]
