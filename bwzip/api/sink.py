"""The writing side of a `BWZFile`. No interrupt loses text that `write` has accepted.

`write` only puts its text in a queue, which is one step. All else happens on a sheltered thread.
"""

from __future__ import annotations

import io
import sys
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import IO, TYPE_CHECKING

from bwzip.api import left_open
from bwzip.api.destination import Destination
from bwzip.api.guard import Guard, run_sheltered
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter, byte_view

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_QUEUE_SIZE = 256 << 10
_QUEUE_LENGTH = 4096


class TextSink:
    def __init__(
        self, file: IO[bytes], settings: Settings, threads: int | None, owns_file: bool
    ) -> None:
        self.size = 0
        self.has_finished = False
        self._destination = Destination(file, owns_file)
        self._settings = settings
        self._threads = threads
        self._guard = Guard()
        self._queue: deque[bytes | memoryview] = deque()
        self._drain_at = self._most_queued = min(_QUEUE_SIZE, settings.block_size)
        self._writer: StreamWriter | None = None
        self._has_written = self._is_closing = self._is_closed = self._is_exiting = False
        # Set along with each state that `write` must heed, so that it usually tests only this.
        self._is_unusual = False
        left_open.add(self)

    def write(self, data: ReadableBuffer) -> int:
        """This runs for each line of a text file, so its usual way is kept short."""
        if self._is_unusual:
            self._check_writable()
        part = data if type(data) is bytes else self._keepable(data)
        self._queue.append(part)
        self.size += len(part)
        if self.size >= self._drain_at or len(self._queue) >= _QUEUE_LENGTH or self._guard.failure:
            self._run(partial(self._guard.run, self._drain))
        if self._is_unusual:
            self._settle(part)
        return len(part)

    def lend_descriptor(self) -> None:
        self._destination.is_lent = self._is_unusual = True

    def sync(self) -> None:
        self._run(partial(self._guard.run, self._end_stream), patient=True)
        self._refuse_bypass()

    def close(self) -> None:
        self._is_unusual = self._is_closing = True
        self._run(self._close, patient=True)
        self._refuse_bypass()

    def serves(self, file: object) -> bool:
        return isinstance(file, io.BufferedIOBase) and getattr(file, "_writer", None) is self

    def sync_for_exit(self) -> None:
        """The file stays open for finalizers, and each later write is synced at once."""
        self._is_unusual = self._is_exiting = True
        known_failure = self._guard.failure
        try:
            self.sync()
        except Exception as error:
            if (error is not known_failure or self._guard.was_interrupted) and sys.stderr:
                name = getattr(self._destination.file, "name", "a file")
                print(f"bwzip: {name!r} was left open, and is incomplete: {error}", file=sys.stderr)

    def _keepable(self, data: ReadableBuffer) -> bytes | memoryview:
        """A short text waits in the queue, and the caller may change its buffer meanwhile."""
        view = byte_view(memoryview(data))
        return view if len(view) >= self._most_queued else bytes(view)

    def _check_writable(self) -> None:
        if self.has_finished:
            raise ValueError("I/O operation on closed file")
        if not self._is_closing and self._destination.has_moved():
            # Another thread may be in the middle of a write, so look again when it is done.
            self._run(partial(self._guard.run, self._destination.look_for_bypass))
        self._refuse_bypass()

    def _settle(self, part: bytes | memoryview) -> None:
        """Let `write` return only if this part, which it has queued, will reach the file."""
        if self._is_closing:  # by another thread or a signal's handler, since the caller looked
            self._guard.run(lambda: None)
            if any(part is waiting for waiting in list(self._queue)):
                raise ValueError("I/O operation on closed file")
        elif self._is_exiting:
            if not sys.is_finalizing() and threading.current_thread().daemon:
                # Python is about to stop this thread, which must not be within a stream then.
                threading.Event().wait()
            self.sync()

    def _refuse_bypass(self) -> None:
        if self._destination.was_bypassed:
            self._destination.was_bypassed = False
            raise OSError(
                "bytes were written to fileno(), past the compressor, and have damaged the file; "
                "pass them to write() instead"
            )

    def _run(self, work: Callable[[], None], patient: bool = False) -> None:
        # An object from outside `io` may belong to its thread, as a database's blob does.
        if isinstance(self._destination.file, io.IOBase):
            run_sheltered(work, patient)
        else:
            work()

    def _drain(self) -> None:
        self._drain_at = self.size + self._most_queued
        if self._queue and not self._is_closed:
            # A large part starts a drain at once, so it is the last, and is spared the copy.
            *parts, last = [self._queue.popleft() for _ in range(len(self._queue))]
            self._stream().write(b"".join(parts))
            self._stream().write(last)

    def _stream(self) -> StreamWriter:
        if self._writer is None:
            self._writer = StreamWriter(self._destination.write, self._settings, self._threads)
        return self._writer

    def _end_stream(self, is_last: bool = False) -> None:
        self._drain()
        if self._is_closed:
            return
        self._destination.look_for_bypass()
        if self._writer or not self._has_written:
            self._stream().finish()
            self._writer, self._has_written = None, True
        self._is_closed = is_last
        if not is_last:
            self._destination.flush()

    def _close(self) -> None:
        known_failure = self._guard.failure
        try:
            self._guard.run(self._end_stream, True)
        except Exception as error:
            # Without its end marker, nobody takes the file for whole.
            if self._writer:
                self._writer.abandon()
            if error is not known_failure or self._guard.was_interrupted:
                raise
        finally:
            self.has_finished = True
            left_open.discard(self)
            self._destination.close()
