"""The writing side of a `BWZFile`. No interrupt loses text that `write` has accepted.

`write` only puts its text in a queue, which is one step. All else happens on a sheltered thread.
"""

from __future__ import annotations

import io
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import IO

from bwzip.api.guard import Guard, run_sheltered
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.files.local import write_all

_QUEUE_SIZE = 256 << 10
_QUEUE_LENGTH = 2048


class TextSink:
    def __init__(
        self, file: IO[bytes], settings: Settings, threads: int | None, owns_file: bool
    ) -> None:
        self.size = 0
        self._file = file
        self._settings = settings
        self._threads = threads
        self._owns_file = owns_file
        self.has_finished = False
        self._guard = Guard()
        self._queue: deque[bytes | memoryview] = deque()
        self._drained_size = 0
        self._writer: StreamWriter | None = None
        self._has_written = self._is_closing = self._is_closed = False

    def write(self, text: memoryview) -> None:
        is_large = len(text) >= min(_QUEUE_SIZE, self._settings.block_size)
        self._queue.append(part := text if is_large else bytes(text))
        self.size += len(text)
        if self._is_closing:  # by another thread or a signal's handler, since the caller looked
            self._guard.run(lambda: None)
            if any(part is waiting for waiting in list(self._queue)):
                raise ValueError("I/O operation on closed file")
        elif (
            self.size - self._drained_size >= min(_QUEUE_SIZE, self._settings.block_size)
            or len(self._queue) >= _QUEUE_LENGTH
            or self._guard.failure
        ):
            self._run(partial(self._guard.run, self._drain))

    def sync(self) -> None:
        self._run(partial(self._guard.run, self._end_stream), patient=True)

    def close(self) -> None:
        self._is_closing = True
        self._run(self._close, patient=True)

    def _run(self, work: Callable[[], None], patient: bool = False) -> None:
        # An object from outside `io` may belong to its thread, as a database's blob does.
        if isinstance(self._file, io.IOBase):
            run_sheltered(work, patient)
        else:
            work()

    def _drain(self) -> None:
        self._drained_size = self.size
        while self._queue and not self._is_closed:
            self._stream().write(self._queue.popleft())

    def _stream(self) -> StreamWriter:
        if self._writer is None:
            write = partial(write_all, self._file)
            self._writer = StreamWriter(write, self._settings, self._threads)
        return self._writer

    def _end_stream(self, is_last: bool = False) -> None:
        self._drain()
        if not self._is_closed and (self._writer or not self._has_written):
            self._stream().finish()
            self._writer, self._has_written = None, True
        self._is_closed |= is_last
        if not is_last and hasattr(self._file, "flush"):
            self._file.flush()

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
            if self._owns_file:
                self._file.close()
