"""Compresses a live pipe so that what has arrived can soon be searched, and a signal loses none."""

from __future__ import annotations

import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from io import BufferedIOBase
from types import FrameType

from bwzip.container.writer import StreamWriter
from bwzip.files.appending import LONGEST_WHOLE_LINE
from bwzip.files.local import wait_for

# One read of this size empties a pipe.
_READ_SIZE = 1 << 20

# The producer often gets the same signal, and has last words. They are awaited until it closes the
# pipe, or is quiet for a moment, or has had its time.
_QUIET_SECONDS = 0.2
_LAST_WORDS_SECONDS = 1.0
# A signal is often sent twice, to a group and to a child. One that comes this much later is meant.
_STUCK_SECONDS = 10.0


def pack_live(file: BufferedIOBase, new_stream: Callable[[], StreamWriter], seconds: float) -> None:
    """End a stream whenever a whole line has waited so long."""
    streams = _Streams(new_stream, seconds)
    with _HeldSignals() as signals:
        try:
            while not signals.first:
                if streams.seconds_left() == 0:
                    streams.end()
                if signals.wait_for(file.fileno(), streams.seconds_left()):
                    if not (portion := _read(file, streams)):
                        break
                    streams.add(portion)
            else:
                for portion in _last_words(file, streams):
                    streams.add(portion)
            streams.close()
        finally:
            streams.abandon()


def _read(file: BufferedIOBase, streams: _Streams, size: int = _READ_SIZE) -> bytes:
    try:
        return file.read1(size)
    except OSError:  # A terminal that has hung up fails like this. What was read is still stored.
        streams.close()
        raise


def _last_words(file: BufferedIOBase, streams: _Streams) -> Iterator[bytes]:
    """What is waiting or soon comes. If that never ends, it is cut at the end of a line."""
    deadline = time.monotonic() + _LAST_WORDS_SECONDS
    is_late = False
    while wait_for(file.fileno(), seconds=_QUIET_SECONDS):
        size = 1 if is_late else _READ_SIZE
        is_late = time.monotonic() > deadline
        if not (portion := _read(file, streams, size)):
            return
        yield portion
        if is_late and (portion.endswith(b"\n") or time.monotonic() > deadline + _QUIET_SECONDS):
            return


class _Streams:
    """Puts whole lines into a stream, and holds back the start of a line until it has ended."""

    def __init__(self, new_stream: Callable[[], StreamWriter], seconds: float) -> None:
        self._new_stream = new_stream
        self._seconds = seconds
        self._writer: StreamWriter | None = None
        self._unended = bytearray()
        self._due = 0.0
        self._has_written = False

    def seconds_left(self) -> float | None:
        """Until the stream must end, if one has begun."""
        return max(self._due - time.monotonic(), 0) if self._writer else None

    def add(self, portion: bytes) -> None:
        self._unended += portion
        if b"\n" in portion or len(self._unended) > LONGEST_WHOLE_LINE:
            cut = self._unended.rfind(b"\n") + 1 or len(self._unended)
            lines, self._unended = self._unended[:cut], self._unended[cut:]
            self._stream().write(lines)

    def end(self) -> None:
        self._stream().finish()
        self._writer, self._has_written = None, True

    def close(self) -> None:
        if self._writer or self._unended or not self._has_written:
            self._stream().write(self._unended)
            self.end()

    def abandon(self) -> None:
        if self._writer:
            self._writer.abandon()

    def _stream(self) -> StreamWriter:
        if self._writer is None:
            self._writer, self._due = self._new_stream(), time.monotonic() + self._seconds
        return self._writer


class _HeldSignals:
    """Only notes INT, TERM and HUP, so that none breaks off a write. The first acts at the end."""

    def __init__(self) -> None:
        self.first = 0
        self._since = 0.0
        self._undo = ExitStack()

    def __enter__(self) -> _HeldSignals:
        self._bell, ringer = os.pipe()
        self._undo.callback(os.close, self._bell)
        self._undo.callback(os.close, ringer)
        if threading.current_thread() is threading.main_thread():
            os.set_blocking(ringer, False)
            earlier = signal.set_wakeup_fd(ringer, warn_on_full_buffer=False)
            self._undo.callback(signal.set_wakeup_fd, earlier)
            for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
                if signal.getsignal(number) != signal.SIG_IGN:
                    self._undo.callback(signal.signal, number, signal.signal(number, self._note))
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._undo.close()
        if self.first and kind is None:
            signal.raise_signal(self.first)

    def wait_for(self, descriptor: int, seconds: float | None) -> bool:
        """Whether it can be read. A signal ends the wait."""
        ready = select.select([descriptor, self._bell], [], [], seconds)[0]
        if self._bell in ready:
            os.read(self._bell, _READ_SIZE)
        return descriptor in ready

    def _note(self, number: int, _frame: FrameType | None) -> None:
        if not self.first:
            self.first, self._since = number, time.monotonic()
        elif time.monotonic() > self._since + _STUCK_SECONDS:
            self._undo.close()
            signal.raise_signal(number)
