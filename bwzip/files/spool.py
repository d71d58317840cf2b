"""Makes input that can only be read forwards seekable, by way of a nameless temporary file."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from bwzip.files.local import DescriptorSource

if TYPE_CHECKING:
    from bwzip.container.source import ByteSource, Readable

_PORTION_SIZE = 1 << 20


def spool(portions: Iterable[bytes]) -> ByteSource:
    """The file goes when the source is closed."""

    def copy(write: Callable[[bytes], object]) -> None:
        for portion in portions:
            write(portion)

    return _temporary(copy)


def spool_file(file: Readable, start: bytes = b"") -> ByteSource:
    """All that is left in `file`, after the bytes that the caller has already read."""
    return spool(chain([start], iter(partial(file.read, _PORTION_SIZE), b"")))


def spool_foreign(file: Readable, kind: str, threads: int | None, memory: int | None) -> ByteSource:
    """A file in another compressor's format, as a .bwz."""
    from bwzip.container.settings import Settings
    from bwzip.container.writer import StreamWriter
    from bwzip.files import foreign

    def convert(write: Callable[[bytes], object]) -> None:
        with StreamWriter(write, Settings(1, index=False), threads, memory) as writer:
            for portion in foreign.decode(file.read, kind, memory=memory):
                writer.write(portion)

    return _temporary(convert)


def _temporary(fill: Callable[[Callable[[bytes], object]], None]) -> ByteSource:
    with tempfile.TemporaryFile() as file:
        fill(file.write)
        file.flush()
        return DescriptorSource(os.dup(file.fileno()), owned=True)
