"""The one way in which bwzip adds to a file that others may add to, replace or remove.

An appender takes a turn for each write, and never holds it while it waits for text. If it finds
the file ending in the open stream of another appender, it ends that stream for it. The other then
sees that the file has grown, and goes on in a new stream. One that is alone writes just the bytes
that it is given.
"""

from __future__ import annotations

import fcntl
import io
import os
import stat
from contextlib import contextmanager, suppress

from bwzip import threads
from bwzip.container import frames
from bwzip.container.blocks import Block
from bwzip.container.layout import read_layout
from bwzip.container.parser import StreamParser
from bwzip.container.writer import FrameWriter
from bwzip.errors import BWZError
from bwzip.files import locks
from bwzip.files.local import FileObjectSource, write_all

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import IO

LONGEST_WHOLE_LINE = 16 << 20
"""A longer line is written in parts, and another appender's text may come between them."""

_REMOVED = " (deleted)"  # Linux adds this to the name of an open file that has lost it.


def appends(descriptor: int) -> bool:
    """Whether it is a regular file that was opened as by `>>`."""
    has_flag = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND
    return bool(has_flag) and stat.S_ISREG(os.fstat(descriptor).st_mode)


class Presence:
    """Keeps bwzip from replacing or removing a regular file that is open for writing.

    If that has happened since it was opened, the descriptor is moved to the file that now has the
    name. This is done if it appends, or if the caller has just opened it by `path`.
    """

    def __init__(self, descriptor: int, path: str | bytes | None = None) -> None:
        self.descriptor = descriptor
        self.locks = locks.Locks(descriptor)
        self._forks = threads.forks()
        self._arrive(path)

    def renew(self) -> None:
        """The child of a fork shares its parent's locks and position, and needs its own."""
        if self._forks != threads.forks():
            self._forks = threads.forks()
            self.locks = locks.Locks(self.descriptor)
            if appends(self.descriptor):
                with suppress(OSError):
                    self._move_to(f"{locks.OWN_DESCRIPTORS}/{self.descriptor}")
            self._arrive()

    def end(self) -> None:
        if self._forks == threads.forks():
            self.locks.leave()

    def _arrive(self, path: str | bytes | None = None) -> None:
        self.locks.arrive()
        while (path or appends(self.descriptor)) and (name := self._lost_name(path)):
            self.locks.leave()
            self._move_to(name)
            self.locks.arrive()

    def _lost_name(self, path: str | bytes | None) -> str | bytes | None:
        """The name that the file has lost. A scratch file, which is meant to have none, stays."""
        status = os.fstat(self.descriptor)
        try:
            link = os.readlink(f"{locks.OWN_DESCRIPTORS}/{self.descriptor}")
        except OSError:
            return None if status.st_nlink or (path and _is_named(path, status)) else path
        if not link.endswith(_REMOVED) or _is_named(link, status):
            return None
        name = link.removesuffix(_REMOVED)
        if os.path.isfile(name):
            return None if _is_named(name, status) else name
        nameless = getattr(os, "O_TMPFILE", 0)
        if not status.st_size or fcntl.fcntl(self.descriptor, fcntl.F_GETFL) & nameless:
            return None
        with suppress(OSError):
            if os.stat(os.path.dirname(name)).st_dev == status.st_dev:
                return name
        return None

    def _move_to(self, name: str | bytes) -> None:
        access = fcntl.fcntl(self.descriptor, fcntl.F_GETFL) & os.O_ACCMODE
        mode = os.fstat(self.descriptor).st_mode & 0o777
        start = os.O_APPEND if appends(self.descriptor) else os.O_TRUNC
        other = os.open(name, access | start | os.O_CREAT, mode)
        try:
            os.lseek(other, 0, os.SEEK_END)
            os.dup2(other, self.descriptor, os.get_inheritable(self.descriptor))
        finally:
            os.close(other)


def _is_named(name: str | bytes, status: os.stat_result) -> bool:
    try:
        return os.path.samestat(os.stat(name), status)
    except OSError:
        return False


