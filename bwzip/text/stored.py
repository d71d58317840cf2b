"""The text of a .bwz file, block by block: at any offset of a seekable file, or down a pipe."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.layout import Entry, read_layout
from bwzip.errors import BWZError, TearError, is_harmless
from bwzip.files.local import BufferSource
from bwzip.text.block import TextBlock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator

    from bwzip.container.blocks import Block
    from bwzip.container.layout import Layout
    from bwzip.container.source import ByteSource
    from bwzip.text.reading import Reading


class StoredText:
    """Random access to the text. One thread uses it at a time.

    Of a file whose `damage` is set, this is the text before the damage. `name` is a path or URL
    by which a cluster's workers can open it too. It `keeps` the last few blocks that were held.
    """

    def __init__(
        self,
        source: ByteSource,
        reading: Reading,
        layout: Layout | None = None,
        name: str | None = None,
        keeps: int = 1,
    ) -> None:
        self.source = source
        self.name = name
        self.reading = reading
        self._all_streams = layout or read_layout(source, resume=True)
        self.layout = layout = layout or self._all_streams.before_tear()
        self.size = layout.text_size
        self.breadth = source.breadth
        self.damage = layout.loss
        reading.bytes_read += _index_size(layout)
        self._threads = 0
        self._keeps = keeps
        self._held: dict[int, TextBlock] = {}
        self._expected: list[int] = []  # the last first
        self._ahead: Generator[TextBlock, None, None] | None = None

    @property
    def threads(self) -> int:
        if not self._threads:
            sizes = [entry.facts.text_size for entry in self.layout.blocks]
            self._threads = self.reading.threads_for(max(sizes)) if len(sizes) > 1 else 1
        return self._threads

    def past_tears(self) -> StoredText:
        """The text for a search. It goes on after a torn stream, where offsets are not certain."""
        if self._all_streams is self.layout:
            return self
        return StoredText(self.source, self.reading, self._all_streams, self.name)

    def blocks(self, first: int = 0, stop: int | None = None) -> Iterator[TextBlock]:
        return map(self._block, range(len(self.layout.blocks))[first:stop])

    def blocks_of(self, start: int, stop: int) -> range:
        if start >= stop:
            return range(0)
        return range(self.layout.block_at(start), self.layout.block_at(stop - 1) + 1)

    def hold(self, number: int) -> TextBlock:
        """A block that keeps what it has read, since the next read is likely to be near."""
        if number not in self._held:
            self._keep_at_most(self._keeps - 1)
            self._held[number] = self._take_expected(number) or self._block(number)
        return self._held[number]

    def expect(self, numbers: Iterable[int]) -> None:
        """Decode these blocks ahead, on threads. That pays if they are held in rising order."""
        ahead, self._ahead = self._ahead, None
        if ahead:
            ahead.close()
        self._expected = sorted(set(numbers) - self._held.keys(), reverse=True)
        if self._expected:
            from bwzip.machine import check_memory
            from bwzip.threads import ordered_map

            sizes = (self.layout.blocks[number].facts.text_size for number in self._expected)
            check_memory(max(sizes), self.reading.memory)
            blocks = map(self._block, self._expected[::-1])
            if not self.breadth:
                # A worker within a file object's `read` would leave it locked after a fork.
                blocks = map(TextBlock.fetch, blocks)
            self._ahead = ordered_map(TextBlock.try_decoding, blocks, self.threads)

    def extract(self, start: int, stop: int) -> bytes:
        return b"".join(self.portions(start, stop))

    def portions(self, start: int = 0, stop: int | None = None) -> Generator[bytes, None, None]:
        """The text from `start` to `stop`. Reaching into damage raises."""
        from bwzip.threads import ordered_map

        end = self.size if stop is None else min(stop, self.size)
        if start < end:
            first, last = self.layout.block_at(start), self.layout.block_at(end - 1)

            def read(block: TextBlock) -> bytes:
                offset = block.entry.text_offset
                try:
                    size = block.facts.text_size
                    return block.extract(max(start - offset, 0), min(end - offset, size))
                except BWZError as error:
                    raise block.explain(error) from None

            def read_once(block: TextBlock) -> bytes:
                portion = read(block)
                block.release()
                return portion

            holds_first = first == last or start > self.layout.blocks[first].text_offset
            holds_last = first < last and end < self.size
            if holds_first:
                yield read(self.hold(first))
            whole = (first + holds_first, last + 1 - holds_last)
            if whole[0] < whole[1]:
                yield from ordered_map(read_once, self.blocks(*whole), self.threads)
            if holds_last:
                yield read(self.hold(last))
        if self.damage and (stop is None or stop > max(start, self.size)):
            raise self.damage

    def between_gaps(self, start: int, stop: int, line: int) -> Iterator[tuple[int, int, int]]:
        """The parts of a range that were not lost, each with the LFs before it."""
        layout = self.layout
        for entry in layout.blocks[layout.block_at(start) : layout.block_at(stop - 1) + 1]:
            if entry.facts.kind == frames.GAP:
                yield start, entry.text_offset, line
                start = entry.text_offset + entry.facts.text_size
                line = entry.first_line + entry.facts.newlines
        yield start, stop, line

    def line_start(self, line: int) -> int:
        """The offset that follows the `line`-th LF, or the size if there are fewer."""
        if line <= 0 or line > self.layout.newlines:
            return self.size if line > 0 else 0
        from bisect import bisect_left

        number = bisect_left(self.layout.blocks, line, key=lambda entry: entry.first_line) - 1
        block = self.hold(number)
        try:
            return block.entry.text_offset + block.line_start(line - block.entry.first_line)
        except BWZError as error:
            raise block.explain(error) from None

    def release(self) -> None:
        """Stop the threads and free the blocks. The text can still be read."""
        self.expect(())
        self._keep_at_most(0)

    def _block(self, number: int) -> TextBlock:
        entries = self.layout.blocks
        mid_line = number > 0 and _leaves_line_open(entries[number - 1].facts)
        is_last = number == len(entries) - 1
        return TextBlock(entries[number], self.source, self.reading, mid_line, is_last)

    def _keep_at_most(self, count: int) -> None:
        while len(self._held) > count:
            self._held.pop(next(iter(self._held))).release()

    def _take_expected(self, number: int) -> TextBlock | None:
        while self._ahead and self._expected and self._expected[-1] <= number:
            self._expected.pop()
            # An interrupt may have ended the decoding, or put it out of step with the list.
            if (block := next(self._ahead, None)) and block.entry is self.layout.blocks[number]:
                return block
        return None


def piped_blocks(reader: Iterable[Block], reading: Reading) -> Iterator[TextBlock]:
    """The blocks of a pipe. Each has its body in memory, so its index serves as in a file."""
    offset = line = 0
    mid_line = False
    for frame in reader:
        facts = frame.facts
        if facts.kind < frames.SKIPPABLE:
            entry = Entry(facts, 0, offset, line)
            yield TextBlock(entry, BufferSource(frame.body), reading, mid_line)
            offset, line = offset + facts.text_size, line + facts.newlines
            mid_line = _leaves_line_open(facts)


def decode_past_tears(
    blocks: Iterable[TextBlock], threads: int, has_more: Callable[[], bool] | None = None
) -> Generator[bytes, None, None]:
    """The text, in which no line runs across a tear. The first tear is raised at the end."""
    from bwzip.threads import ordered_map

    tears: list[TextBlock] = []

    def decode(block: TextBlock) -> bytes:
        if block.facts.kind != frames.TORN:
            return block.decode_once()
        tears.append(block)
        return b"\n" * block.starts_mid_line

    try:
        yield from ordered_map(decode, blocks, threads, has_more=has_more)
    except BWZError as error:
        if not (tears and is_harmless(error)):
            raise
    if tears:
        raise min(tears, key=lambda block: block.entry.text_offset).explain(TearError())


def _leaves_line_open(facts: frames.Facts) -> bool:
    return bool(facts.flags & frames.ENDS_MID_LINE) and facts.kind != frames.GAP


def _index_size(layout: Layout) -> int:
    """What was read to open the file: the header, directory and end marker of each stream."""
    entries = len(layout.blocks) + len(layout.skippable)
    return len(layout.headers) * frames.EMPTY_STREAM_SIZE + entries * frames.ENTRY_SIZE
