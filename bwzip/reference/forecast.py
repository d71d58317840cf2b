"""The strong coder's model: how likely each class of length and of rank is, as a bucket goes on."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter, in_range, width

CLASSES = 16
LENGTH_BASES = (1, 2, 3, 4, 5, 7, 9, 13, 17, 33, 65, 129, 257, 1025)
OPEN_LENGTH, SAME_LENGTH, WHOLE_REST = 13, 14, 15
RANK_BASES = (1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 24, 32, 44, 64, 112, 256)
STORED_UNIT = 1024
MOST_STORED_STEPS = 31

_NO_RANK = CLASSES
_CONTEXT_ROWS = (1, 256, 96, 96, 64, 64, 1, 256, 68, 96, 96, 96)
*_FIRST_ROWS, ROWS = accumulate(_CONTEXT_ROWS, initial=0)
_PACES = np.array([[6], [5], [6], [6], [6], [6]])
_WIDEST_GAP = 12 * 1024 - 1
_STORED_ORDER = 1


class Choice(NamedTuple):
    """The rows that have a say, each class's weight, and the running sum of those."""

    rows: list[int]
    weights: Integers
    ends: list[int]


@dataclass
class Past:
    """What is known of one symbol, or of all. A trend is a moving mean of classes, times 256."""

    left: int
    length: int = 0
    length_class: int = 0
    length_trend: int = 256
    rank_class: int = _NO_RANK
    rank_trend: int = 1024


class Forecast:
    def __init__(self, scores: Integers, state: bytes, counts: Sequence[int]) -> None:
        self.scores = scores.copy()
        self.symbols = dict(zip(state, map(Past, counts), strict=True))
        self.living = len(state)
        self._all = Past(sum(counts))

    def weigh_length(self, symbol: int, following: int) -> Choice:
        own, all_ = self.symbols[symbol], self._all
        contexts = (
            0,
            symbol,
            16 * width(own.rank_class) + own.length_class,
            4 * self._rarity(own) + min(width(own.left) // 2, 3),
            4 * min(all_.length_trend // 64, 15) + _in_fours(all_.length_class),
            4 * min(own.length_trend // 128, 15) + _in_fours(self.symbols[following].rank_class),
        )
        possible = [WHOLE_REST]
        if self.living > 1:
            possible += range(class_of(own.left - 1, LENGTH_BASES) + 1)
            possible += [SAME_LENGTH] * (4 < own.length < own.left)
        return self._weigh(_FIRST_ROWS[:6], contexts, possible)

    def note_length(self, symbol: int, length: int, class_: int) -> None:
        own, plain_class = self.symbols[symbol], class_of(length, LENGTH_BASES)
        own.length, own.length_class, self._all.length_class = length, class_, plain_class
        for past, shift in (own, 2), (self._all, 3):
            past.left -= length
            past.length_trend = _follow(past.length_trend, plain_class, shift)
        self.living -= not own.left

    def weigh_rank(self, symbol: int, following: int) -> Choice:
        own, all_ = self.symbols[symbol], self._all
        contexts = (
            0,
            symbol,
            4 * own.rank_class + _in_fours(all_.length_class),
            4 * self._rarity(own) + min(self.living // 16, 3),
            6 * min(all_.rank_trend // 160, 15) + width(all_.rank_class),
            6 * min(own.rank_trend // 192, 15) + width(self.symbols[following].rank_class),
        )
        possible = range(class_of(self.living - 1, RANK_BASES) + 1)
        return self._weigh(_FIRST_ROWS[6:], contexts, possible)

    def note_rank(self, symbol: int, class_: int) -> None:
        for past, shift in (self.symbols[symbol], 2), (self._all, 3):
            past.rank_class = class_
            past.rank_trend = _follow(past.rank_trend, class_, shift)

    def learn(self, choice: Choice, class_: int) -> None:
        errors = -(choice.weights * ((1 << 27) // choice.ends[-1]) >> 13)
        errors[class_] += 1 << 14
        steps = errors + (1 << _PACES - 1) >> _PACES
        self.scores[choice.rows] = np.clip(self.scores[choice.rows] + steps, -32768, 32767)

    def _weigh(
        self, first_rows: list[int], contexts: Sequence[int], possible: Iterable[int]
    ) -> Choice:
        rows = [first + context for first, context in zip(first_rows, contexts, strict=True)]
        classes = list(possible)
        sums = (self.scores[rows] >> 3).sum(0)[classes]
        gaps = np.minimum(sums.max() - sums, _WIDEST_GAP)
        weights = np.zeros(CLASSES, np.int64)
        weights[classes] = 2 * (2047 - gaps % 1024) >> gaps // 1024
        return Choice(rows, weights, weights.cumsum().tolist())

    def _rarity(self, own: Past) -> int:
        return min(_half_bits(self._all.left) - _half_bits(own.left), 23)


def class_of(value: int, bases: Sequence[int]) -> int:
    return bisect_right(bases, value) - 1


def blank_scores() -> Integers:
    return np.zeros((ROWS, CLASSES), np.int64)


def write_scores(writer: BitWriter, scores: Integers) -> None:
    writer.bits(int(scores.any()), 1)
    for row in (scores // STORED_UNIT).tolist() if scores.any() else ():
        writer.bits(any(row), 1)
        for steps in row if any(row) else ():
            writer.number(2 * steps - 1 if steps > 0 else -2 * steps, _STORED_ORDER)


def read_scores(reader: BitReader) -> Integers:
    scores = blank_scores()
    for row in scores if reader.bits(1) else ():
        for class_ in range(CLASSES) if reader.bits(1) else ():
            number = in_range(reader.number(_STORED_ORDER), 0, 2 * MOST_STORED_STEPS, "a score")
            row[class_] = STORED_UNIT * (number // 2 + 1 if number % 2 else -(number // 2))
    return scores


def _in_fours(class_: int) -> int:
    return min(width(class_), 3)


def _half_bits(value: int) -> int:
    return 2 * width(value) + (value << 2 >> width(value) & 1)


def _follow(trend: int, class_: int, shift: int) -> int:
    return trend - (trend >> shift) + (class_ << 8 - shift)
