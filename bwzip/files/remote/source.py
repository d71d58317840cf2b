"""A remote file as a byte source: ranges are checked, small ones merged, and recent ones kept."""

from __future__ import annotations

from collections import OrderedDict
from functools import partial
from typing import cast

from bwzip.container.frames import Facts
from bwzip.container.source import ByteSource
from bwzip.files.remote.failures import Failure, Transient, explained, retried
from bwzip.files.remote.index import RemoteIndex
from bwzip.files.remote.stores import StoredFile
from bwzip.kernels import codec
from bwzip.threads import Turns

# Small reads take whole pages. The first one then serves the format's magic and the header, and the
# last the end marker and most directories.
PAGE_SIZE = 16 << 10

# Room for the snapshots of some hundreds of blocks, or for the bodies of a few dozen.
_CACHE_SIZE = 64 << 20


class RemoteSource(ByteSource):
    def __init__(self, url: str, file: StoredFile) -> None:
        self._url = url
        self._file = file
        self._cache = _Cache()
        self.size, self.mtime = file.size, file.mtime
        self.version = file.version
        self.breadth = file.connections
        is_complete = len(file.first_bytes) == min(PAGE_SIZE, self.size)
        self._first_page = file.first_bytes if is_complete else b""

    def read(self, offset: int, size: int) -> bytes:
        stop = min(offset + size, self.size)
        if stop <= offset:
            return b""
        if stop - offset > PAGE_SIZE:
            return self.held(offset, stop) or self._fetch_checked(offset, stop)
        start = offset - offset % PAGE_SIZE
        pages = map(self._page, range(start, stop, PAGE_SIZE))
        return b"".join(pages)[offset - start : stop - start]

    def open_index(self, offset: int, facts: Facts) -> codec.BlockIndex:
        return cast("codec.BlockIndex", RemoteIndex(self, offset, facts))

    def close(self) -> None:
        self._cache = _Cache()
        self._file.close()

    def held(self, start: int, stop: int) -> bytes | None:
        """This very range, if it was fetched lately."""
        return self._cache.get(start, stop)

    def hold(self, start: int, data: bytes) -> None:
        self._cache.put(start, data)

    def fetch(self, start: int, stop: int) -> bytes:
        """Exactly this range. A server may send less, and is asked for the rest."""
        if stop <= len(self._first_page):
            # If that page is the whole file, its server may be one that ignores ranges.
            return self._first_page[start:stop]
        parts: list[bytes] = []
        with explained(self._url):
            while start < stop:
                parts.append(retried(partial(self._fetch_some, start, stop)))
                start += len(parts[-1])
        return b"".join(parts)

    def check_unchanged(self) -> None:
        with explained(self._url):
            self._file.check_unchanged()

    def _page(self, start: int) -> bytes:
        stop = min(start + PAGE_SIZE, self.size)
        data = self.held(start, stop) or self._fetch_checked(start, stop)
        self.hold(start, data)
        return data

    def _fetch_checked(self, start: int, stop: int) -> bytes:
        data = self.fetch(start, stop)
        self.check_unchanged()
        return data

    def _fetch_some(self, start: int, stop: int) -> bytes:
        data = self._file.fetch(start, stop)
        if len(data) > stop - start:
            raise Failure("the server sent the wrong range")
        if not data:
            self._file.check_unchanged()
            raise Transient("the server sent less than it was asked for")
        return data


class _Cache:
    """Ranges by their bounds. Those that were used longest ago make room."""

    def __init__(self) -> None:
        self._ranges: OrderedDict[tuple[int, int], bytes] = OrderedDict()
        self._size = 0
        self._turns = Turns()

    def get(self, start: int, stop: int) -> bytes | None:
        with self._turns.lock():
            data = self._ranges.get((start, stop))
            if data is not None:
                self._ranges.move_to_end((start, stop))
            return data

    def put(self, start: int, data: bytes) -> None:
        bounds = (start, start + len(data))
        with self._turns.lock():
            self._size += len(data) - len(self._ranges.pop(bounds, b""))
            self._ranges[bounds] = data
            while self._size > _CACHE_SIZE and len(self._ranges) > 1:
                self._size -= len(self._ranges.popitem(last=False)[1])
