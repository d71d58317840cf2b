"""Chooses for each block between asking its index and decoding it, and counts what was done.

Costs are in nanoseconds, measured as docs/search-performance.md says. Only their ratios matter.
"""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import BlockCoder
from bwzip.machine import choose_threads

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Protocol

    from bwzip.container.frames import Facts
    from bwzip.search.lines import LineSearch
    from bwzip.text.chunks import Chunk
    from bwzip.text.stored import StoredText

    class Workers(Protocol):
        """Other machines, which can search any text that has a name."""

        def find_lines(
            self, text: StoredText, search: LineSearch
        ) -> Generator[Chunk, None, None]: ...

        def count(self, text: StoredText, string: bytes) -> int: ...

        def close(self) -> None: ...


AUTO, INDEX, SCAN = "auto", "index", "scan"

_DECODE_TEXT_BYTE = 3
_DECODE_BODY_BYTE = 18

# Walks decode the buckets that they touch, which a decode of the block would do too. It also
# expands each run, while a walk pays for each step: the more, the shorter the runs.
_EXPAND_RUN = 3
_STEP = 14
_STEP_IN_SINGLE_BYTE_RUNS = 150

# Told to use the index, a search still gives up a walk that a forged block makes endless.
_INDEX_PATIENCE = 64
_INDEX_STEPS = 1 << 20

# Most needles are known to be absent after about this many ranks.
_RANKS_PER_NEEDLE = 8
_TYPICAL_RANK = 10_000


class Planner:
    """The settings and running totals that the searches of one command share."""

    def __init__(
        self, strategy: str = AUTO, threads: int | None = None, memory: int | None = None
    ) -> None:
        if strategy not in (AUTO, INDEX, SCAN):
            raise ValueError("the strategy must be 'auto', 'index' or 'scan'")
        self.strategy = strategy
        self.threads = threads
        self.memory = memory
        self.coder = BlockCoder()
        self.workers: Workers | None = None
        self.note_progress: Callable[[int], object] = int  # is told of stored bytes that are done
        self.skipped = self.walked = self.decoded = self.bytes_read = 0

    def threads_for(self, block_size: int) -> int:
        return choose_threads(self.threads, block_size, self.memory)

    def may_use_index(self, facts: Facts) -> bool:
        return facts.kind == frames.INDEXED and self.strategy != SCAN

    def worth_asking(self, facts: Facts, needles: int) -> bool:
        """Whether to count this many needles in a block."""
        cost = (needles - 1) * _RANKS_PER_NEEDLE * _TYPICAL_RANK
        return self.may_use_index(facts) and (self.strategy == INDEX or cost < _decode_cost(facts))

    def affordable_steps(self, facts: Facts, shape: dict[str, int]) -> int:
        """How many steps of a walk cost as much as decoding the block."""
        if self.strategy == INDEX:
            return _INDEX_PATIENCE * facts.text_size + _INDEX_STEPS
        size, runs = facts.text_size, shape["runs"]
        step = _STEP + _STEP_IN_SINGLE_BYTE_RUNS * runs // size
        return (size * _DECODE_TEXT_BYTE + runs * _EXPAND_RUN) // step

    def fork(self) -> Planner:
        """The same for a search that has one thread to itself, with totals of its own."""
        fork = Planner(self.strategy, 1, self.memory)
        fork.coder, fork.workers = self.coder, self.workers
        fork.note_progress = self.note_progress
        return fork

    def close(self) -> None:
        if self.workers:
            self.workers.close()

    def add(self, other: Planner) -> None:
        self.skipped += other.skipped
        self.walked += other.walked
        self.decoded += other.decoded
        self.bytes_read += other.bytes_read


def _decode_cost(facts: Facts) -> int:
    return facts.text_size * _DECODE_TEXT_BYTE + facts.body_size * _DECODE_BODY_BYTE
