"""Reads streams in one forward pass, as from a pipe."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import Block, BlockCoder
from bwzip.container.parser import StreamParser, judge_trailing
from bwzip.container.source import read_fully
from bwzip.machine import choose_threads
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from bwzip.container.source import Readable


class FrameReader:
    """Iterates once over the frames of every stream in a file, skippable ones too.

    `start` is what the caller has already read, at most a header's worth. The first header is
    read at once. Damage, and bytes after the last stream, raise when iteration reaches them.
    """

    def __init__(self, file: Readable, memory: int | None = None, start: bytes = b"") -> None:
        self._file = file
        self._memory = memory
        self.bytes_read = len(start)
        self.streams = 0
        self._begin_stream(start + self._read(frames.HEADER_SIZE - len(start)))

    def __iter__(self) -> Iterator[Block]:
        while True:
            while self._parser.need:
                if block := self._parser.feed(self._read(self._parser.need)):
                    yield block
            start = self._read(frames.HEADER_SIZE)
            if not start:
                return
            judge_trailing(start, self._read)
            self._begin_stream(start)

    def texts(
        self, threads: int | None = None, audit: bool = False
    ) -> Generator[tuple[frames.Facts, bytes], None, None]:
        """Each frame's facts and text, decoded on threads. A skippable frame has no text."""
        threads = choose_threads(threads, self.header.block_size, self._memory)
        coder = BlockCoder(threads)

        def decode(block: Block) -> tuple[frames.Facts, bytes]:
            return block.facts, coder.decode(block, audit)

        return ordered_map(decode, self, threads)

    def _begin_stream(self, header: bytes) -> None:
        self._parser = StreamParser(self._memory)
        self._parser.feed(header)
        assert self._parser.header is not None
        self.header: frames.Header = self._parser.header
        self.streams += 1

    def _read(self, size: int) -> bytes:
        data = read_fully(self._file, size)
        self.bytes_read += len(data)
        return data
