"""Opens a file, a URL or a pipe, and tells by its first bytes how to get at its text."""

from __future__ import annotations

import os
import stat

from bwzip.container import frames
from bwzip.container.source import SourceReader
from bwzip.files import sources
from bwzip.files.local import DescriptorSource
from bwzip.search.haystacks import BINARY_WINDOW, PipedHaystack, StoredHaystack, StreamHaystack
from bwzip.text.stored import StoredText, piped_blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from io import BufferedReader
    from typing import BinaryIO

    from bwzip.container.source import ByteSource
    from bwzip.search.haystacks import Haystack
    from bwzip.search.planner import Planner
    from bwzip.text.block import TextBlock
    from bwzip.text.encodings import Decoding

_SUFFIXES = (".bwz", ".tbwz")
_PORTION_SIZE = 1 << 20

# How long to wait for more of a pipe's start. A log that is being followed may never have more.
_PATIENCE_SECONDS = 0.05


class Input:
    """An open input of any format. `stored` is its text if it is a seekable .bwz file.

    The name "-" is standard input.
    """

    def __init__(self, name: str, planner: Planner) -> None:
        self._planner = planner
        self._file: BufferedReader | None = None
        self.source: ByteSource | None = None
        self.stored: StoredText | None = None
        self._reader: SourceReader | BinaryIO | None = None
        try:
            if sources.is_url(name):
                self.source = sources.open_source(name)
            else:
                self._file = open(0, "rb", closefd=False) if name == "-" else open(name, "rb")
                self.source = _as_source(self._file)
            self._reader = SourceReader(self.source) if self.source else None
            self.head = self._read_head()
            is_named_so = sources.shown_name(name).endswith(_SUFFIXES)
            self.is_bwz = is_named_so or _looks_like_bwz(self.head)
            if self.is_bwz and self.source:
                self.stored = StoredText(self.source, planner, name=None if name == "-" else name)
            elif self.source and not self._file:
                self._reader = sources.stream_of(self.source)
                self._reader.read(len(self.head))
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Input:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self.stored:
            self.stored.release()
        if self._reader and not isinstance(self._reader, SourceReader):
            self._reader.close()
        if self.source:
            self.source.close()
        if self._file:
            self._file.close()

    def read(self, size: int, /) -> bytes:
        """What follows `head`, as it is stored. A pipe gives what it has."""
        if self._file is None:
            assert self._reader is not None
            return self._reader.read(size)
        return self._file.read1(size)

    @property
    def is_archive(self) -> bool:
        if self.stored:
            return self.stored.layout.headers[0].archive
        is_whole = self.is_bwz and len(self.head) == frames.HEADER_SIZE
        return is_whole and frames.Header.parse(self.head).archive

    def blocks(self) -> tuple[Iterator[TextBlock], int]:
        """The blocks of a .bwz file, and the threads to use on them. Damage raises in its place."""
        if self.stored:
            return _blocks_and_damage(self.stored), self.stored.threads
        from bwzip.container.reader import FrameReader

        reader = FrameReader(self, self._planner.memory, self.head)
        threads = self._planner.threads_for(reader.header.block_size)
        return piped_blocks(reader, self._planner), threads

    def portions(self) -> Iterator[bytes]:
        """The text of any other file."""
        from bwzip.files import foreign

        self._planner.bytes_read += len(self.head)
        if kind := foreign.detect(self.head):
            return foreign.decode(self._read_counted, kind, self.head, memory=self._planner.memory)
        return self._plain_portions()

    def haystack(self, decoding: Decoding) -> Haystack:
        if self.stored:
            return StoredHaystack(self.stored, decoding)
        if self.is_bwz:
            blocks, threads = self.blocks()
            return PipedHaystack(blocks, decoding, threads)
        from bwzip.files import foreign

        if self.source is None and not foreign.detect(self.head):
            # Lines are passed on as they arrive, and threads would hold some back.
            return StreamHaystack(self.portions(), decoding, threads=1, window=1)
        is_small = self.source is not None and self.source.size < _PORTION_SIZE // 8
        threads = 1 if is_small else self._planner.threads_for(_PORTION_SIZE)
        return StreamHaystack(self.portions(), decoding, threads)

    def _read_head(self) -> bytes:
        """Enough to know the format. No compressed file has an LF in its first five bytes."""
        head = b""
        while len(head) < frames.HEADER_SIZE and (self.source or b"\n" not in head[:5]):
            if not (more := self.read(frames.HEADER_SIZE - len(head))):
                break
            head += more
        return head

    def _read_counted(self, size: int) -> bytes:
        data = self.read(size)
        self._planner.bytes_read += len(data)
        return data

    def _plain_portions(self) -> Iterator[bytes]:
        start = self.head
        while len(start) < BINARY_WINDOW and self._has_more_soon():
            if not (more := self._read_counted(_PORTION_SIZE)):
                yield start
                return
            start += more
        yield start
        while portion := self._read_counted(_PORTION_SIZE):
            yield portion

    def _has_more_soon(self) -> bool:
        if self.source or self._file is None:
            return True
        import select

        try:
            return bool(select.select([self._file], [], [], _PATIENCE_SECONDS)[0])
        except ValueError:  # The descriptor's number is too high for select.
            return True


def _as_source(file: BufferedReader) -> ByteSource | None:
    """The file for reading at any offset, if it is a regular one and none of it has been read."""
    is_whole = stat.S_ISREG(os.fstat(file.fileno()).st_mode) and not file.tell()
    return DescriptorSource(file.fileno(), owned=False) if is_whole else None


def _looks_like_bwz(head: bytes) -> bool:
    """Whether these are the first bytes of a .bwz file, or what a cut or some damage leaves."""
    version = head[len(frames.MAGIC) :][:1]
    is_cut = bool(head) and frames.MAGIC.startswith(head)
    is_damaged = frames.resembles_magic(head) and version == bytes([frames.VERSION])
    return head.startswith(frames.MAGIC) or is_cut or is_damaged


def _blocks_and_damage(text: StoredText) -> Iterator[TextBlock]:
    yield from text.blocks()
    if text.layout.damage:
        raise text.layout.damage
