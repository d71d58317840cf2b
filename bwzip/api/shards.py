"""A text in parts of about equal size that hold whole lines, each as a file.

A cut depends only on the file and on the number of shards, so workers agree without talking.
"""

from __future__ import annotations

import io
from operator import index
from typing import TYPE_CHECKING

from bwzip.api.numbered_lines import encoding_and_mark
from bwzip.text.stored import StoredText

if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from _typeshed import WriteableBuffer

# A cut moves by up to this part of a shard to reach the start of a block, which two workers would
# otherwise both decode. Being under a half, it cannot pass another cut.
_LEEWAY = 8

_FIRST_LOOK = 256
_LONGEST_LOOK = 1 << 20
_BUFFER_SIZE = 1 << 16


def open_shard(
    shared: StoredText, number: int, count: int, check_open: Callable[[], object]
) -> io.BufferedReader:
    """`check_open` raises once the source of the text has been closed."""
    number, count = index(number), index(count)
    if count < 1:
        raise ValueError("the number of shards must be at least 1")
    if not 0 <= number < count:
        raise ValueError(f"the shard must be from 0 to {count - 1}")
    # Finding the second cut may decode its block, which is then kept until it is read.
    text = StoredText(shared.source, shared.reading, shared.layout, keeps=2)
    line_end = "\n".encode(encoding_and_mark(text)[0] or "ascii")
    start, stop = (_cut(text, each, count, line_end) for each in (number, number + 1))
    return io.BufferedReader(_Stretch(text, start, stop, check_open), _BUFFER_SIZE)


def _cut(text: StoredText, number: int, count: int, line_end: bytes) -> int:
    """The offset at which a shard starts."""
    offset = text.size * number // count
    if offset in (0, text.size):
        return offset
    entry = text.layout.blocks[text.layout.block_at(offset)]
    edges = (entry.text_offset, entry.text_offset + entry.facts.text_size)
    nearest = min(edges, key=lambda edge: abs(edge - offset))
    if abs(nearest - offset) <= text.size // (count * _LEEWAY):
        offset = nearest
    # In UTF-16 and UTF-32 the bytes of a line end count only where a character starts.
    unit = len(line_end)
    while True:
        stop = _after_next_lf(text, offset)
        start = (stop - 1) // unit * unit
        if unit == 1 or stop == text.size:
            return stop
        if text.extract(start, start + unit) == line_end:
            return start + unit
        offset = stop + 1


def _after_next_lf(text: StoredText, offset: int) -> int:
    """The first offset from this one on that follows an LF, or else the size of the text."""
    at = offset - 1
    for block in text.blocks(text.layout.block_at(at)):
        stop = block.entry.text_offset + block.facts.text_size
        if at == stop - 1 and not block.ends_mid_line:
            return stop
        look = _FIRST_LOOK
        while block.facts.newlines and at < stop:
            if found := text.extract(at, min(at + look, stop)).find(b"\n") + 1:
                return at + found
            at, look = at + look, min(4 * look, _LONGEST_LOOK)
        at = stop
    return text.size


class _Stretch(io.RawIOBase):
    """A range of the text as a seekable file. It has no descriptor, as there is none for it."""

    def __init__(
        self, text: StoredText, start: int, stop: int, check_open: Callable[[], object]
    ) -> None:
        self._text = text
        self._start, self._size = start, stop - start
        self._check_open = check_open
        self._position = 0
        self._portions: Generator[bytes, None, None] | None = None
        self._unread = memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        self._stop_reading()
        self._text.release()
        super().close()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        position = offset + (0, self._position, self._size)[whence]
        if position < 0:
            raise ValueError("negative seek position")
        if position != self._position:
            self._stop_reading()
        self._position = position
        return position

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        view = memoryview(buffer).cast("B")
        portion = self._take(len(view))
        view[: len(portion)] = portion
        return len(portion)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._take(self._size), b""))

    def _take(self, most: int) -> memoryview:
        self._check_open()
        if not self._unread and self._position < self._size:
            start = self._start
            portions = self._portions or self._text.portions(
                start + self._position, start + self._size
            )
            # An error ends a generator. The next read starts another, and so meets the error again.
            self._portions = None
            self._unread = memoryview(next(portions))
            self._portions = portions
        portion, self._unread = self._unread[:most], self._unread[most:]
        self._position += len(portion)
        return portion

    def _stop_reading(self) -> None:
        portions, self._portions, self._unread = self._portions, None, memoryview(b"")
        if portions:
            portions.close()
