"""Inputs on this machine: a descriptor, a buffer, or a seekable file object."""

from __future__ import annotations

import io
import os
import stat

from bwzip.container.source import ByteSource, read_fully

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import IO

    from _typeshed import ReadableBuffer, WriteableBuffer

    from bwzip.container.source import Seekable

# How long to wait for more from a pipe. A log that is being followed may never have more.
_PATIENCE_SECONDS = 0.05


class DescriptorSource(ByteSource):
    """A local file. It is read, not mapped, so that one that shrinks is an error, not a crash."""

    def __init__(self, descriptor: int, owned: bool) -> None:
        self.descriptor = descriptor
        self._owned = owned
        status = os.fstat(descriptor)
        self.size, self.mtime = status.st_size, status.st_mtime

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
        from bwzip.threads import Turns

        self._file = file
        self._start = start
        self._turns = Turns()
        file.seek(0, os.SEEK_END)
        self.size = max(file.tell() - start, 0)
        # Only a plain file is asked: `fileno` makes a spooled one spill, and others may lack it.
        if isinstance(getattr(file, "raw", file), io.FileIO):
            self.mtime = os.fstat(file.fileno()).st_mtime  # type: ignore[attr-defined]

    def read(self, offset: int, size: int) -> bytes:
        with self._turns.lock():
            self._file.seek(self._start + offset)
            return read_fully(self._file, size)


class PatientFile(io.FileIO):
    """A descriptor that waits for input even if whoever shares it has made it non-blocking."""

    bytes_read = 0

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        while (size := super().readinto(buffer)) is None:
            wait_for(self.fileno())
        self.bytes_read += size
        return size

    def read(self, size: int | None = -1, /) -> bytes:
        return io.RawIOBase.read(self, -1 if size is None else size)

    def readall(self) -> bytes:
        return io.RawIOBase.readall(self)


class NamedWriter(io.FileIO):
    """A descriptor that takes all it is given, and puts its errors down to the output's name."""

    def __init__(self, descriptor: int, name: str, mode: str = "w") -> None:
        super().__init__(descriptor, mode, closefd=False)
        self.name = name

    def write(self, data: ReadableBuffer, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest:
                written: int | None = super().write(rest)
                if written is None:  # Whoever shares the pipe has made it non-blocking.
                    wait_for(self.fileno(), writing=True)
                rest = rest[written:]
        except OSError as error:
            raise OSError(error.errno, error.strerror, self.name) from None
        return size


def open_local(name: str) -> io.BufferedReader[io.FileIO]:
    """A file, or for "-" standard input."""
    return io.BufferedReader(PatientFile(0, closefd=False) if name == "-" else io.FileIO(name))


def write_all(file: IO[bytes], data: bytes) -> None:
    """A raw file may take only a part; a homemade one may not say how much it took."""
    while data:
        written: int | None = file.write(data)
        if written is None and isinstance(file, io.RawIOBase):
            raise BlockingIOError("the output is in non-blocking mode")
        data = b"" if written is None else data[written:]


def arrival_test(file: object) -> Callable[[], bool] | None:
    """For a pipe or a socket: whether more is there to read, or comes in a moment."""
    try:
        descriptor = file.fileno()  # type: ignore[attr-defined]
        if stat.S_ISREG(os.fstat(descriptor).st_mode):
            return None
    except (AttributeError, OSError, ValueError):
        return None
    return lambda: wait_for(descriptor, seconds=_PATIENCE_SECONDS)


def wait_for(descriptor: int, writing: bool = False, seconds: float | None = None) -> bool:
    """Whether the descriptor became ready."""
    import select

    poll = select.poll()
    poll.register(descriptor, select.POLLOUT if writing else select.POLLIN)
    return bool(poll.poll(None if seconds is None else max(1000 * seconds, 0)))
