"""Bytes that can be read at any offset, from any thread."""

from __future__ import annotations

from bwzip.kernels import codec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from mmap import mmap
    from typing import Protocol, TypeAlias

    from bwzip.container.frames import Facts

    Bytes: TypeAlias = bytes | bytearray | memoryview | mmap

    class Readable(Protocol):
        def read(self, size: int, /) -> bytes: ...

    class Seekable(Readable, Protocol):
        def seek(self, offset: int, whence: int = 0, /) -> int: ...

        def tell(self) -> int: ...


_PORTION_SIZE = 1 << 20


class ByteSource:
    """The base of all sources. `read` returns fewer bytes than asked only at the end."""

    size: int
    mtime: float | None = None

    # Where a read waits for a network: how many blocks are worth searching at once.
    breadth = 0

    def read(self, offset: int, size: int) -> bytes:
        raise NotImplementedError

    def for_kernel(self) -> int | Bytes | Callable[[int, int], Bytes]:
        """What a `BlockIndex` should read from."""
        return self.read

    def open_index(self, offset: int, facts: Facts) -> codec.BlockIndex:
        return codec.BlockIndex(self.for_kernel(), offset, *facts.for_index)

    def close(self) -> None:
        """Release what the source opened, and nothing that it was given."""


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


def portions_of(source: ByteSource) -> Iterator[bytes]:
    """All of the source, from front to back."""
    return (source.read(at, _PORTION_SIZE) for at in range(0, source.size, _PORTION_SIZE))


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
