"""Makes input that can only be read forwards seekable, by way of a temporary file.

An archive needs that: its catalogue comes last, and a hard link points back.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable

from bwzip.container.settings import Settings
from bwzip.container.source import ByteSource
from bwzip.container.writer import StreamWriter
from bwzip.files import foreign
from bwzip.files.local import DescriptorSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.source import Readable

_PORTION_SIZE = 1 << 20
_FASTEST = Settings(1, index=False)


def spool(file: Readable, start: bytes = b"") -> ByteSource:
    """All that is left in `file`, after the bytes that the caller has already read."""

    def copy(write: Callable[[bytes], object]) -> None:
        write(start)
        while portion := file.read(_PORTION_SIZE):
            write(portion)

    return _temporary(copy)


def spool_foreign(file: Readable, kind: str, threads: int | None, memory: int | None) -> ByteSource:
    """A .bz2, .gz or .xz as a .bwz."""

    def convert(write: Callable[[bytes], object]) -> None:
        with StreamWriter(write, _FASTEST, threads, memory) as writer:
            for portion in foreign.decode(file.read, kind, memory=memory):
                writer.write(portion)

    return _temporary(convert)


def _temporary(fill: Callable[[Callable[[bytes], object]], None]) -> ByteSource:
    with tempfile.TemporaryFile() as file:
        fill(file.write)
        file.flush()
        return DescriptorSource(os.dup(file.fileno()), owned=True)
