"""`open` and `BWZFile`, after the bz2 module. Buffering and text are left to `io`."""

from __future__ import annotations

import builtins
import io
import os
from typing import IO, TYPE_CHECKING, Literal, overload

from bwzip.api.cursor import TextCursor
from bwzip.api.sink import TextSink
from bwzip.container.frames import EMPTY_STREAM_SIZE
from bwzip.container.settings import DEFAULT_LEVEL, Settings
from bwzip.machine import choose_threads

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer

_BinaryMode = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
_TextMode = Literal["rt", "wt", "xt", "at"]

_BUFFER_SIZE = 32 << 10


class BWZFile(io.BufferedIOBase):
    """A .bwz file as a binary file of its text.

    `filename` is a path or an open binary file; only one opened here is closed here. `mode` is
    "r", "w", "x" or "a", with or without "b". Appending adds a stream, and reading goes through
    all of them. The other arguments are those of `bwzip.compress`.
    """

    # What `close` finds if the constructor fails.
    _reader: io.BufferedReader[TextCursor] | None = None
    _writer: TextSink | None = None
    _owns_file = _feigns_seeking = False

    def __init__(
        self,
        filename: StrOrBytesPath | IO[bytes],
        mode: str = "r",
        *,
        compresslevel: int = DEFAULT_LEVEL,
        block_size: int | None = None,
        index: bool = True,
        order: str = "auto",
        extreme: bool = False,
        threads: int | None = None,
    ) -> None:
        # Every argument is checked before the file is opened, since opening may empty it.
        action = mode.removesuffix("b") if mode else "r"
        if action not in ("r", "w", "x", "a"):
            raise ValueError(f"invalid mode: {mode!r}")
        settings = Settings(compresslevel, block_size, index, order, extreme)
        choose_threads(threads, settings.block_size)

        self._file: IO[bytes]
        if isinstance(filename, str | bytes | os.PathLike):
            self._file = builtins.open(filename, action + "b")
            self._owns_file = True
        elif hasattr(filename, "read" if action == "r" else "write"):
            self._file = filename
        else:
            raise TypeError("filename must be a path or a binary file")

        if action == "r":
            self._reader = io.BufferedReader(TextCursor(self._file, threads), _BUFFER_SIZE)
        else:
            self._writer = TextSink(self._file, settings, threads, self._owns_file)

    @property
    def name(self) -> str:
        self._check_open()
        return self._file.name

    @property
    def mode(self) -> str:
        return "rb" if self._reader else "wb"

    def fileno(self) -> int:
        """That of the compressed file. If it is written to, the next `write` or `close` raises."""
        self._check_open()
        if self._writer:
            self._writer.lend_descriptor()
        return self._file.fileno()

    def readable(self) -> bool:
        self._check_open()
        return self._reader is not None

    def writable(self) -> bool:
        self._check_open()
        return self._writer is not None

    def seekable(self) -> bool:
        return self._reading().seekable() if self.readable() else self._feigns_seeking

    def peek(self, n: int = 0) -> bytes:
        """Some of the text ahead, at least a byte unless it has ended, without moving on."""
        return self._reading().peek(n)

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(size)

    def readinto(self, b: WriteableBuffer) -> int:
        return self._reading().readinto(b)

    def readline(self, size: int | None = -1) -> bytes:
        return self._reading().readline(size)

    def readlines(self, size: int = -1) -> list[bytes]:
        return self._reading().readlines(size)

    def __next__(self) -> bytes:
        return next(self._reading())

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Go to an offset in the text. The next read decodes just the block that holds it."""
        return self._reading().seek(offset, whence)

    def tell(self) -> int:
        self._check_open()
        return self._writer.size if self._writer else self._reading().tell()

    def write(self, data: ReadableBuffer) -> int:
        """Add to the text. Only `sync` and `close` make the file complete; `flush` does not."""
        return (self._writer or self._writing()).write(data)

    def sync(self) -> None:
        """Write out all the text so far as a whole stream, which can be read and searched at once.

        Each call costs about 150 bytes, and the text between two calls is compressed by itself.
        """
        self._writing().sync()

    def close(self) -> None:
        try:
            self._close()
        except BaseException:
            self._close()  # An interrupt may have come before the work began.
            raise

    def _close(self) -> None:
        if self.closed:
            return
        try:
            if self._reader:
                self._reader.close()
            elif self._writer:
                self._writer.close()
        finally:
            if not self._writer or self._writer.has_finished:
                super().close()
                if self._owns_file:
                    self._file.close()

    def _as_text(
        self, encoding: str | None, errors: str | None, newline: str | None
    ) -> io.TextIOWrapper:
        """Wrap the file for text mode.

        A wrapper writes a byte-order mark only if its file can seek and is at position 0. So while
        it is being made, a writer claims to seek, and to be at 1 if it is appending to some text.
        The wrapper must hold no text of its own, as it drops that if an interrupt breaks a write.
        """
        if self._writer is None:
            return io.TextIOWrapper(self, encoding, errors, newline)
        self._feigns_seeking, self._writer.size = True, int(_follows_text(self._file))
        try:
            return io.TextIOWrapper(self, encoding, errors, newline, write_through=True)
        finally:
            self._feigns_seeking, self._writer.size = False, 0

    def _writing(self) -> TextSink:
        self._check_open()
        if self._writer is None:
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._writer

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _reading(self) -> io.BufferedReader[TextCursor]:
        if self._reader is None:
            self._check_open()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._reader  # Once closed, it refuses by itself.


def _follows_text(file: IO[bytes]) -> bool:
    """Whether the file holds more than an empty stream before its position."""
    can_seek = getattr(file, "seekable", None)
    return bool(can_seek and can_seek()) and file.tell() > EMPTY_STREAM_SIZE


@overload
def open(
    filename: StrOrBytesPath | IO[bytes],
    mode: _BinaryMode = "rb",
    compresslevel: int = ...,
    *,
    block_size: int | None = ...,
    index: bool = ...,
    order: str = ...,
    extreme: bool = ...,
    threads: int | None = ...,
) -> BWZFile: ...


@overload
def open(
    filename: StrOrBytesPath | IO[bytes],
    mode: _TextMode,
    compresslevel: int = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
    *,
    block_size: int | None = ...,
    index: bool = ...,
    order: str = ...,
    extreme: bool = ...,
    threads: int | None = ...,
) -> io.TextIOWrapper: ...


def open(
    filename: StrOrBytesPath | IO[bytes],
    mode: str = "rb",
    compresslevel: int = DEFAULT_LEVEL,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    block_size: int | None = None,
    index: bool = True,
    order: str = "auto",
    extreme: bool = False,
    threads: int | None = None,
) -> BWZFile | io.TextIOWrapper:
    """Open a .bwz file as `BWZFile` does or, with "t" in `mode`, as a text file."""
    is_text = "t" in mode
    if is_text and "b" in mode:
        raise ValueError(f"invalid mode: {mode!r}")
    if is_text:
        # A bad encoding or newline is found now, before a file is emptied for nothing.
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode only")
    file = BWZFile(
        filename,
        mode.replace("t", "", 1),
        compresslevel=compresslevel,
        block_size=block_size,
        index=index,
        order=order,
        extreme=extreme,
        threads=threads,
    )
    return file._as_text(encoding, errors, newline) if is_text else file
