"""Decodes a new file and compares it with the text that went into it, before anyone gets it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from bwzip.container.source import read_fully
from bwzip.errors import BWZError, MemoryLimitError
from bwzip.files.formats import NATIVE, TAR_HEAD_SIZE
from bwzip.kernels import codec
from bwzip.text.unpack import Unpacker

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from bwzip.cli.batch import Batch
    from bwzip.container.source import Readable


class Digest:
    """The size, checksum and start of a text that goes by in portions."""

    def __init__(self) -> None:
        self.size = self.crc = 0
        self.start = b""

    def add(self, text: bytes) -> bytes:
        self.size += len(text)
        self.start += text[: TAR_HEAD_SIZE - len(self.start)]
        self.crc = codec.crc32c(text, self.crc)
        return text


class DigestingReader:
    def __init__(self, file: Readable, digest: Digest) -> None:
        self._file = file
        self._digest = digest

    def read(self, size: int, /) -> bytes:
        return self._digest.add(read_fully(self._file, size))


@contextmanager
def verified(output: BinaryIO, digest: Digest, batch: Batch) -> Iterator[BinaryIO]:
    """Yield the file to write to. At the end it must decode to the text in ``digest``."""
    if output.readable():
        yield output
        _verify(output, digest, batch)
        return
    import shutil
    import tempfile

    # A pipe cannot be read back, nor can it take back what turns out to be wrong.
    with tempfile.TemporaryFile() as spool:
        yield spool
        _verify(spool, digest, batch)
        spool.seek(0)
        shutil.copyfileobj(spool, output)


def _verify(file: BinaryIO, expected: Digest, batch: Batch) -> None:
    file.flush()
    file.seek(0)
    found = Digest()
    try:
        unpacker = Unpacker(file, NATIVE, batch.threads, batch.memory, audit=True)
        for portion in unpacker.portions():
            found.add(portion)
        unpacker.check_whole()
        if (found.size, found.crc) != (expected.size, expected.crc):
            raise BWZError("it decodes to other bytes")
    except MemoryLimitError:
        raise
    except BWZError as error:
        # Not a BWZError: the input is sound, and its status must not say otherwise.
        raise OSError(f"the output failed verification and was discarded ({error})") from None
