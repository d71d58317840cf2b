"""Merges the batches of any number of inputs as `sort -m` does, with few of them open at once."""

from __future__ import annotations

from bwzip.kernels import logs as log_kernel
from bwzip.kernels.stamps import UNIT
from bwzip.search.merge.store import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from bwzip.search.merge.batches import Batch, Batches

# An input that would pass one of these is searched to its end at once, and stored.
MOST_OPEN = 64
MOST_HELD = 128 << 20

# What all the stored inputs together may hold while they are merged, and the limits for each.
_ALL_PIECES, _SMALLEST_PIECE, _LARGEST_PIECE = 32 << 20, 2 << 10, 32 << 10

_USED_UP = (b"", b"")
_ENDLESS = 1 << 62


class Queue:
    """Add the inputs in their order, which breaks ties. About `expected` of them will come."""

    def __init__(self, separator: bytes, expected: int) -> None:
        self._separator = separator
        self._expected = expected
        self._store = Store()
        self._turns = bytearray()
        self._batches: list[tuple[bytes, bytes]] = []
        self._starts: list[Callable[[], Batches]] = []
        self._started: dict[int, Batches] = {}
        self._weights: dict[int, int] = {}  # Of the inputs whose search is still open.
        self._pipes: set[int] = set()
        self.stored_units = 0

    @property
    def is_idle(self) -> bool:
        """Whether no search is open."""
        return not self._weights

    def store(self, batches: Iterable[Batch]) -> None:
        """Add an input that must be read now."""
        place, time, count = self._store.put(batches, self._piece_size())
        self.stored_units += count
        if count:
            self.defer(time, lambda: self._store.get(place))

    def defer(self, time: int, start: Callable[[], Batches], may_stall: bool = False) -> None:
        """Add an input with no unit before `time`. `start` is called when that time has come.

        One that `may_stall` is never read ahead.
        """
        log_kernel.enqueue(self._turns, time, len(self._starts))
        self._pipes.update([len(self._starts)] * may_stall)
        self._starts.append(start)
        self._batches.append(_USED_UP)

    def merged(self, skip: int, most: int | None) -> Iterator[bytes]:
        """The text of the first `most` units, but for the first `skip` of those."""
        for _ in self._take(skip):
            pass
        yield from self._take(_ENDLESS if most is None else min(most, _ENDLESS) - skip)

    def close(self) -> None:
        while self._started:
            self._started.popitem()[1].close()
        self._store.close()

    def _take(self, left: int) -> Iterator[bytes]:
        last = -1
        while self._turns and left > 0:
            text, taken, last, emptied = log_kernel.merge(
                self._turns, self._batches, self._separator, last, left
            )
            left -= taken
            if emptied >= 0:
                self._batches[emptied] = _USED_UP
            if text:
                yield text
            if emptied >= 0 and left:
                self._advance(emptied)
            elif emptied >= 0:
                # It is first in the queue, but is read further only if more units are wanted.
                log_kernel.enqueue(self._turns, -_ENDLESS, emptied)

    def _advance(self, input: int) -> None:
        if input not in self._started:
            self._started[input] = self._starts[input]()
        batch = next(self._started[input], None)
        self._weights.pop(input, None)
        if batch and batch[2] and not self._has_room(batch[2]) and input not in self._pipes:
            from itertools import chain

            place = self._store.put(chain([batch], self._started[input]), self._piece_size())[0]
            self._started[input] = self._store.get(place)
            batch = next(self._started[input])
        if not batch:
            del self._started[input]
            return
        units, text, weight = batch
        if weight:
            self._weights[input] = weight
        self._batches[input] = units, text
        log_kernel.enqueue(self._turns, UNIT.unpack_from(units)[0], input)

    def _has_room(self, weight: int) -> bool:
        held = sum(self._weights.values())
        return self.is_idle or (len(self._weights) < MOST_OPEN and held + weight <= MOST_HELD)

    def _piece_size(self) -> int:
        share = _ALL_PIECES // max(self._expected, len(self._starts), 1)
        return min(max(share, _SMALLEST_PIECE), _LARGEST_PIECE)
