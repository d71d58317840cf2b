"""Bit vectors and wavelet trees: sequences that answer access, rank and select.

Everything counts from 0. A rank counts the positions before `stop`, and select(n) finds the
occurrence with n others before it, so rank(select(n)) == n.
"""

import operator
from collections.abc import Iterator
from typing import Literal, Self, TypeAlias

import numpy as np
from bitarray import bitarray
from numpy.typing import ArrayLike, NDArray

from bwzip.index.checks import Text, as_bytes, check_length
from bwzip.kernels import _index

Bits: TypeAlias = bitarray | ArrayLike

_MAX_SPARSE_LENGTH = 1 << 62


def as_bitarray(bits: Bits) -> bitarray:
    """A little-endian copy of a bitarray, a str such as "0110", or an array of zeros and ones."""
    if isinstance(bits, bitarray | str):
        return bitarray(bits, endian="little")
    values = np.asarray(bits)
    if values.ndim != 1 or (values.dtype != bool and not ((values == 0) | (values == 1)).all()):
        raise ValueError("bits must be a flat array of zeros and ones")
    packed = bitarray(endian="little")
    packed.frombytes(np.packbits(values.astype(bool, copy=False), bitorder="little").tobytes())
    del packed[len(values) :]
    return packed


def _as_words(bits: bitarray) -> bytes:
    padded = bits.tobytes().ljust(8 * (len(bits) // 64 + 2), b"\0")
    return np.frombuffer(padded, "<u8").astype(np.uint64, copy=False).tobytes()


class _Sequence:
    _handle: "_index.Sequence"

    def __len__(self) -> int:
        return _index.sequence_size(self._handle)[0]

    def __getitem__(self, position: int) -> int:
        return _index.sequence_get(self._handle, position)

    def __iter__(self) -> Iterator[int]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of length {len(self):,}>"

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return _index.sequence_size(self._handle)[1]


class _BitSequence(_Sequence):
    def rank1(self, stop: int) -> int:
        """The number of ones before position `stop`."""
        return _index.sequence_rank(self._handle, 1, stop)

    def rank0(self, stop: int) -> int:
        """The number of zeros before position `stop`."""
        return _index.sequence_rank(self._handle, 0, stop)

    def select1(self, n: int) -> int:
        """The position of the one that has `n` ones before it."""
        return _index.sequence_select(self._handle, 1, n)

    def select0(self, n: int) -> int:
        """The position of the zero that has `n` zeros before it."""
        return _index.sequence_select(self._handle, 0, n)


class BitVector(_BitSequence):
    """Fixed bits, with constant-time rank and fast select, in 1.13 bits each."""

    def __init__(self, bits: Bits) -> None:
        bits = as_bitarray(bits)
        self._handle = _index.bit_vector(_as_words(bits), len(bits), False)


class SparseBitVector(_BitSequence):
    """Fixed bits with few ones, each of which takes about 2 + log2(length / ones) bits."""

    def __init__(self, bits: Bits) -> None:
        bits = as_bitarray(bits)
        self._build(np.fromiter(bits.search(bitarray("1")), np.uint64), len(bits))

    @classmethod
    def from_positions(cls, positions: ArrayLike, length: int) -> Self:
        """The vector of `length` bits that has its ones at the ascending `positions`."""
        ones = np.array(positions)
        if not 0 <= operator.index(length) <= _MAX_SPARSE_LENGTH:
            raise ValueError(f"the length must be 0 to 2**62, not {length}")
        if ones.ndim != 1 or (ones.size and ones.dtype.kind not in "iu"):
            raise TypeError("positions must be a flat array of integers")
        if (ones[1:] <= ones[:-1]).any():
            raise ValueError("positions must ascend, without repeats")
        if ones.size and not 0 <= int(ones[0]) <= int(ones[-1]) < length:
            raise IndexError(f"positions must be in range({length})")
        vector = cls.__new__(cls)
        vector._build(ones.astype(np.uint64), length)
        return vector

    def _build(self, positions: NDArray[np.uint64], length: int) -> None:
        self._handle = _index.sparse_bit_vector(positions.tobytes(), operator.index(length))


class DynamicBitVector(_BitSequence):
    """Bits that can be inserted and deleted anywhere. Every operation takes logarithmic time."""

    def __init__(self, bits: Bits = "") -> None:
        bits = as_bitarray(bits)
        check_length(len(bits))
        self._handle = _index.bit_vector(_as_words(bits), len(bits), True)

    def insert(self, position: int, bit: int) -> None:
        """Put `bit` at `position`, moving the later bits up."""
        if bit not in (0, 1):
            raise ValueError(f"a bit is 0 or 1, not {bit!r}")
        _index.insert_bit(self._handle, position, bit)

    def delete(self, position: int) -> int:
        """Take out the bit at `position`, and return it."""
        return _index.delete_bit(self._handle, position)


class WaveletTree(_Sequence):
    """Fixed bytes. A symbol is a number from 0 to 255, or a bytes or str of one byte.

    A Huffman-shaped tree takes about the entropy of the bytes, and is quickest for the common ones.
    A balanced tree takes the logarithm of the alphabet's size for each, in bits and in steps.
    """

    def __init__(self, text: Text, shape: Literal["huffman", "balanced"] = "huffman") -> None:
        if shape not in ("huffman", "balanced"):
            raise ValueError(f"shape must be 'huffman' or 'balanced', not {shape!r}")
        self._handle = _index.wavelet_tree(as_bytes(text), shape == "balanced")

    def rank(self, symbol: int | bytes | str, stop: int) -> int:
        """How often `symbol` occurs before position `stop`."""
        return _index.sequence_rank(self._handle, _as_symbol(symbol), stop)

    def select(self, symbol: int | bytes | str, n: int) -> int:
        """The position of the occurrence of `symbol` that has `n` others before it."""
        return _index.sequence_select(self._handle, _as_symbol(symbol), n)


def _as_symbol(symbol: int | bytes | str) -> int:
    byte = as_bytes(symbol) if isinstance(symbol, bytes | str) else bytes([symbol])
    if len(byte) != 1:
        raise ValueError(f"a symbol is a single byte, not {symbol!r}")
    return byte[0]
