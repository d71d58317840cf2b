"""Bytes that can be read at any offset, from any thread."""

from __future__ import annotations

import _thread
import os

from bwzip.kernels import codec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from mmap import mmap
    from typing import Protocol, TypeAlias

    Bytes: TypeAlias = bytes | bytearray | memoryview | mmap

    class Readable(Protocol):
        def read(self, size: int, /) -> bytes: ...

    class Seekable(Readable, Protocol):
        def seek(self, offset: int, whence: int = 0, /) -> int: ...

        def tell(self) -> int: ...


class ByteSource:
    """The base of all sources. `read` returns fewer bytes than asked only at the end."""

    size: int

    # Where a read waits for a network: how many blocks are worth searching at once.
    breadth = 0

    def read(self, offset: int, size: int) -> bytes:
        raise NotImplementedError

    def for_kernel(self) -> int | Bytes | Callable[[int, int], Bytes]:
        """What a `BlockIndex` should read from."""
        return self.read

    def open_index(
        self, offset: int, body_size: int, text_size: int, text_crc: int
    ) -> codec.BlockIndex:
        return codec.BlockIndex(self.for_kernel(), offset, body_size, text_size, text_crc)

    def close(self) -> None:
        """Release what the source opened, and nothing that it was given."""


class DescriptorSource(ByteSource):
    """A local file. It is read, not mapped, so that one that shrinks is an error, not a crash."""

    def __init__(self, descriptor: int, owned: bool) -> None:
        self.descriptor = descriptor
        self._owned = owned
        self.size = os.fstat(descriptor).st_size

    def read(self, offset: int, size: int) -> bytes:
        data = os.pread(self.descriptor, size, offset)
        while len(data) < size:
            more = os.pread(self.descriptor, size - len(data), offset + len(data))
            if not more:
                break
            data += more
        return data

    def for_kernel(self) -> int:
        return self.descriptor

    def close(self) -> None:
        descriptor, self.descriptor = self.descriptor, -1
        if self._owned and descriptor >= 0:
            os.close(descriptor)


class BufferSource(ByteSource):
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.size = len(data)

    def read(self, offset: int, size: int) -> bytes:
        return self._data[offset : offset + size]

    def for_kernel(self) -> bytes:
        return self._data


class FileObjectSource(ByteSource):
    """A seekable binary file, from `start` on. Reading moves its position."""

    def __init__(self, file: Seekable, start: int = 0) -> None:
        self._file = file
        self._start = start
        self._turn = _thread.allocate_lock()
        file.seek(0, os.SEEK_END)
        self.size = max(file.tell() - start, 0)

    def read(self, offset: int, size: int) -> bytes:
        with self._turn:
            self._file.seek(self._start + offset)
            return read_fully(self._file, size)


class SourceReader:
    """A source read from front to back, like a file."""

    def __init__(self, source: ByteSource, position: int = 0) -> None:
        self._source = source
        self.position = position

    def read(self, size: int, /) -> bytes:
        size = min(size, self._source.size - self.position)
        data = self._source.read(self.position, size) if size > 0 else b""
        self.position += len(data)
        return data


def read_fully(file: Readable, size: int) -> bytes:
    """`size` bytes, or all that is left: a pipe may give fewer than it is asked for."""
    parts = []
    while size > 0:
        part = file.read(size)
        if part is None:
            raise BlockingIOError("the input is in non-blocking mode")
        if not part:
            break
        parts.append(part)
        size -= len(part)
    return b"".join(parts)
