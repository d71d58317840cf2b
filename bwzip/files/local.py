"""Byte sources on this machine: a descriptor, a buffer, or a seekable file object."""

from __future__ import annotations

import _thread
import os

from bwzip.container.source import ByteSource, read_fully

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.source import Seekable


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
