"""The part of a stored text that is searched as one file, and the search of a range of blocks."""

from __future__ import annotations

from bwzip.text.reading import OFFSETS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Protocol

    from bwzip.search.blocks.lines import Chunks, Complain, LineSearch
    from bwzip.text.block import TextBlock
    from bwzip.text.stored import StoredText

    class Workers(Protocol):
        """Other machines, which can open a text by its name."""

        def find_lines(
            self, text: StoredText, search: LineSearch, blocks: range, complain: Complain
        ) -> Chunks:
            """What `find_lines` below gives."""


# Blocks for each thread: a long walk takes as long as asking about this many indexes.
_LOOKAHEAD = 32


class Window:
    """Bytes `start` to `stop` of a stored text, which follow `line` LFs, as a file of their own.

    Its first `skip` bytes are a mark: they count in offsets, and are no part of a line. It
    `is_whole` if it is all of the text, and otherwise a member of an archive. `blocks` are the
    numbers of the blocks that it touches.
    """

    def __init__(
        self,
        text: StoredText,
        skip: int = 0,
        part: tuple[int, int, int] | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.text = text
        self.skip = skip
        self.is_whole = part is None
        self.start, self.stop, self.line = part or (0, text.size, 0)
        self.workers = workers if text.name else None

    @property
    def blocks(self) -> range:
        if self.is_whole:
            return range(len(self.text.layout.blocks))
        return self.text.blocks_of(self.start, self.stop)

    def find_lines(self, search: LineSearch, blocks: range | None, complain: Complain) -> Chunks:
        """Search the lines that start in these blocks, on the workers if there are any."""
        find = self.workers.find_lines if self.workers else find_lines
        return find(self.text, search, self.blocks if blocks is None else blocks, complain)


def find_lines(text: StoredText, search: LineSearch, blocks: range, complain: Complain) -> Chunks:
    """Search the lines that start in these blocks. The last of them may end in a later block."""
    following = next(text.blocks(blocks.stop), None)
    end = None
    if following and following.starts_mid_line:
        # That block is searched too, and only their offsets tell its own lines from ours.
        search, end = search.with_detail(OFFSETS), following.entry.text_offset

    def needed() -> Iterator[TextBlock]:
        yield from text.blocks(blocks.start, blocks.stop)
        for block in text.blocks(blocks.stop):
            if not block.starts_mid_line:
                return
            yield block
            if block.facts.newlines:
                return
        if text.damage:
            raise text.damage

    chunks = search.run(needed(), complain, text.threads, text.breadth, _LOOKAHEAD, end=end)
    try:
        yield from (chunk for chunk in chunks if end is None or chunk.offset < end)
    finally:
        chunks.close()


def stretches_of(numbers: Iterable[int]) -> list[range]:
    """The numbers of some blocks as ascending ranges that do not touch."""
    stretches: list[range] = []
    for number in sorted(numbers):
        goes_on = stretches and stretches[-1].stop == number
        stretches.append(range(stretches.pop().start if goes_on else number, number + 1))
    return stretches
