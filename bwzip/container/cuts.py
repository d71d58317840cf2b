"""Where text is cut into blocks.

Cut k lies after the last LF in the window before k strides, or at k strides if there is none.
So cuts depend on the text alone, and a worker finds any of them by reading one window.
"""

from __future__ import annotations

import mmap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.source import Bytes, Readable

_MAX_WINDOW = 64 << 10
_WINDOW_SHARE = 8
_FIRST_BUFFER = 16 << 10
_HUGE_PAGE = 2 << 20
_MOST_SPARES = 2


def window_size(block_size: int) -> int:
    return min(block_size // _WINDOW_SHARE, _MAX_WINDOW)


def stride_size(block_size: int) -> int:
    return block_size - window_size(block_size)


def carried_size(window: Bytes) -> int:
    """How many bytes at the end of a window lie after the cut, and so start the next block."""
    last = bytes(window).rfind(b"\n")
    return 0 if last < 0 else len(window) - last - 1


class Cutter:
    """Gathers text and gives it back in blocks. A block is cut once text follows its stride."""

    def __init__(self, block_size: int) -> None:
        self._block_size = block_size
        self._buffer: memoryview | None = None
        self.filled = 0
        self._limit = stride_size(block_size)
        self._spares: list[mmap.mmap] = []

    @property
    def ready(self) -> bool:
        """Whether `cut` must be called before more text is added."""
        return self.filled > self._limit

    def add(self, data: memoryview) -> int:
        """Copy as much of `data` as there is room for now, and return how much that is."""
        room = self._room()[: len(data)]
        room[:] = data[: len(room)]
        self.filled += len(room)
        return len(room)

    def read_from(self, file: Readable) -> int:
        """Read straight into the block, and return how much came: 0 at the end of the file."""
        readinto = getattr(file, "readinto", None)
        if readinto is None:
            return self.add(memoryview(file.read(len(self._room()))))
        size: int | None = readinto(self._room())
        if size is None:
            raise BlockingIOError("the input is in non-blocking mode")
        self.filled += size
        return size

    def cut(self) -> memoryview:
        assert self._buffer is not None
        text, limit = self._buffer[: self.filled], self._limit
        carried = carried_size(text[limit - window_size(self._block_size) : limit])
        self._restart(carried)
        # The next whole buffer is taken only when more text comes, as one may be free by then.
        self._buffer = memoryview(bytearray(text[limit - carried :]))
        self.filled = len(self._buffer)
        return text[: limit - carried]

    def rest(self) -> memoryview | None:
        """The unfinished block, if there is one. Strides then count from here."""
        text = self._buffer[: self.filled] if self._buffer and self.filled else None
        self._restart(0)
        self._spares.clear()
        return text

    def recycle(self, block: memoryview) -> None:
        """Take back a block that nobody reads any more, so that its memory can hold a later one.

        Clearing fresh pages would be a seventh of the time of packing a log. Between two texts
        nothing is kept, so an idle writer holds no memory.
        """
        if isinstance(block.obj, mmap.mmap) and self.filled and len(self._spares) < _MOST_SPARES:
            self._spares.append(block.obj)

    def _whole_buffer(self) -> memoryview:
        pages = self._spares.pop() if self._spares else _allocate(self._block_size + 1)
        return memoryview(pages)[: self._limit + 1]

    def _restart(self, carried: int) -> None:
        self._buffer = None
        self.filled = 0
        self._limit = carried + stride_size(self._block_size)

    def _room(self) -> memoryview:
        """A short text is spared the cost of a whole block's memory."""
        if self._buffer is None:
            self._buffer = memoryview(bytearray(min(self._limit + 1, _FIRST_BUFFER)))
        elif self.filled == len(self._buffer) <= self._limit:
            grown = self._whole_buffer()
            grown[: self.filled] = self._buffer
            self._buffer = grown
        return self._buffer[self.filled :]


def _allocate(size: int) -> bytearray | mmap.mmap:
    """Memory that costs nothing until it is touched, in huge pages where they help the sort."""
    if size < _HUGE_PAGE:
        return bytearray(size)
    pages = mmap.mmap(-1, -(-size // _HUGE_PAGE) * _HUGE_PAGE, flags=mmap.MAP_PRIVATE)
    try:
        pages.madvise(mmap.MADV_HUGEPAGE)
    except (AttributeError, OSError):
        pass
    return pages
