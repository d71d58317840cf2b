"""Chooses for each block between asking its index and decoding it.

Costs are in nanoseconds, measured as docs/search-performance.md says. Only their ratios matter.
"""

from __future__ import annotations

from bwzip.container import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.frames import Facts

AUTO, INDEX, SCAN = "auto", "index", "scan"

# What decoding a block costs for each byte of its text, and for each byte of its body.
_DECODE_TEXT_BYTE = 3
_DECODE_BODY_BYTE = 18
_DECODE_STRONG_BODY_BYTE = 150

# Walks decode the buckets that they touch, which decoding the block would do too. So a walk saves
# only the work on the text, and that of entering each run in the inverse's table.
_EXPAND_RUN = 3

# A walk pays for each byte that it passes. In long runs many walks share a step, which finds its
# table cached. The cost rises from there with the share of the bytes that start a run.
_STEP = 10
_STEP_IN_SINGLE_BYTE_RUNS = 170

# Tables for steps take so many bytes for each run. Their room is so many bytes for each byte that
# starts no run, or the least room. A step in a bucket that gets no table counts through its runs.
_TABLE_BYTES = 8
_ROOM_BYTES = 5
_LEAST_ROOM = 8 << 20
_COUNT_RUN = 1

# Told to use the index, a search still gives up a walk that a forged block makes endless:
# after this many steps for each byte of the text, and this many more.
_INDEX_PATIENCE = 64
_INDEX_STEPS = 1 << 20

# Most needles are known to be absent after about this many ranks, each of which decodes a part
# of a bucket.
_RANKS_PER_NEEDLE = 8
_TYPICAL_RANK = 10_000
_TYPICAL_STRONG_RANK = 500_000


class Planner:
    """Tells a `Reading` how much use of an index pays."""

    def __init__(self, strategy: str = AUTO) -> None:
        if strategy not in (AUTO, INDEX, SCAN):
            raise ValueError("the strategy must be 'auto', 'index' or 'scan'")
        self.strategy = strategy

    def may_use_index(self, facts: Facts) -> bool:
        return facts.kind == frames.INDEXED and self.strategy != SCAN

    def worth_asking(self, facts: Facts, needles: int) -> bool:
        """Whether to count this many needles in a block."""
        rank = _TYPICAL_STRONG_RANK if facts.is_strong else _TYPICAL_RANK
        cost = (needles - 1) * _RANKS_PER_NEEDLE * rank
        return self.may_use_index(facts) and (self.strategy == INDEX or cost < _decode_cost(facts))

    def affordable_steps(self, facts: Facts, shape: dict[str, int]) -> int:
        """How many steps of a walk cost as much as decoding the block."""
        if self.strategy == INDEX:
            return _INDEX_PATIENCE * facts.text_size + _INDEX_STEPS
        size, runs = facts.text_size, shape["runs"]
        step = _STEP + _STEP_IN_SINGLE_BYTE_RUNS * runs // size
        tables, room = runs * _TABLE_BYTES, max((size - runs) * _ROOM_BYTES, _LEAST_ROOM)
        if tables > room:
            step += shape["bucket_runs"] * _COUNT_RUN * (tables - room) // tables
        return (size * _DECODE_TEXT_BYTE + runs * _EXPAND_RUN) // step


def _decode_cost(facts: Facts) -> int:
    body_byte = _DECODE_STRONG_BODY_BYTE if facts.is_strong else _DECODE_BODY_BYTE
    return facts.text_size * _DECODE_TEXT_BYTE + facts.body_size * body_byte
