"""Timestamps and records. Calls that look for timestamps release the GIL.

Texts, spans and runs are as in `_lines.pyi`, but the last line needs no end. A stamp is a kind and
a number of microseconds: docs/format-times.md describes the three kinds and the known forms. A
`format` replaces those forms; `logs/format.h` says what it may hold. `plain_logs.py` has the same
contents in Python.

Each search for timestamps also gives `first`, the start of the first line that has one, or else
the text's size; `plain`, the number of lines whose leftmost date is a timestamp; and `doubtful`,
the number in which it could have its day or its month first.
"""

from typing import TypeAlias

_Text: TypeAlias = bytes | bytearray | memoryview
_Extremes: TypeAlias = tuple[int, int] | None

# How the records that `pick` keeps stand to the runs.
OVERLAPPING: int
APART: int
STARTING_IN: int

def survey(text: _Text, /) -> tuple[tuple[_Extremes, ...], tuple[int, int], int, int, int]:
    """The least and greatest stamp of each kind, the last stamp, `first`, `plain`, `doubtful`."""

def in_range(
    text: _Text, format: bytes | None, eol: int, wanted: tuple[bytes, ...], /
) -> tuple[bytes, int, int, int]:
    """The runs of lines from `first` on whose time is wanted, `first`, `plain` and `doubtful`.

    `wanted` has spans of microseconds for each kind. A line without a stamp goes with the one
    above.
    """

def stamped(text: _Text, format: bytes | None, eol: int, /) -> tuple[bytes, int, int, int]:
    """The runs of lines that have a timestamp, `first`, `plain` and `doubtful`."""

def cut(text: _Text, first_lines: bytes, eol: int, /) -> bytes:
    """Records: the whole text as spans that touch, cut before each line of these runs."""

def pick(records: bytes, runs: bytes, relation: int, /) -> bytes:
    """The records that stand in this relation to the runs."""
