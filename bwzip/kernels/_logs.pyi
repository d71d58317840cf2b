"""Stamps, times and records. Calls that look for stamps release the GIL.

Texts and spans are as in `_lines.pyi`, but the last line needs no end. Lists are packed as native
64-bit integers. `plain_logs/` has the same contents in Python.

A stamp is a tag and a value, which docs/format-times.md describes. A time is microseconds since
1970, or -2**63 for none. The work goes in three steps:

1. `entries` gives (start of the line, tag, value) for each line that starts an entry.
2. `resolve` makes these into marks, (start, time). A mark holds until the next one.
3. Marks give the lines in a range, or the time of each selected line.

A state is what the lines above tell about the next: the strictness of `logs/standing.h`, and the
value of the last stamp without a year, or -2**63. A `format` replaces the known forms;
`logs/format.h` says what it may hold.
"""

from collections.abc import Callable
from typing import TypeAlias

_State: TypeAlias = tuple[int, int]

# Units, and the text that they divide. A unit is printed as a whole. It is (time, where its text
# stops, whether it follows the last unit of its input with no line left out).
_Batch: TypeAlias = tuple[bytes, bytes]

# How the records that `pick` keeps stand to the runs.
OVERLAPPING: int
APART: int
STARTING_IN: int

def entries(
    text: bytes, stop: int, format: bytes | None, eol: int, state: _State, /
) -> tuple[bytes, _State, int, bool]:
    """The entries before `stop`, the state there, and how many dates were passed over.

    The last result says that up to 20 more lines after the text could change the others.
    """

def entries_apart(text: bytes, stretches: bytes, by_line: bool, yearless: int, /) -> bytes:
    """The entries of stretches that were picked out of a file, or of each of their lines alone.

    The tag is -1 from wherever the time depends on lines that are not there.
    """

def entries_by_field(
    text: bytes, values: bytes, eol: int, state: _State, /
) -> tuple[bytes, _State]:
    """`values` has the time field of each line, or nothing, and a NUL after each."""

def read_stamp(text: bytes, /) -> tuple[int, int, int] | None:
    """The tag, the value and the size of a stamp at the very start."""

def calendars(entries: bytes, /) -> bytes:
    """Rows of (calendar, count, least value, greatest value), as in a note but without zones."""

def survey(text: bytes | memoryview, /) -> tuple[tuple[int, ...], bytes, bytes] | None:
    """The numbers of a block's note in their order, its lead and its rows. None for too many rows.

    It has no twin: without the C no note is written.
    """

def resolve(entries: bytes, rule_for: Callable[[int, int], tuple[int, int, int]], /) -> bytes:
    """Marks. `rule_for(tag, value)` gives a span of values round that one, and what to add."""

def in_range(marks: bytes, size: int, since: int, until: int, /) -> bytes:
    """The spans of a text of this size whose time is from `since` up to `until`."""

def marked(text: bytes, marks: bytes, eol: int, /) -> bytes:
    """The spans of the lines at which the marks stand."""

def marks_between(marks: bytes, start: int, stop: int, /) -> bytes:
    """The marks of text[start:stop]."""

def times_of(text: bytes, marks: bytes, spans: bytes, by_line: bool, eol: int, /) -> bytes:
    """The time of each line of the spans, or of the start of each span."""

def extremes(times: bytes, /) -> tuple[int, int, int]:
    """The least and the greatest time, and how many are none."""

def tally(times: bytes, grain: int, /) -> dict[int, int]:
    """How many of the times round down to each multiple of `grain`."""

def line_units(times: bytes, text: bytes, eol: int, /) -> bytes | None:
    """A unit for each line. None unless there are as many lines as times."""

def split_batch(units: bytes, first: int, size: int, /) -> tuple[bytes, int, int]:
    """Units from `first` on that weigh about `size`, and where their text starts and stops."""

def enqueue(queue: bytearray, time: int, input: int, /) -> None:
    """Give an input its turn at a time, which must not be after that of its next unit."""

def merge(
    queue: bytearray, batches: list[_Batch], separator: bytes, last: int, most: int, /
) -> tuple[bytes, int, int, int]:
    """Take up to `most` units, each from the first of the inputs whose next unit is earliest.

    `last` is the input of the unit before, or -1. `separator` parts units that are not joined.
    The results are the text, the number of units, the new `last`, and an input that has left the
    queue because its batch is used up, or -1.
    """

def cut(text: bytes, first_lines: bytes, eol: int, /) -> bytes:
    """Records: the whole text as spans that touch, cut before each line of these runs."""

def pick(records: bytes, runs: bytes, relation: int, /) -> bytes:
    """The records that stand in this relation to the runs."""
