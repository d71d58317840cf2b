"""A source read from front to back, with the next ranges already on their way."""

from __future__ import annotations

import io
from collections.abc import Generator
from typing import Any, BinaryIO

from bwzip.container.source import ByteSource
from bwzip.files.remote.source import PAGE_SIZE
from bwzip.threads import ordered_map

# Enough in flight to fill 1 Gbit/s at 100 ms.
_CHUNK_SIZE = 2 << 20
_CHUNKS_AHEAD = 8


def read_ahead(source: ByteSource) -> BinaryIO:
    return io.BufferedReader(_ReadAhead(source))


class _ReadAhead(io.RawIOBase):
    def __init__(self, source: ByteSource) -> None:
        self._source = source
        self._chunks = _chunks(source)
        self._rest = memoryview(b"")
        self._failure: OSError | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if self._failure:
            raise self._failure  # The generator is spent, which would read as the end of the file.
        if not self._rest:
            try:
                self._rest = memoryview(next(self._chunks, b""))
            except OSError as error:
                self._failure = error
                raise
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size

    def close(self) -> None:
        if not self.closed:
            self._chunks.close()
            self._source.close()
        super().close()


def _chunks(source: ByteSource) -> Generator[bytes, None, None]:
    # The first page alone, for a caller that only wants to know the format.
    yield source.read(0, PAGE_SIZE)
    starts = range(PAGE_SIZE, source.size, _CHUNK_SIZE)
    threads = max(min(source.breadth, _CHUNKS_AHEAD), 1)
    yield from ordered_map(lambda start: source.read(start, _CHUNK_SIZE), starts, threads, threads)
