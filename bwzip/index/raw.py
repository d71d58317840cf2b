"""The raw BWT file: a little-endian int32, then the last column of the text's sorted rotations.

There is no end symbol. The number is the row of the text itself, whose last byte is the text's.
A periodic text has equal rotations. Its column is that of its period with every byte repeated,
so both directions work on the period, where all rotations differ.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bwzip.errors import BWZError
from bwzip.index.checks import UNSAMPLED, check_length
from bwzip.index.static import KINDS
from bwzip.index.transforms import suffix_array
from bwzip.kernels import _index

HEADER_SIZE = 4


def encode(text: bytes) -> bytes:
    check_length(len(text))
    if not text:
        return bytes(HEADER_SIZE)
    period = (text + text).find(text, 1)
    repeats = len(text) // period
    # The rotations of the smallest rotation sort just as its suffixes do.
    shift = _index.smallest_rotation(text[:period])
    smallest = text[shift:period] + text[:shift]
    offsets = suffix_array(smallest)
    row = int(np.argmax(offsets == -shift % period)) * repeats
    offsets -= 1  # -1 wraps round to the last byte, as it should
    column = np.frombuffer(smallest, np.uint8)[offsets]
    return row.to_bytes(HEADER_SIZE, "little") + column.repeat(repeats).tobytes()


class RawTransform:
    """The contents of a raw BWT file."""

    def __init__(self, data: bytes) -> None:
        check_length(len(data) - HEADER_SIZE)
        self.row = int.from_bytes(data[:HEADER_SIZE], "little")
        self.column = data[HEADER_SIZE:]
        if len(data) < HEADER_SIZE or self.row >= max(len(self.column), 1):
            raise _not_raw()

    def last_to_first(self) -> list[int]:
        lf: list[int] = np.frombuffer(_index.last_to_first(self.column, b""), np.int32).tolist()
        return lf

    def backward_search(self, pattern: bytes) -> Iterator[range]:
        """The rows that start with the pattern's last byte, with its last two, and so on."""
        index = self._occ()
        for start in reversed(range(len(pattern))):
            yield range(*_index.find(index, pattern[start:]))

    def decode(self) -> bytes:
        return self._unwind()[0]

    def lines_with(self, query: bytes) -> Iterator[bytes]:
        """Each line that holds the query, once and in order, without its line feed."""
        first, stop = _index.find(self._occ(), query)
        text, offsets = self._unwind()  # even for a miss, which a damaged file must not pass for
        if first == stop or b"\n" in query:
            return
        repeats = len(text) // len(offsets)
        in_period = np.sort(offsets[first // repeats : stop // repeats])
        hits = np.add.outer(np.arange(0, len(text), len(offsets)), in_period).ravel()
        hits = hits[hits <= len(text) - len(query)]  # the others wrap round to the start
        feeds = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        bounds = np.concatenate(([-1], feeds, [len(text)]))
        lines = np.unique(np.searchsorted(bounds, hits))
        for before, end in zip(bounds[lines - 1], bounds[lines], strict=True):
            yield text[before + 1 : end]

    def _occ(self) -> "_index.Index":
        return _index.static_index(self.column, b"", UNSAMPLED, KINDS.index("table"))

    def _unwind(self) -> tuple[bytes, NDArray[np.int32]]:
        """The text, and the offset of each sorted rotation of its period."""
        column, repeats = self.column, 1
        if not column:
            return b"", np.empty(0, np.int32)
        table = _index.last_to_first(column, b"")
        period = _index.follow_cycle(table, self.row)
        if period < len(column):
            repeats = len(column) // period
            column = column[::repeats]
            if np.frombuffer(column, np.uint8).repeat(repeats).tobytes() != self.column:
                raise _not_raw()
            table = _index.last_to_first(column, b"")
            if _index.follow_cycle(table, self.row // repeats) != len(column):
                raise _not_raw()
        offsets = np.frombuffer(table, np.int32)
        shifted = np.empty(period, np.uint8)  # a row's last byte is the one before its offset
        shifted[offsets] = np.frombuffer(column, np.uint8)
        return np.roll(shifted, -1).tobytes() * repeats, offsets


def _not_raw() -> BWZError:
    return BWZError("not a raw BWT file, or a damaged one")
