"""Tokens, and the classes that stand for them in the Huffman codes.

A token is a run, as its MTF index less one (rank) and its length less one (zeros). A class is a
range of ranks by a range of zeros; plain bits after the class say where in it the token lies.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter, in_range, width

# Where a band's classes start, in zeros.
_BASES = [0, 1, 2, 3, 4, 6, 8, 12, *(1 << power for power in range(4, 28))]

# What this encoder chooses: 16 bands over the 256 ranks, with at most 16 classes each.
_RANK_BITS = [0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6]
_MOST_STEPS = 15
# Classes cost room in every table, so a band's few longest runs share its last one.
_TOKENS_IN_TAIL = 8


class Band(NamedTuple):
    """2 ** rank_bits ranks, divided by zeros into steps + 1 classes."""

    rank_bits: int
    steps: int
    tail_bits: int


class TokenClass(NamedTuple):
    first_rank: int
    rank_bits: int
    base: int
    zero_bits: int


def classes_of(bands: Sequence[Band]) -> list[TokenClass]:
    classes, first_rank = [], 0
    for band in bands:
        for step, base in enumerate(_BASES[: band.steps + 1]):
            zero_bits = band.tail_bits if step == band.steps else width(_BASES[step + 1] - base - 1)
            classes.append(TokenClass(first_rank, band.rank_bits, base, zero_bits))
        first_rank += 1 << band.rank_bits
    return classes


def classify(bands: Sequence[Band], ranks: Integers, zeros: Integers) -> Integers:
    """The number of each token's class."""
    rank_bits, steps, _ = np.array(bands).T
    band = np.repeat(np.arange(len(bands)), 1 << rank_bits)[ranks]
    first_class = np.cumsum(steps + 1) - (steps + 1)
    step = np.searchsorted(_BASES, zeros, side="right") - 1
    classes: Integers = first_class[band] + np.minimum(step, steps[band])
    return classes.astype(np.uint8)


def choose_bands(ranks: Integers, zeros: Integers) -> list[Band]:
    bands: list[Band] = []
    first_rank = 0
    for rank_bits in _RANK_BITS:
        if first_rank > ranks.max():
            break
        stop = first_rank + (1 << rank_bits)
        in_band = np.append(0, zeros[(first_rank <= ranks) & (ranks < stop)])
        longest = np.sort(in_band)[-_TOKENS_IN_TAIL:]
        steps = min(int(np.searchsorted(_BASES, longest[0], side="right")) - 1, _MOST_STEPS)
        steps = steps if bands else max(steps, 1)  # There must be two classes.
        bands.append(Band(rank_bits, steps, width(max(int(longest[-1]) - _BASES[steps], 0))))
        first_rank = stop
    return bands


def write_bands(writer: BitWriter, bands: Sequence[Band]) -> None:
    writer.bits(len(bands) - 1, 8)
    for band in bands:
        writer.number(band.rank_bits, 0)
        writer.number(band.steps, 1)
        writer.number(band.tail_bits, 1)


def read_bands(reader: BitReader) -> list[Band]:
    bands = [
        Band(
            rank_bits=in_range(reader.number(0), 0, 7, "a band's rank bits"),
            steps=in_range(reader.number(1), 0, 31, "a band's steps"),
            tail_bits=in_range(reader.number(1), 0, 28, "a band's tail bits"),
        )
        for _ in range(reader.bits(8) + 1)
    ]
    in_range(sum(1 << band.rank_bits for band in bands), 1, 256, "the number of ranks")
    in_range(sum(band.steps + 1 for band in bands), 2, 256, "the number of classes")
    return bands
