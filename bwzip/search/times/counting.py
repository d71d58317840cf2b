"""Counts all the lines of a block by time, from its note and its index, without reading them.

A note may say that every line has a stamp in one ISO layout, after the same few bytes. The index
then counts those bytes followed by a day, an hour or a minute. Each line is counted under its own
time, and a date in a message could only add to that. So if the counts sum to the number of lines,
they are exact.
"""

from __future__ import annotations

from datetime import datetime, timedelta

from bwzip.errors import BWZError
from bwzip.kernels.stamps import CALENDAR_MASK, DATED, SECOND
from bwzip.text.block import count_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.container.time_notes import TimeNote
    from bwzip.search.times.clock import Clock
    from bwzip.text.block import TextBlock

# The seconds that the start of a stamp stands for, and its length, from a day down to a second.
_LEVELS = ((86400, 11), (3600, 13), (600, 15), (60, 16), (10, 18), (1, 19))

# One question of the index costs about as much as decoding and reading this many bytes.
_BYTES_FOR_A_QUESTION = 8 << 10
_FREE_QUESTIONS = 100


def count_lines(block: TextBlock) -> int:
    """For a block that starts with a line."""
    return block.facts.newlines + block.ends_mid_line


def count_by_index(
    block: TextBlock, note: TimeNote, clock: Clock, is_one_row: Callable[[int, int], bool]
) -> list[tuple[int, int]] | None:
    """Times, each with the lines that share its row. None if the block must be read instead."""
    if not note.joint or len(note.rows) != 1 or note.entries != count_lines(block):
        return None
    if note.rows[0][0] & CALENDAR_MASK != DATED:
        return None
    try:
        counts = _descend(block, note, clock, is_one_row) if block.steps_left() else None
    except BWZError:
        counts = None  # The search names the damage.
    finally:
        block.release()
    return counts if counts and sum(count for _, count in counts) == note.entries else None


def _descend(
    block: TextBlock, note: TimeNote, clock: Clock, is_one_row: Callable[[int, int], bool]
) -> list[tuple[int, int]] | None:
    tag, _, least, greatest = note.rows[0]
    questions = _FREE_QUESTIONS + block.facts.text_size // _BYTES_FOR_A_QUESTION
    counts = []
    # Each is a level, and the first and last second on the writer's clock that it must divide.
    undivided = [(0, least // SECOND, greatest // SECOND)]
    while undivided:
        level, low, high = undivided.pop()
        seconds, length = _LEVELS[level]
        starts = range(low - low % seconds, high + 1, seconds)
        if (questions := questions - len(starts)) < 0:
            return None
        for start in starts:
            written = (datetime(1970, 1, 1) + timedelta(seconds=start)).isoformat(chr(note.joint))
            if not (count := count_rows(block.index.find(note.lead + written[:length].encode()))):
                continue
            first, last = max(start, low), min(start + seconds - 1, high)
            begin, end = (clock.time_of(tag, second * SECOND) for second in (first, last))
            if end - begin == (last - first) * SECOND and is_one_row(begin, end):
                counts.append((begin, count))
            else:
                undivided.append((level + 1, first, last))
    return counts
