"""Checks one stream as it goes by. It does no I/O, so pipes, files and pushed data share it."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import Block
from bwzip.errors import BWZError, MemoryLimitError, TrailingDataError, TruncatedError
from bwzip.kernels import codec
from bwzip.machine import check_memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_TAG_SIZE = len(frames.SYNC)
_DIRECTORY_CHUNK = 1 << 16

# How far into unexpected bytes to look for the remains of a stream: two default blocks.
_TRAILING_LOOKAHEAD = 32 << 20


class StreamParser:
    """Feed it exactly `need` bytes at a time, until `need` is 0 and the stream is whole.

    A frame comes out with its place checked but not its body: decoding does that.
    """

    def __init__(self, memory: int | None = None) -> None:
        self.need = frames.HEADER_SIZE
        self.header: frames.Header | None = None
        self.totals = frames.StreamTotals()
        # The frame whose body is the next thing needed.
        self.awaited: frames.Facts | None = None
        self._memory = memory
        self._step: Callable[[StreamParser, bytes], Block | None] = StreamParser._take_header
        self._directory_left = self._directory_crc = 0

    def feed(self, data: bytes) -> Block | None:
        """Take the next `need` bytes. Fewer mean that the input has ended, which is an error."""
        if len(data) < self.need:
            if self.header is None and data and not frames.resembles_magic(data):
                raise BWZError("not a bwzip file")
            raise TruncatedError("the file is cut short" if data or self.header else "empty file")
        return self._step(self, data)

    def skip_body(self) -> None:
        """Go on as if the awaited body had been fed."""
        self.awaited = None
        self.need, self._step = _TAG_SIZE, StreamParser._take_tag

    def was_finished(self, tail: bytes) -> bool:
        """Whether this damaged stream's writer ended it, given the bytes before the next stream.

        Such a stream is not torn. It has lost text that the file once had, so the lines after it
        would get wrong numbers. The damage may have hit one end of the end marker, or the other.
        """
        marker = self.totals.end().pack()
        has_start = len(tail) >= len(marker) and tail[-len(marker) :].startswith(frames.END_MAGIC)
        return has_start or tail.endswith(marker[-frames.CRC_SIZE :])

    def _take_header(self, data: bytes) -> None:
        if data[:_TAG_SIZE] != frames.MAGIC and frames.resembles_magic(data):
            raise BWZError("damaged stream header, or not a bwzip file")
        self.header = frames.Header.parse(data)
        self.skip_body()

    def _take_tag(self, data: bytes) -> None:
        if data == frames.SYNC:
            self.need, self._step = frames.ENVELOPE_SIZE - _TAG_SIZE, StreamParser._take_envelope
        elif data == frames.DIRECTORY_MAGIC:
            self._directory_left = self.totals.frames * frames.ENTRY_SIZE
            self._take_directory(b"")
        else:
            raise BWZError(f"damaged block header after {self.totals.text_size} bytes of text")

    def _take_envelope(self, data: bytes) -> Block | None:
        assert self.header is not None
        record = frames.SYNC + data
        facts = frames.Envelope.parse(record, self.header.block_size).facts
        if self.totals.add(facts).pack() != record:
            raise BWZError("damaged stream: a block is missing or out of order")
        check_memory(facts.text_size, self._memory)
        check_memory(facts.body_size // 2, self._memory)
        self.awaited = facts
        self.need, self._step = facts.body_size, StreamParser._take_body
        return None if facts.body_size else self._take_body(b"")

    def _take_body(self, data: bytes) -> Block:
        assert self.awaited is not None
        block = Block(self.awaited, data)
        self.skip_body()
        return block

    def _take_directory(self, data: bytes) -> None:
        self._directory_crc = codec.crc32c(data, self._directory_crc)
        self._directory_left -= len(data)
        if self._directory_left:
            self.need = min(self._directory_left, _DIRECTORY_CHUNK)
            self._step = StreamParser._take_directory
        elif self._directory_crc == self.totals.directory_crc:
            self.need, self._step = frames.END_SIZE, StreamParser._take_end
        else:
            raise BWZError("damaged directory, or the last blocks are missing")

    def _take_end(self, data: bytes) -> None:
        if data != self.totals.end().pack():
            raise BWZError("damaged end marker")
        self.need = 0


def may_resume(error: BWZError) -> bool:
    """Whether it is damage. Text that is sound, but too new or too large, is not passed over."""
    return not (isinstance(error, MemoryLimitError) or str(error).startswith(frames.NEWER))


def expect_stream(start: bytes, read: Callable[[int], bytes]) -> None:
    """Raise unless `start`, the bytes after a whole stream, may begin another one.

    `read(size)` gives what follows them.
    """
    if frames.resembles_magic(start):
        return
    if frames.holds_record(start + read(_TRAILING_LOOKAHEAD)):
        raise BWZError("damaged stream header after the first stream")
    raise TrailingDataError("trailing bytes after the last stream")
