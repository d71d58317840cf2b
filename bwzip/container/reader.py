"""Reads streams in one forward pass, as from a pipe."""

from __future__ import annotations

from itertools import chain, islice

from bwzip.container import frames
from bwzip.container.blocks import LEAST_FOR_THREADS, Block, BlockCoder
from bwzip.container.parser import StreamParser, expect_stream
from bwzip.container.source import read_fully
from bwzip.machine import choose_threads
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from bwzip.container.source import Readable


class FrameReader:
    """Iterates once over the frames of every stream in a file, skippable ones too.

    `start` is what the caller has already read, at most a header's worth. The first header is
    read at once. Damage, and bytes after the last stream, raise when iteration reaches them.
    For a live pipe, `has_arrived` says whether there is more to read.
    """

    def __init__(
        self,
        file: Readable,
        memory: int | None = None,
        start: bytes = b"",
        has_arrived: Callable[[], bool] | None = None,
    ) -> None:
        self._file = file
        self._memory = memory
        self._has_arrived = has_arrived
        self._early: list[Block] = []
        self.bytes_read = len(start)
        self.streams = 0
        self._begin_stream(start + self._read(frames.HEADER_SIZE - len(start)))

    def __iter__(self) -> Iterator[Block]:
        while True:
            while self._parser.need:
                if block := self._parser.feed(self._read(self._parser.need)):
                    yield block
                while self._early:
                    yield self._early.pop()
            start = self._read(frames.HEADER_SIZE)
            if not start:
                return
            expect_stream(start, self._read)
            self._begin_stream(start)

    def has_more(self) -> bool:
        """False if the next frame is not on its way, so that those in hand should be used."""
        while self._has_arrived and not self._early:
            if not self._has_arrived():
                return False
            if self._parser.awaited or not self._parser.need:
                break
            if bodiless := self._parser.feed(self._read(self._parser.need)):
                self._early.append(bodiless)
        return True

    def texts(
        self, threads: int | None = None, audit: bool = False, alone: int = 0
    ) -> Generator[tuple[frames.Facts, bytes], None, None]:
        """Each frame's facts and text, decoded on threads. A skippable frame has no text.

        The first `alone` are decoded only when they are asked for.
        """
        if threads is not None:
            choose_threads(threads, 1)  # A bad value is refused, however short the text.
        blocks, so_far = iter(self), 0
        for block in blocks:
            if (so_far := so_far + block.facts.text_size) >= LEAST_FOR_THREADS:
                break
            yield block.facts, BlockCoder().decode(block, audit)
        else:
            return
        blocks = chain(iter([block]), blocks)
        threads = choose_threads(threads, self.header.block_size, self._memory)
        coder = BlockCoder(threads)

        def decode(block: Block) -> tuple[frames.Facts, bytes]:
            return block.facts, coder.decode(block, audit)

        del block
        for block in islice(blocks, alone):
            yield block.facts, BlockCoder(threads).decode(block, audit)
        yield from ordered_map(decode, blocks, threads, has_more=self.has_more)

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
