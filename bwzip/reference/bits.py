"""Bit streams. In a byte and in an integer alike, the least significant bit comes first."""

import numpy as np
from bitarray import bitarray
from bitarray.util import int2ba

from bwzip.errors import BWZError
from bwzip.reference.arrays import Integers

_MAX_LEADING_ZEROS = 29


def width(value: int) -> int:
    return value.bit_length()


def in_range(value: int, least: int, most: int, what: str) -> int:
    if not least <= value <= most:
        raise BWZError(f"damaged block: {what} is out of range")
    return value


class BitWriter:
    def __init__(self) -> None:
        self._bits = bitarray(endian="little")

    def __len__(self) -> int:
        return len(self._bits)

    def bits(self, value: int, count: int) -> None:
        if count:
            self._bits += int2ba(value, count, "little")

    def number(self, value: int, order: int) -> None:
        """An Exp-Golomb code, which is short for values up to about 2 ** order."""
        shifted = value + (1 << order)
        count = width(shifted) - 1
        self.bits(0, count - order)
        self.bits(1, 1)
        self.bits(shifted - (1 << count), count)

    def many(self, values: Integers, counts: Integers) -> None:
        """`bits` for each pair in turn."""
        place = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self._bits.pack((np.repeat(values, counts) >> place & 1).astype(np.uint8).tobytes())

    def finish(self) -> bytes:
        """The stream, padded with zeros to a whole byte."""
        return self._bits.tobytes()


class BitReader:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._size = 8 * len(data)
        self.position = 0

    def peek(self, count: int) -> int:
        """The next bits, at most 56 of them. Past the end they are zeros."""
        start = self.position >> 3
        window = int.from_bytes(self._data[start : start + 8], "little")
        return window >> (self.position & 7) & ((1 << count) - 1)

    def skip(self, count: int) -> None:
        self.position += count
        if self.position > self._size:
            raise BWZError("damaged block: a piece ends too soon")

    def bits(self, count: int) -> int:
        if not count:
            return 0
        value = self.peek(count)
        self.skip(count)
        return value

    def number(self, order: int) -> int:
        zeros = 0
        while not self.bits(1):
            zeros = in_range(zeros + 1, 0, _MAX_LEADING_ZEROS, "a number")
        return (1 << (zeros + order)) + self.bits(zeros + order) - (1 << order)

    def finish(self) -> None:
        """Only the padding may be left."""
        if self._size - self.position >= 8:
            raise BWZError("damaged block: a piece holds more than it should")