class Appender:
    """Takes streams, in any portions, and adds them to the end of a regular file.

    Data that cannot be parted into streams, as a .bz2 or an archive, has one turn until `close`.
    """

    def __init__(self, file: IO[bytes], presence: Presence) -> None:
        self._file = file
        self._presence = presence
        self._unparsed = bytearray()
        self._parser = StreamParser()
        self._is_whole_only = False
        # The turn that is kept between writes, where an open stream cannot be left to others.
        self._long_turn: locks.Locks | None = None
        self._waiting: list[Block] = []
        self._waiting_size = 0
        self._portions: list[bytes] = []
        # The stream that is open in the file: its writer, its start and its end so far.
        self._open: FrameWriter | None = None
        self._start = self._stop = -1

    def readable(self) -> bool:
        return False

    def write(self, data: bytes) -> int:
        if self._is_whole_only:
            self._write_whole(data)
            return len(data)
        self._unparsed += data
        while len(self._unparsed) >= self._parser.need and not self._is_whole_only:
            self._parse_next()
        return len(data)

    def close(self) -> None:
        """A stream that has not been ended stays torn, so that nobody takes it for whole."""
        self._forget_stream()
        self._end_long_turn()

    def _parse_next(self) -> None:
        parser = self._parser
        data = bytes(self._unparsed[: parser.need])
        if not parser.header and (
            not data.startswith(frames.MAGIC) or frames.Header.parse(data).archive
        ):
            self._is_whole_only = True
            self._write_whole(bytes(self._unparsed))
            return
        del self._unparsed[: parser.need]
        block = parser.feed(data)
        assert parser.header is not None
        if block:
            self._waiting.append(block)
            self._waiting_size += block.facts.text_size
            # A short block is the last, and goes out with the stream's end in a single write.
            is_full = 2 * block.facts.text_size > parser.header.block_size
            ends_line = not block.facts.flags & frames.ENDS_MID_LINE
            if (is_full and ends_line) or self._waiting_size > LONGEST_WHOLE_LINE:
                self._write_waiting(parser.header, is_last=False)
        elif not parser.need:
            self._write_waiting(parser.header, is_last=True)
            self._parser = StreamParser()

    def _write_whole(self, data: bytes) -> None:
        self._take_long_turn()
        self._write(data)

    def _write_waiting(self, header: frames.Header, is_last: bool) -> None:
        with self._turn() as ending:
            size = os.fstat(self._presence.descriptor).st_size
            if self._open and size != self._stop:
                self._forget_stream()
                if not self._waiting:
                    return
            if self._open is None:
                self._open = FrameWriter(self._portions.append, header)
                self._start = size + len(ending)
            for block in self._waiting:
                self._open.add(block)
            if is_last:
                self._open.finish()
            elif not self._long_turn:
                self._presence.locks.mark_stream(self._start, is_open=True)
            data = b"".join([ending, *self._portions])
            self._portions.clear()
            self._waiting, self._waiting_size = [], 0
            self._write(data)
            self._stop = os.fstat(self._presence.descriptor).st_size
            if is_last:
                self._forget_stream()

    def _write(self, data: bytes) -> None:
        if not appends(self._presence.descriptor):
            self._file.seek(0, os.SEEK_END)
        write_all(self._file, data)
        self._file.flush()

    def _forget_stream(self) -> None:
        if self._open:
            self._presence.locks.mark_stream(self._start, is_open=False)
        self._open = None

    @contextmanager
    def _turn(self) -> Iterator[bytes]:
        """Yield the bytes that end the open stream of another appender, if the file has one."""
        self._presence.renew()
        own = None if self._long_turn else _open_again(self._presence.descriptor)
        if own is None:
            self._take_long_turn()
            yield b""
            if not self._open:
                self._end_long_turn()
            return
        with own:
            turn = locks.Locks(own.fileno())
            turn.take_turn()
            try:
                size = os.fstat(own.fileno()).st_size
                start = None if size == self._stop else turn.last_open_stream(size)
                is_ours = self._open and start == self._start
                yield b"" if start is None or is_ours else _ending_of(own, start)
            finally:
                turn.end_turn()  # A fork in another thread may have copied the descriptor.

    def _take_long_turn(self) -> None:
        if not self._long_turn:
            self._long_turn = locks.Locks(self._presence.descriptor, by_process=True)
            self._long_turn.take_turn(after_open_streams=True)

    def _end_long_turn(self) -> None:
        if self._long_turn:
            self._long_turn.end_turn()
        self._long_turn = None


def _open_again(descriptor: int) -> IO[bytes] | None:
    """The same file, with locks of its own even if processes share `descriptor`."""
    if locks.HAS_FILE_LOCKS:
        with suppress(OSError):
            # A finalizer may write, and by then the built-in `open` is gone.
            return io.FileIO(f"{locks.OWN_DESCRIPTORS}/{descriptor}", "r+")
    return None


def _ending_of(file: IO[bytes], start: int) -> bytes:
    """The directory and end marker of the stream at `start`, if the file ends with its frames."""
    source = FileObjectSource(file, start)
    try:
        layout = read_layout(source)
    except BWZError:
        return b""
    portions: list[bytes] = []
    writer = FrameWriter(portions.append, layout.headers[0])
    if len(layout.headers) == 1:
        for entry in sorted(layout.blocks + layout.skippable, key=lambda entry: entry.body_offset):
            writer.add(Block(entry.facts, b""))
    if not writer.totals.frames or writer.totals.position != source.size:
        return b""
    writer.finish()
    return portions[-1]
