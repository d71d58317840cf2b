"""Opens a file, a URL or a pipe, and tells by its first bytes how to get at its text."""

from __future__ import annotations

import os
import stat

from bwzip.container import frames
from bwzip.container.source import SourceReader
from bwzip.files import formats, sources
from bwzip.files.local import DescriptorSource, arrival_test, open_local
from bwzip.text.block import TextBlock
from bwzip.text.start import BINARY_WINDOW
from bwzip.text.stored import StoredText, decode_past_tears, piped_blocks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from io import BufferedReader, FileIO
    from typing import BinaryIO

    from bwzip.container.source import ByteSource
    from bwzip.files.sources import StorageOptions
    from bwzip.text.reading import Reading

_PORTION_SIZE = 1 << 20


class Input:
    """An open input of any format. `stored` is its text if it is a seekable .bwz file.

    The name "-" is standard input. A file that is the `output` is refused.
    """

    def __init__(
        self,
        name: str,
        reading: Reading,
        output: os.stat_result | None = None,
        storage_options: StorageOptions = None,
    ) -> None:
        self._reading = reading
        self.mtime: float | None = None
        self._has_arrived: Callable[[], bool] | None = None
        self.has_more: Callable[[], bool] | None = None
        self._file: BufferedReader[FileIO] | None = None
        self.source: ByteSource | None = None
        self.stored: StoredText | None = None
        self._reader: SourceReader | BinaryIO | None = None
        try:
            if sources.is_url(name):
                if (path := name.removeprefix("file://")) != name and os.path.exists(path):
                    _refuse_output(os.stat(path), output)
                self.source = sources.open_source(name, storage_options)
                self.mtime = self.source.mtime
            else:
                self._file = open_local(name)
                _refuse_output(status := os.fstat(self._file.fileno()), output)
                self.mtime = status.st_mtime if stat.S_ISREG(status.st_mode) else None
                self._has_arrived = arrival_test(self._file)
                self.source = _as_source(self._file)
            self._reader = SourceReader(self.source) if self.source else None
            self.head = self._read_head()
            self.name = sources.shown_name(name)
            is_named_so = formats.suffix_of(self.name, ("bwz",))
            self.format = "bwz" if is_named_so else formats.identify(self.head, self.name)
            self.is_bwz = self.format == "bwz"
            if self.is_bwz and self.source:
                self.stored = StoredText(self.source, reading, name=None if name == "-" else name)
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
        is_sound = self.is_bwz and frames.find_header(self.head) == 0
        return is_sound and frames.Header.parse(self.head[: frames.HEADER_SIZE]).archive

    def blocks(self) -> tuple[Iterator[TextBlock], int]:
        """The blocks of a .bwz file, and the threads to use on them. Damage raises in its place.

        A torn stream that others follow is one more block, which cannot be decoded.
        """
        if self.stored:
            text = self.stored.past_tears()
            return _blocks_and_damage(text), text.threads
        from bwzip.container.tears import ResumingReader

        reader = ResumingReader(self, self._reading.memory, self.head, self._has_arrived)
        self.has_more = reader.has_more
        threads = self._reading.threads_for(reader.header.block_size)
        return piped_blocks(reader, self._reading), threads

    @property
    def is_live(self) -> bool:
        """Whether lines should be passed on as they arrive. Threads would hold some back."""
        return self._has_arrived is not None

    def portions(self, past_tears: bool = False) -> Iterator[bytes]:
        """The text, from front to back. A zip, or a format that cannot be read, stays as it is."""
        from bwzip.threads import ordered_map

        if self.is_bwz and past_tears:
            return decode_past_tears(*self.blocks(), has_more=self.has_more)
        if self.is_bwz:
            return ordered_map(TextBlock.decode_once, *self.blocks(), has_more=self.has_more)
        self._reading.bytes_read += len(self.head)
        if self.format not in formats.FOREIGN:
            return self._plain_portions()
        from bwzip.files import foreign

        threads, memory = 1 if self.is_live else self._reading.threads, self._reading.memory
        return foreign.decode(
            self._read_counted, self.format, self.head, threads=threads, memory=memory
        )

    def scan_threads(self) -> int:
        """How many threads a search of its portions gains from."""
        is_small = self.source is not None and self.source.size < _PORTION_SIZE // 8
        return 1 if is_small or self.is_live else self._reading.threads_for(_PORTION_SIZE)

    def _read_head(self) -> bytes:
        """Enough to know the format."""
        head = b""
        while len(head) < frames.HEADER_SIZE and (self.source or not _is_first_line(head)):
            if not (more := self.read(frames.HEADER_SIZE - len(head))):
                break
            head += more
        return head

    def _read_counted(self, size: int) -> bytes:
        data = self.read(size)
        self._reading.bytes_read += len(data)
        if self._reading.note_progress:
            self._reading.note_progress(len(data))
        return data

    def _plain_portions(self) -> Iterator[bytes]:
        start = self.head
        while len(start) < BINARY_WINDOW and (not self._has_arrived or self._has_arrived()):
            if not (more := self._read_counted(_PORTION_SIZE)):
                yield start
                return
            start += more
        yield start
        while portion := self._read_counted(_PORTION_SIZE):
            yield portion


def _refuse_output(status: os.stat_result, output: os.stat_result | None) -> None:
    if output and os.path.samestat(status, output):
        raise OSError("input file is also the output")


def _is_first_line(head: bytes) -> bool:
    """No compressed file has an LF in its first five bytes, or only text before one."""
    line, end, _ = head.partition(b"\n")
    return bool(end) and (
        len(line) < 5
        or line.decode(errors="replace").replace("\ufffd", "\0").strip().expandtabs().isprintable()
    )


def _as_source(file: BufferedReader[FileIO]) -> ByteSource | None:
    """The file for reading at any offset, if it is a regular one and none of it has been read."""
    is_whole = stat.S_ISREG(os.fstat(file.fileno()).st_mode) and not file.tell()
    return DescriptorSource(file.fileno(), owned=False) if is_whole else None


def _blocks_and_damage(text: StoredText) -> Iterator[TextBlock]:
    yield from text.blocks()
    if text.layout.damage:
        raise text.layout.damage
