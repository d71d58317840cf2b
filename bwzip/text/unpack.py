"""The text of a compressed file, whose format is told by its content."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.reader import FrameReader
from bwzip.container.source import read_fully
from bwzip.errors import BWZError, TrailingDataError, TruncatedError
from bwzip.files import foreign
from bwzip.files.formats import FOREIGN, HEAD_SIZE, PLAIN, identify
from bwzip.files.local import arrival_test

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from bwzip.container.source import Readable

_COPY_SIZE = 1 << 20


class Unpacker:
    """Reads a file that is in one of ``formats``; if PLAIN is one, any other is copied as it is.

    The counts follow the text as it is yielded. Trailing bytes end the text without an error, so
    that the caller can finish its output before it calls `check_whole`.
    """

    def __init__(
        self,
        file: Readable,
        formats: tuple[str, ...],
        threads: int | None = None,
        memory: int | None = None,
        *,
        audit: bool = False,
        name: str = "",
    ) -> None:
        self._file = file
        self._threads = threads
        self._memory = memory
        self._audit = audit
        self._frames: FrameReader | None = None
        self.head = read_fully(file, HEAD_SIZE)
        self.format = identify(self.head, name)
        if self.format not in formats:
            if PLAIN not in formats:
                raise _wrong_format(self.head, self.format, formats)
            self.format = PLAIN
        self.packed_size = len(self.head)
        self.text_size = self.lost_size = 0
        self._trailing: TrailingDataError | None = None

    def portions(self) -> Generator[bytes, None, None]:
        try:
            for portion in self._decode():
                self.text_size += len(portion)
                yield portion
                del portion  # or a whole block would be held while the next is awaited
        except TrailingDataError as error:
            self._trailing = error

    def check_whole(self) -> None:
        """Raise a harmless error if the text was not all that the file holds."""
        if self._trailing:
            raise self._trailing

    def frames(self) -> FrameReader:
        """For a .bwz file."""
        if self._frames is None:
            self._frames = FrameReader(
                self._file, self._memory, self.head, arrival_test(self._file)
            )
        return self._frames

    def _decode(self) -> Iterator[bytes]:
        if self.format == "bwz":
            yield from self._decode_blocks()
        elif self.format == PLAIN:
            yield self.head
            yield from iter(lambda: self._read(_COPY_SIZE), b"")
        else:
            yield from foreign.decode(
                self._read, self.format, self.head, threads=self._threads, memory=self._memory
            )

    def _decode_blocks(self) -> Iterator[bytes]:
        reader = self.frames()
        for facts, text in reader.texts(self._threads, self._audit):
            # Not the reader's own count, which runs several blocks ahead of the text.
            self.packed_size += frames.ENVELOPE_SIZE + facts.body_size
            self.lost_size += len(text) if facts.kind == frames.GAP else 0
            yield text
            del text
        self.packed_size = reader.bytes_read

    def _read(self, size: int) -> bytes:
        data = read_fully(self._file, size)
        self.packed_size += len(data)
        return data


def _wrong_format(head: bytes, found: str, formats: tuple[str, ...]) -> BWZError:
    if not head:
        return TruncatedError("empty file")
    *others, last = (f".{kind}" for kind in formats)
    wanted = f"{', '.join(others)} or {last}" if others else last
    if found == PLAIN:
        return BWZError(f"not a {wanted} file")
    hint = "; 'bwzip convert' reads it" if found in FOREIGN else ""
    return BWZError(f"a .{found} file, not {wanted}{hint}")
