"""The tar inside a .bwz, readable at any offset."""

from __future__ import annotations

import _thread
from bisect import bisect_left, bisect_right

from bwzip.container import frames
from bwzip.container.blocks import BlockCoder, gap_block
from bwzip.errors import BWZError, TruncatedError
from bwzip.machine import check_memory, choose_threads
from bwzip.threads import OrderedPool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.container.layout import Layout
    from bwzip.container.source import ByteSource

# A header that straddles two blocks is read more than once.
_KEPT_BLOCKS = 2


class TarText:
    """Decodes only the blocks that are read. Told what will be, it decodes ahead on threads."""

    def __init__(
        self,
        source: ByteSource,
        layout: Layout,
        threads: int | None = None,
        memory: int | None = None,
    ) -> None:
        self.source = source
        self.layout = layout
        self.size = layout.text_size
        self._starts = [block.text_offset for block in layout.blocks]
        self._largest = max((block.facts.text_size for block in layout.blocks), default=1)
        self._threads = threads
        self._memory = memory
        self._coder = BlockCoder(choose_threads(self._threads, 1))
        self._kept: dict[int, bytes | BWZError] = {}
        self._turn = _thread.allocate_lock()
        self._pool = OrderedPool(1)
        # The blocks that are expected, last first; the pool is at work on those at the end.
        self._expected: list[int] = []

    def expect(self, ranges: Iterable[tuple[int, int]]) -> None:
        """Say which ranges will be read next. They pay off if read in ascending order."""
        numbers = {number for start, stop in ranges for number in self.blocks_of(start, stop)}
        with self._turn:
            self._pool.close()
            self._expected = sorted(numbers - self._kept.keys(), reverse=True)
            if self._expected:
                check_memory(self._largest, self._memory)
                self._pool = OrderedPool(choose_threads(self._threads, self._largest, self._memory))

    def chunks(self, start: int, stop: int, filler: bool = False) -> Iterator[memoryview]:
        """The range, a block at a time. A block that is lost raises, or else reads as `filler`."""
        if stop > self.size:
            raise TruncatedError("the file is cut short")
        for number in self.blocks_of(start, stop):
            block = self.layout.blocks[number]
            text = self._text_of(number)
            if isinstance(text, BWZError):
                if not filler:
                    raise BWZError(*text.args)
                text = self._coder.decode(gap_block(block.facts.text_size, block.facts.newlines))
            yield memoryview(text)[max(start - block.text_offset, 0) : stop - block.text_offset]

    def read(self, start: int, stop: int) -> bytes:
        return b"".join(self.chunks(start, stop))

    def blocks_of(self, start: int, stop: int) -> range:
        if start >= stop:
            return range(0)
        return range(bisect_right(self._starts, start) - 1, bisect_left(self._starts, stop))

    def block_stop(self, offset: int) -> int:
        """Where the block that holds this offset ends."""
        block = self.layout.blocks[self.layout.block_at(offset)]
        return block.text_offset + block.facts.text_size

    def release(self) -> None:
        """Stop the threads and free the memory. The text can still be read."""
        self.expect(())
        self._kept = {}
        self._coder = BlockCoder(choose_threads(self._threads, 1))

    def _text_of(self, number: int) -> bytes | BWZError:
        with self._turn:
            if number not in self._kept:
                while len(self._kept) >= _KEPT_BLOCKS:
                    del self._kept[next(iter(self._kept))]
                while self._expected and self._expected[-1] < number:
                    self._take_expected()
                if self._expected and self._expected[-1] == number:
                    self._kept[number] = self._take_expected()
                else:
                    check_memory(self._largest, self._memory)
                    self._kept[number] = self._decode(number)
            return self._kept[number]

    def _take_expected(self) -> bytes | BWZError:
        try:
            while not self._pool.full and len(self._pool) < len(self._expected):
                self._pool.submit(self._decode, self._expected[-1 - len(self._pool)])
            self._expected.pop()
            text: bytes | BWZError = self._pool.take()
        except BaseException:
            self._expected = []  # The pool may be out of step with it now.
            raise
        return text

    def _decode(self, number: int) -> bytes | BWZError:
        block = self.layout.blocks[number]
        if block.facts.kind == frames.GAP:
            return BWZError("lost before the archive was recovered")
        try:
            return self._coder.decode(block.read(self.source))
        except BWZError as error:
            return error
