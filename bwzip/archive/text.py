"""The text of a .bwz as a tar needs it: always checked, and with no stand-in for what was lost."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import BlockCoder, gap_block
from bwzip.errors import BWZError, MemoryLimitError, TruncatedError
from bwzip.text.reading import checked_reading
from bwzip.text.stored import StoredText
from bwzip.threads import Turns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.container.layout import Layout
    from bwzip.container.source import ByteSource

# A header that straddles two blocks is read more than once.
_KEPT_BLOCKS = 2


class TarText:
    """Any number of threads may read it."""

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
        self._text = StoredText(
            source, checked_reading(threads, memory), layout, keeps=_KEPT_BLOCKS
        )
        self._turns = Turns()

    def expect(self, ranges: Iterable[tuple[int, int]]) -> None:
        """Say which ranges will be read next. They pay off if read in ascending order."""
        numbers = {number for span in ranges for number in self._text.blocks_of(*span)}
        with self._turns.lock():
            self._text.expect(numbers)

    def chunks(self, start: int, stop: int, filler: bool = False) -> Iterator[memoryview]:
        """The range, a block at a time. A block that is lost raises, or else reads as `filler`."""
        if stop > self.size:
            raise TruncatedError("the file is cut short")
        for number in self._text.blocks_of(start, stop):
            offset = self.layout.blocks[number].text_offset
            yield memoryview(self._decode(number, filler))[max(start - offset, 0) : stop - offset]

    def read(self, start: int, stop: int) -> bytes:
        return b"".join(self.chunks(start, stop))

    def block_stop(self, offset: int) -> int:
        """Where the block that holds this offset ends."""
        block = self.layout.blocks[self.layout.block_at(offset)]
        return block.text_offset + block.facts.text_size

    def release(self) -> None:
        """Stop the threads and free the memory. The text can still be read."""
        with self._turns.lock():
            self._text.release()
            self._text.reading.coder.release()

    def _decode(self, number: int, filler: bool) -> bytes:
        facts = self.layout.blocks[number].facts
        try:
            if facts.kind == frames.GAP:
                raise BWZError("lost before the archive was recovered")
            with self._turns.lock():
                return self._text.hold(number).decode()
        except BWZError as error:
            if not filler or isinstance(error, MemoryLimitError):
                raise
            return BlockCoder().decode(gap_block(facts.text_size, facts.newlines))
