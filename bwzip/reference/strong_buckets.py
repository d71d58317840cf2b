"""A strong-coded bucket. Each run is its length, and then its forward rank.

The forward rank is the number of other symbols that come before the run's own does again.
"""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from bwzip.reference import mtf
from bwzip.reference.arrays import Integers
from bwzip.reference.bits import in_range, width
from bwzip.reference.forecast import (
    LENGTH_BASES,
    MOST_STORED_STEPS,
    OPEN_LENGTH,
    RANK_BASES,
    SAME_LENGTH,
    STORED_UNIT,
    WHOLE_REST,
    Choice,
    Forecast,
    Past,
    blank_scores,
    class_of,
)
from bwzip.reference.range_coder import RangeDecoder, RangeEncoder
from bwzip.reference.rle import Runs

_OPEN_LENGTH_BITS = 10
_MOST_HIGH_BITS = 19
_TRAINING_BUCKETS = 8
# A row that has moved less does not repay being stored.
_LEAST_STORED_SCORE = 2 * STORED_UNIT


def train_scores(buckets: Sequence[Runs]) -> Integers:
    """What the model has learnt after some buckets, spread over the block."""
    scores = blank_scores()
    for runs in buckets[:: -(-len(buckets) // _TRAINING_BUCKETS)] if len(buckets) > 1 else ():
        scores = _put_runs(RangeEncoder(), scores, runs).scores
    scores[np.abs(scores).max(1) < _LEAST_STORED_SCORE] = 0
    steps = (scores + STORED_UNIT // 2) // STORED_UNIT
    return np.clip(steps, -MOST_STORED_STEPS, MOST_STORED_STEPS) * STORED_UNIT


def write_bucket(scores: Integers, runs: Runs) -> bytes:
    _put_runs(coder := RangeEncoder(), scores, runs)
    return coder.finish()


def read_bucket(
    scores: Integers, state: bytes, counts: Sequence[int], run_count: int, content: bytes
) -> Runs:
    coder, forecast = RangeDecoder(content), Forecast(scores, state, counts)
    queue, heads, lengths = list(state), bytearray(), []

    def get_class(choice: Choice) -> int:
        class_ = bisect_right(choice.ends, coder.peek(choice.ends[-1]))
        weight = int(choice.weights[class_])
        coder.accept(choice.ends[class_] - weight, weight)
        forecast.learn(choice, class_)
        return class_

    for _ in range(run_count):
        in_range(len(queue), 1, 256, "the number of a bucket's runs")
        symbol = queue.pop(0)
        own, following = forecast.symbols[symbol], queue[0] if queue else symbol
        class_ = get_class(forecast.weigh_length(symbol, following))
        length = in_range(_get_length(coder, own, class_), 1, own.left, "a run's length")
        forecast.note_length(symbol, length, class_)
        heads.append(symbol)
        lengths.append(length)
        if own.left:
            class_ = get_class(forecast.weigh_rank(symbol, following))
            extra = coder.get_one_of(_members(RANK_BASES, class_, forecast.living))
            forecast.note_rank(symbol, class_)
            queue.insert(RANK_BASES[class_] + extra, symbol)
    return Runs(bytes(heads), np.array(lengths))


def _put_runs(coder: RangeEncoder, scores: Integers, runs: Runs) -> Forecast:
    state = mtf.state_of(runs.heads)
    forecast = Forecast(scores, state, runs.counts()[list(state)].tolist())

    def put_class(choice: Choice, class_: int) -> None:
        weight = int(choice.weights[class_])
        coder.put(choice.ends[class_] - weight, weight, choice.ends[-1])
        forecast.learn(choice, class_)

    # Move-to-front on the runs in reverse gives the ranks forwards.
    ranks = mtf.encode(runs.heads[::-1], mtf.starting_list(state))[::-1]
    followers = runs.heads[1:] + runs.heads[-1:]
    for symbol, following, length, rank in zip(
        runs.heads, followers, runs.lengths.tolist(), ranks, strict=True
    ):
        own = forecast.symbols[symbol]
        class_ = SAME_LENGTH if 4 < length == own.length else class_of(length, LENGTH_BASES)
        class_ = WHOLE_REST if length == own.left else class_
        put_class(forecast.weigh_length(symbol, following), class_)
        _put_length(coder, own, class_, length)
        forecast.note_length(symbol, length, class_)
        if own.left:
            put_class(forecast.weigh_rank(symbol, following), class_ := class_of(rank, RANK_BASES))
            members = _members(RANK_BASES, class_, forecast.living)
            coder.put_one_of(rank - RANK_BASES[class_], members)
            forecast.note_rank(symbol, class_)
    return forecast


def _put_length(coder: RangeEncoder, own: Past, class_: int, length: int) -> None:
    if class_ < OPEN_LENGTH:
        coder.put_one_of(length - LENGTH_BASES[class_], _members(LENGTH_BASES, class_, own.left))
    elif class_ == OPEN_LENGTH:
        high, low = divmod(length - 1, 1 << _OPEN_LENGTH_BITS)
        high_bits = width(high) - 1
        for more in [1] * high_bits + [0]:
            coder.put_one_of(more, 2)
        coder.put_one_of(high - (1 << high_bits), 1 << high_bits)
        coder.put_one_of(low, 1 << _OPEN_LENGTH_BITS)


def _get_length(coder: RangeDecoder, own: Past, class_: int) -> int:
    if class_ < OPEN_LENGTH:
        return LENGTH_BASES[class_] + coder.get_one_of(_members(LENGTH_BASES, class_, own.left))
    if class_ != OPEN_LENGTH:
        return own.length if class_ == SAME_LENGTH else own.left
    high_bits = 0
    while high_bits < _MOST_HIGH_BITS and coder.get_one_of(2):
        high_bits += 1
    high = (1 << high_bits) + coder.get_one_of(1 << high_bits)
    return (high << _OPEN_LENGTH_BITS) + coder.get_one_of(1 << _OPEN_LENGTH_BITS) + 1


def _members(bases: Sequence[int], class_: int, limit: int) -> int:
    """How many values of the class are below the limit."""
    return min(bases[class_ + 1], limit) - bases[class_]
