"""Canonical Huffman codes, which their lengths alone define. Length 0 means no code."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from bitarray.util import ba2int, huffman_code, int2ba

from bwzip.errors import BWZError
from bwzip.reference.bits import BitReader


def code_lengths(counts: Sequence[int], longest: int) -> list[int]:
    """Lengths for a complete code, in which every symbol that occurs takes `longest` or less."""
    weights = Counter({symbol: count for symbol, count in enumerate(counts) if count})
    for filler in (0, 1):
        if len(weights) < 2:  # A complete code has at least two words.
            weights.setdefault(filler, 1)
    while True:
        words = huffman_code(weights)
        if max(map(len, words.values())) <= longest:
            return [len(words.get(symbol, ())) for symbol in range(len(counts))]
        # Weights that are more alike give a shallower tree.
        weights = Counter({symbol: (weight + 1) // 2 for symbol, weight in weights.items()})


class Code:
    """`words` are reversed, so that writing one as an integer puts its first bit first."""

    def __init__(self, lengths: Sequence[int]) -> None:
        self._longest = max(lengths)
        if sum(1 << (self._longest - length) for length in lengths if length) != 1 << self._longest:
            raise BWZError("damaged block: a Huffman code is not complete")
        self.lengths = np.array(lengths)
        self.words = np.zeros(len(lengths), np.int64)
        # For any `longest` bits: the symbol whose word they start with, and its length.
        self._decoded = [(0, 0)] * (1 << self._longest)

        value = previous_length = 0
        for length, symbol in sorted((n, symbol) for symbol, n in enumerate(lengths) if n):
            value <<= length - previous_length
            word = self.words[symbol] = ba2int(int2ba(value, length, "big")[::-1])
            self._decoded[word :: 1 << length] = [(symbol, length)] * (1 << self._longest - length)
            value, previous_length = value + 1, length

    def read(self, reader: BitReader) -> int:
        symbol, length = self._decoded[reader.peek(self._longest)]
        reader.skip(length)
        return symbol
