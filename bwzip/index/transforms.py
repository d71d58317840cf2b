"""The suffix array and the Burrows-Wheeler transform, with a virtual end symbol below all bytes."""

import operator

import numpy as np
from numpy.typing import NDArray

from bwzip.index.checks import UNSAMPLED, Text, as_bytes
from bwzip.kernels import _index


def suffix_array(text: Text) -> NDArray[np.int32]:
    """The offsets of the non-empty suffixes, in sorted order."""
    return np.frombuffer(_index.suffix_array(as_bytes(text)), np.int32)


def bwt(text: Text, *, direct: bool = False) -> tuple[bytes, int]:
    """The last column without the end symbol, and the row where that belongs.

    With `direct` the symbols are inserted one by one into a dynamic index, in place of sorting the
    suffixes. That is slower, and takes far less memory.
    """
    if direct:
        index = _index.dynamic_index(b"", b"", UNSAMPLED, b"")
        _index.add_text(index, 0, as_bytes(text), True)
        column, rows = _index.column(index), _index.sample_rows(index, 0)
    else:
        column, rows = _index.transform((as_bytes(text),), UNSAMPLED)
    return column, int(np.frombuffer(rows, np.uint32)[0])


def inverse_bwt(column: Text, end_row: int) -> bytes:
    """The text whose `bwt` this is. ValueError if there is none."""
    column = as_bytes(column)
    if not 0 <= operator.index(end_row) <= len(column):
        raise IndexError(f"row {end_row} is not in range({len(column) + 1})")
    table = _index.last_to_first(column, np.uint32(end_row).tobytes())
    if _index.follow_cycle(table, end_row) != len(column) + 1:
        raise ValueError("the column and the row are not the transform of any text")
    offsets, symbols = np.frombuffer(table, np.int32), np.frombuffer(column, np.uint8)
    shifted = np.empty(len(offsets), np.uint8)  # a row's symbol is the one before its offset
    shifted[offsets[:end_row]] = symbols[:end_row]
    shifted[offsets[end_row + 1 :]] = symbols[end_row:]
    return shifted[1:].tobytes()
