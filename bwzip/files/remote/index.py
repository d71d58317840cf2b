"""The index of a remote block. It decides between fetching pieces and fetching the whole body.

Every step through an index waits for the one before it. A backward search has a step for each byte
of the pattern, and the searches of many blocks wait together, so it fetches pieces. A walk along a
line or to a sample has hundreds, with little else in flight, so it fetches the body first.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from bwzip.container.frames import Facts
from bwzip.errors import BWZError
from bwzip.kernels import codec

Result = TypeVar("Result")

# What a request costs beyond its bytes, as bytes. At 20 ms and 100 Mbit/s a round trip is worth
# 250 kB, which the blocks in flight share; this suits 16 of them.
REQUEST_COST = 16 << 10

# The requests that a backward search takes even in a block without a match.
_LEAST_REQUESTS = 8

# Head and snapshots come first, and fill about this share of a body. Fetching them at once saves
# a third of the requests, for three times the bytes. Snapshots beyond it are fetched singly.
_FRONT_SHARE = 25
_HEAD_SIZE = 4 << 10


class Ranges(Protocol):
    def fetch(self, start: int, stop: int) -> bytes: ...

    def held(self, start: int, stop: int) -> bytes | None: ...

    def hold(self, start: int, data: bytes) -> None: ...

    def check_unchanged(self) -> None: ...


class RemoteIndex:
    """Has the methods of `BlockIndex`."""

    def __init__(self, ranges: Ranges, offset: int, facts: Facts) -> None:
        self._ranges = ranges
        self._facts = facts
        self._body = _Body(ranges, offset, facts.body_size)
        self._index = codec.BlockIndex(self._body.read, 0, *facts.for_index)

    @property
    def bytes_read(self) -> int:
        return self._body.fetched

    def find(self, *arguments: Any) -> list[tuple[int, int]]:
        return self._ask(self._index.find, *arguments)

    def find_wrapped(self, *arguments: Any) -> list[tuple[int, int]] | None:
        # It takes a hundred ranks or more, each of which would wait for a request of its own.
        return self._walk(self._index.find_wrapped, *arguments)

    def count_at_edges(self, string: bytes, /) -> int:
        return self._ask(self._index.count_at_edges, string)

    def landmark(self, offset: int, /) -> tuple[int, int]:
        return self._ask(self._index.landmark, offset)

    def locate(self, *arguments: Any) -> list[int] | None:
        return self._walk(self._index.locate, *arguments)

    def lines(self, *arguments: Any) -> tuple[bytes, bytes] | None:
        return self._walk(self._index.lines, *arguments)

    def count_lines(self, *arguments: Any) -> int | None:
        return self._walk(self._index.count_lines, *arguments)

    def continuations(self, *arguments: Any) -> bytes | None:
        return self._walk(self._index.continuations, *arguments)

    def branches(self, *arguments: Any) -> Any:
        return self._walk(self._index.branches, *arguments)

    def json_values(self, *arguments: Any) -> Any:
        return self._walk(self._index.json_values, *arguments)

    def line_start(self, *arguments: Any) -> int | None:
        return self._walk(self._index.line_start, *arguments)

    def extract(
        self, workspace: codec.Workspace, max_steps: int, start: int, stop: int, /
    ) -> bytes | None:
        # Only at the ends of a block is a walk as short as its result.
        steps = stop if self._facts.in_line_order else min(stop, self._facts.text_size - start)
        if start < stop and not self._body.can_afford(steps):
            self._body.fetch_whole()
        return self._ask(self._index.extract, workspace, max_steps, start, stop)

    def shape(self) -> dict[str, int]:
        return self._ask(self._index.shape)

    def mtf_state_bytes(self) -> int:
        shape = self.shape()
        self._body.fetch_front(shape["head_bytes"] + shape["snapshot_bytes"])
        return self._ask(self._index.mtf_state_bytes)

    def _walk(self, method: Callable[..., Result], *arguments: Any) -> Result:
        self._body.fetch_whole()
        return self._ask(method, *arguments)

    def _ask(self, method: Callable[..., Result], *arguments: Any) -> Result:
        try:
            return method(*arguments)
        except BWZError:
            # A piece of a newer file fails its checksum too, and that is not damage.
            self._ranges.check_unchanged()
            raise


class _Body:
    """The bytes of one body: a front that grows to all of it, and pieces from beyond the front.

    Pieces are fetched until they have cost as much as the rest of the body would, and then the
    rest is. So the total is never more than twice that of the better choice.
    """

    def __init__(self, ranges: Ranges, offset: int, size: int) -> None:
        self._ranges = ranges
        self._offset = offset
        self._size = size
        self._front = ranges.held(offset, offset + size) or b""
        self._pieces: dict[tuple[int, int], bytes] = {}
        self._spent = 0
        self.fetched = 0

    def read(self, start: int, size: int) -> bytes:
        stop = start + size
        if not self._front:
            is_large = self.can_afford(_LEAST_REQUESTS)
            self.fetch_front(_HEAD_SIZE + self._size // _FRONT_SHARE if is_large else self._size)
        if stop > len(self._front) and (start, stop) not in self._pieces:
            if self.can_afford(1):
                self._pieces[start, stop] = self._fetch(start, stop)
                self._spent += REQUEST_COST + size
            else:
                self.fetch_whole()
        return self._pieces.get((start, stop)) or self._front[start:stop]

    def can_afford(self, requests: int) -> bool:
        return self._spent + requests * REQUEST_COST < self._size - len(self._front)

    def fetch_whole(self) -> None:
        self.fetch_front(self._size)

    def fetch_front(self, size: int) -> None:
        front = self._front
        if size > len(front):
            held = self._ranges.held(self._offset, self._offset + size)
            self._front = held or front + self._fetch(len(front), size)
            self._ranges.hold(self._offset, self._front)

    def _fetch(self, start: int, stop: int) -> bytes:
        self.fetched += stop - start
        return self._ranges.fetch(self._offset + start, self._offset + stop)
