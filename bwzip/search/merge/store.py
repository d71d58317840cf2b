"""Keeps the batches of inputs that cannot wait for their turn: in memory, and then in a file."""

from __future__ import annotations

import os
from struct import Struct

from bwzip.kernels import logs as log_kernel
from bwzip.kernels.stamps import UNIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import IO

    from bwzip.search.merge.batches import Batch, Batches

IN_MEMORY = 16 << 20

_SIZES = Struct("qq")


class Store:
    """One run of bytes, of which the start is in the file and the rest is still in memory."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._written = 0
        self._recent = bytearray()

    def put(self, batches: Iterable[Batch], piece_size: int) -> tuple[range, int, int]:
        """Where they lie, the time of their first unit, and how many units they have.

        They are cut into pieces of about this size, as each input holds one while it is merged.
        """
        start, first_time, count = self._size, 0, 0
        for units, text, _ in batches:
            first_time = first_time if count else UNIT.unpack_from(units)[0]
            count += len(units) // UNIT.size
            number = 0
            while number * UNIT.size < len(units):
                piece, begin, end = log_kernel.split_batch(units, number, piece_size)
                self._recent += _SIZES.pack(len(piece), end - begin) + piece + text[begin:end]
                number += len(piece) // UNIT.size
            if len(self._recent) > IN_MEMORY:
                self._write()
        return range(start, self._size), first_time, count

    def get(self, place: range) -> Batches:
        at = place.start
        while at < place.stop:
            units, text = _SIZES.unpack(self._read(at, _SIZES.size))
            at += _SIZES.size + units + text
            yield self._read(at - text - units, units), self._read(at - text, text), 0

    def close(self) -> None:
        if self._file:
            self._file.close()

    @property
    def _size(self) -> int:
        return self._written + len(self._recent)

    def _read(self, at: int, size: int) -> bytes:
        if self._file and at < self._written:
            return os.pread(self._file.fileno(), size, at)
        return bytes(self._recent[at - self._written : at - self._written + size])

    def _write(self) -> None:
        from tempfile import TemporaryFile, gettempdir

        try:
            self._file = self._file or TemporaryFile()
            self._file.write(self._recent)
            self._file.flush()
        except OSError as error:
            raise OSError(error.errno, error.strerror, gettempdir()) from None
        self._written, self._recent = self._size, bytearray()
