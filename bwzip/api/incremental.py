"""Compress and decompress data that comes bit by bit, as the classes of the bz2 module do."""

from __future__ import annotations

import operator
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from bwzip.api.guard import Guard
from bwzip.container import frames
from bwzip.container.blocks import Block, BlockCoder
from bwzip.container.parser import StreamParser
from bwzip.container.settings import DEFAULT_LEVEL, Settings
from bwzip.container.writer import StreamWriter, byte_view
from bwzip.errors import BWZError
from bwzip.machine import choose_threads
from bwzip.threads import ordered_map

if TYPE_CHECKING:
    from bwzip.container.source import Bytes


class BWZCompressor:
    """Makes one stream. It is the same as `bwzip.compress` makes, however the data is divided."""

    def __init__(
        self,
        compresslevel: int = DEFAULT_LEVEL,
        *,
        block_size: int | None = None,
        index: bool = True,
        order: str = "auto",
        extreme: bool = False,
        threads: int | None = None,
    ) -> None:
        self._output: list[bytes] = []
        settings = Settings(compresslevel, block_size, index, order, extreme)
        self._writer = StreamWriter(self._output.append, settings, threads)
        self._guard = Guard()
        self._flushed = False

    def compress(self, data: Bytes, /) -> bytes:
        """Take more data, and return the compressed bytes that are ready, which may be none."""
        return self._guard.run(self._run, self._writer.write, byte_view(data))

    def flush(self) -> bytes:
        """End the stream and return the rest of it. The compressor cannot be used again."""
        return self._guard.run(self._run, self._finish)

    def _finish(self) -> None:
        self._flushed = True
        self._writer.finish()

    def _run(self, work: Callable[..., None], *arguments: object) -> bytes:
        if self._flushed:
            raise ValueError("the compressor has been flushed")
        work(*arguments)
        output = b"".join(self._output)
        self._output.clear()
        return output


class BWZDecompressor:
    """Reads one stream. For the next, give `unused_data` to a new decompressor."""

    def __init__(self, *, threads: int | None = None) -> None:
        self._coder = BlockCoder(choose_threads(threads, 1))
        self._threads = threads
        self._parser = StreamParser()
        self._input = bytearray()
        self._blocks: deque[Block] = deque()
        self._text = memoryview(b"")
        self._guard = Guard()

    @property
    def eof(self) -> bool:
        """Whether the stream has ended and all its text has been returned."""
        return not (self._parser.need or self._has_output)

    @property
    def needs_input(self) -> bool:
        """False if `decompress(b"")` would return more text, and at the end."""
        return bool(self._parser.need) and not self._has_output

    @property
    def unused_data(self) -> bytes:
        """What followed the stream, once `eof` is true."""
        return bytes(self._input) if self.eof else b""

    def decompress(self, data: Bytes, max_length: int = -1) -> bytes:
        """Take more data, and return text: at most `max_length` bytes, unless that is negative."""
        view = byte_view(data)
        room = None if max_length < 0 else operator.index(max_length)
        return self._guard.run(self._decompress, view, room)

    def _decompress(self, data: memoryview, room: int | None) -> bytes:
        if self.eof:
            raise EOFError("the end of the stream has already been reached")
        self._input += data
        self._parse()
        return self._take_text(room)

    @property
    def _has_output(self) -> bool:
        return bool(self._text or self._blocks)

    def _parse(self) -> None:
        parser = self._parser
        if parser.header is None and not frames.MAGIC.startswith(self._input[: len(frames.MAGIC)]):
            raise BWZError("not a bwzip file")
        while 0 < (need := parser.need) <= len(self._input):
            block = parser.feed(bytes(self._input[:need]))
            del self._input[:need]
            if block and block.facts.text_size:
                self._blocks.append(block)
            elif block:
                block.check_body()

    def _take_text(self, room: int | None) -> bytes:
        """Decodes only the blocks that `room` reaches into, so that it bounds the memory too."""
        wanted: list[Block] = []
        size = len(self._text)
        while self._blocks and (room is None or size < room):
            wanted.append(self._blocks.popleft())
            size += wanted[-1].facts.text_size
            warn_if_gap(wanted[-1].facts)
        portions = [self._text, *(memoryview(text) for text in self._decode(wanted))]
        kept = len(portions[-1]) - (0 if room is None else max(size - room, 0))
        portions[-1], rest = portions[-1][:kept], portions[-1][kept:]
        self._text = rest or memoryview(b"")  # An empty slice would keep its whole block alive.
        return b"".join(portions)

    def _decode(self, blocks: list[Block]) -> Iterator[bytes]:
        if len(blocks) < 2:
            return map(self._coder.decode, blocks)
        largest = max(block.facts.text_size for block in blocks)
        return ordered_map(self._coder.decode, blocks, choose_threads(self._threads, largest))


def warn_if_gap(facts: frames.Facts) -> None:
    if facts.kind == frames.GAP:
        warnings.warn(f"{facts.text_size} lost bytes read as filler", RuntimeWarning, stacklevel=6)
