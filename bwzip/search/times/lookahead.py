"""Keeps the lines that were read ahead of their turn: in memory, and past that in a file."""

from __future__ import annotations

import marshal
import os
from collections import deque

from bwzip.text.chunks import Chunk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import IO

IN_MEMORY = 40 << 20


class Lookahead:
    """A queue of chunks with their entries. An error of reading comes out in its place.

    One that is `one_of_many` open at once, as in a merge, keeps little in memory.
    """

    def __init__(self, one_of_many: bool) -> None:
        self._room = IN_MEMORY // 40 if one_of_many else IN_MEMORY
        self.has_ended = False
        # A pair, or where it lies in the file, and its size there.
        self._held: deque[tuple[Chunk, bytes] | range] = deque()
        self._size = 0
        self._file: IO[bytes] | None = None
        self._failure: OSError | None = None

    def fill(
        self, pairs: Iterator[tuple[Chunk, bytes]], is_enough: Callable[[], bool], most: int | None
    ) -> None:
        while not (self.has_ended or is_enough() or (most is not None and self._size > most)):
            try:
                chunk, entries = next(pairs)
            except (StopIteration, OSError) as end:
                self.has_ended = True
                self._failure = end if isinstance(end, OSError) else None
                return
            self._size += len(chunk.text) + len(entries)
            is_near = self._size <= self._room
            self._held.append((chunk, entries) if is_near else self._store(chunk, entries))

    def take(self) -> tuple[Chunk, bytes] | None:
        if not self._held:
            if self._failure:
                raise self._failure
            self._size = 0
            return None
        if isinstance(place := self._held.popleft(), range):
            assert self._file
            self._file.seek(place.start)
            *fields, lacks_end, entries = marshal.loads(self._file.read(len(place)))
            chunk = Chunk(*fields)
            chunk.lacks_end = lacks_end
            return chunk, entries
        return place

    def close(self) -> None:
        self._held.clear()
        if self._file:
            self._file.close()

    def _store(self, chunk: Chunk, entries: bytes) -> range:
        if not self._file:
            from tempfile import TemporaryFile

            self._file = TemporaryFile()
        fields = (chunk.text, chunk.offset, chunk.line, chunk.lacks_end, entries)
        start = self._file.seek(0, os.SEEK_END)
        return range(start, start + self._file.write(marshal.dumps(fields)))
