"""The Burrows-Wheeler transform and its inverse.

The n + 1 suffixes of a text, sorted, are its rows. Row 0 is the empty suffix, and the primary
row is the whole text. The BWT is the byte before each suffix, which the primary row lacks.
"""

import numpy as np

from bwzip.errors import BWZError
from bwzip.reference.arrays import Integers

# The first round of the sort compares this many bytes: at 9 bits each they fill an int64.
_FIRST_ROUND = 7


def suffix_array(text: bytes) -> Integers:
    """The offset of each row's suffix."""
    return sort_by_doubling(_leading_bytes(text), _FIRST_ROUND)


def sort_by_doubling(keys: Integers, depth: int) -> Integers:
    """Sort suffixes, given a key for the first `depth` symbols of each. No end equals another.

    Suffixes that agree in their first `depth` symbols are a group, whose rank is its first row.
    Sorting a group by the ranks of the suffixes `depth` symbols later doubles the depth. A suffix
    that is alone in its group is in its place, and takes no more part.
    """
    count = len(keys)
    suffixes = np.arange(count, dtype=np.int32)
    rank = np.empty(count, np.int32)
    tied_rows = np.arange(count, dtype=np.int32)
    while len(tied_rows):
        order = np.argsort(keys)
        keys = keys[order]
        tied = suffixes[tied_rows] = suffixes[tied_rows[order]]

        starts_group = np.append(True, keys[1:] != keys[:-1])
        rank[tied] = np.maximum.accumulate(np.where(starts_group, tied_rows, 0))
        alone = starts_group & np.append(starts_group[1:], True)

        tied_rows, tied = tied_rows[~alone], tied[~alone]
        keys = rank[tied].astype(np.int64) * count + rank[tied + depth]
        depth *= 2
    return suffixes


def _leading_bytes(text: bytes) -> Integers:
    """The start of each suffix as one number, in which the end of the text is below any byte."""
    count = len(text) + 1
    symbols = np.zeros(count + _FIRST_ROUND, np.int16)
    symbols[: len(text)] = np.frombuffer(text, np.uint8)
    symbols[: len(text)] += 1
    keys = np.zeros(count, np.int64)
    for skipped in range(_FIRST_ROUND):
        keys <<= 9
        keys |= symbols[skipped : skipped + count]
    return keys


def transform(text: bytes, suffixes: Integers) -> tuple[bytes, int]:
    """The BWT and the primary row."""
    primary = int(np.argmin(suffixes))
    return np.frombuffer(text, np.uint8)[np.delete(suffixes, primary) - 1].tobytes(), primary


def position_of(row: int, primary: int) -> int:
    """Where a row's byte is in the BWT."""
    return row if row <= primary else row - 1


def row_at(position: int, primary: int) -> int:
    return position if position < primary else position + 1


def last_to_first(bwt: bytes, primary: int) -> Integers:
    """For each row, that of the suffix one byte longer. The primary row leads round to row 0.

    Suffixes that start with the same byte keep the order that they have without it, so a stable
    sort of the BWT puts each byte at the row of the suffix that it starts.
    """
    rows = np.empty(len(bwt), np.int32)
    order = np.argsort(np.frombuffer(bwt, np.uint8), kind="stable")
    rows[order] = np.arange(1, len(bwt) + 1, dtype=np.int32)
    return np.insert(rows, primary, 0)


def invert(bwt: bytes, primary: int) -> tuple[bytes, Integers]:
    """The text, and the row of the suffix at each of its offsets."""
    rows = np.empty(len(bwt), np.int32)
    # Single items are several times faster through a memoryview.
    step_back, visited = last_to_first(bwt, primary).data, rows.data
    row = 0
    for offset in reversed(range(len(bwt))):
        row = visited[offset] = step_back[row]
    if not rows.all():
        raise BWZError("damaged block: it is not the transform of any text")
    first_bytes = np.sort(np.frombuffer(bwt, np.uint8), kind="stable")
    return first_bytes[rows - 1].tobytes(), rows
