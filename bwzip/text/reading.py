"""What the texts that one command reads have in common: limits, a decoder, a planner and totals."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from bwzip.container.blocks import BlockCoder
    from bwzip.container.frames import Facts

    Totals = tuple[int, int, int, int]

    class Planning(Protocol):
        """How much use of a block's index costs less than decoding the block."""

        strategy: str

        def may_use_index(self, facts: Facts) -> bool: ...

        def worth_asking(self, facts: Facts, needles: int) -> bool: ...

        def affordable_steps(self, facts: Facts, shape: dict[str, int]) -> int: ...


# How much a walk learns about lines. Each includes those before it. With only the AMOUNT wanted,
# empty lines may stand for the real ones. The others are the values that `BlockIndex.lines` takes.
AMOUNT, TEXT, ORDER, NUMBERS, OFFSETS = range(-1, 4)


class Reading:
    """The totals count blocks and stored bytes. `note_progress` is told of the bytes done."""

    def __init__(
        self, planner: Planning, threads: int | None = None, memory: int | None = None
    ) -> None:
        self.planner = planner
        self.threads = threads
        self.memory = memory
        self._coder: BlockCoder | None = None
        self.note_progress: Callable[[int], object] | None = None
        self.skipped = self.walked = self.decoded = self.bytes_read = 0

    @property
    def coder(self) -> BlockCoder:
        """It is made when it is first needed. A search that skips every block needs none."""
        if self._coder is None:
            from bwzip.container.blocks import BlockCoder

            self._coder = BlockCoder()
        return self._coder

    def threads_for(self, block_size: int) -> int:
        from bwzip.machine import choose_threads

        self._coder = self.coder  # It is made now, so that the threads share one.
        return choose_threads(self.threads, block_size, self.memory)

    def fork(self) -> Reading:
        """The same for a search that has one thread to itself, with totals of its own."""
        fork = Reading(self.planner, 1, self.memory)
        fork._coder = self.coder
        fork.note_progress = self.note_progress
        return fork

    @property
    def totals(self) -> Totals:
        return self.skipped, self.walked, self.decoded, self.bytes_read

    def add(self, totals: Totals) -> None:
        sums = map(sum, zip(self.totals, totals, strict=True))
        self.skipped, self.walked, self.decoded, self.bytes_read = sums


class _NoIndex:
    strategy = "scan"

    def may_use_index(self, facts: Facts) -> bool:
        return False

    def worth_asking(self, facts: Facts, needles: int) -> bool:
        return False

    def affordable_steps(self, facts: Facts, shape: dict[str, int]) -> int:
        return 0


def checked_reading(threads: int | None, memory: int | None = None) -> Reading:
    """A reading that always decodes, so that all of its text has passed the block's checksum."""
    from bwzip.container.blocks import BlockCoder
    from bwzip.machine import choose_threads

    reading = Reading(_NoIndex(), threads, memory)
    reading._coder = BlockCoder(choose_threads(threads, 1))
    return reading
