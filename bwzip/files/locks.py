"""The locks between those who add to a file and those who replace or remove it.

docs/safety.md describes the protocol. Each lock is an advisory one on bytes far past the end of any
file, so it hinders no reader, and `flock` does not see it.

| bytes | held by | means |
|---|---|---|
| one of PRESENT | a writer, while it has the file open | the file must not be replaced |
| TURN | an appender, while it writes | nobody else writes |
| OPEN_STREAMS + offset | an appender | it means to go on with the stream that starts there |
| all, shared | a replacer, around the rename or unlink | no writer is here, and none can come |

Where the file system has no locks, or another program has locked the whole file, taking a lock does
nothing. To wait for that program could be to wait for our own caller.
"""

from __future__ import annotations

import errno
import fcntl
import os
import sys
import time
from struct import Struct

_FIRST = 1 << 62
_PRESENT = _FIRST + 1
_PRESENT_COUNT = 1 << 56
_TURN = _PRESENT + _PRESENT_COUNT
_OPEN_STREAMS = _TURN + 1
_TO_THE_END = 0  # as a length

OWN_DESCRIPTORS = "/proc/self/fd"

# Linux has locks that belong to an open file. Elsewhere they belong to the process, which loses
# them when it closes any descriptor of that file.
HAS_FILE_LOCKS = sys.platform == "linux" and hasattr(fcntl, "F_OFD_SETLK")

_FIRST_PAUSE_SECONDS = 0.0002
_LONGEST_PAUSE_SECONDS = 0.02

# `struct flock`. Linux starts it with the kind and `whence`, and the BSDs end it with them.
_IS_KIND_FIRST = sys.platform == "linux"
_REQUEST = Struct("hhqqi4x" if _IS_KIND_FIRST else "qqihh8x")


class Locks:
    """The locks of one descriptor. They end when it is closed, or the process dies."""

    def __init__(self, descriptor: int, by_process: bool = False) -> None:
        self._descriptor = descriptor
        self._set, self._get = fcntl.F_SETLK, fcntl.F_GETLK
        if HAS_FILE_LOCKS and not by_process:
            self._set, self._get = fcntl.F_OFD_SETLK, fcntl.F_OFD_GETLK
        self._presence = _PRESENT + int.from_bytes(os.urandom(7))

    def arrive(self) -> None:
        """Keep replacers away. This waits for one that is in the act."""
        self._wait_for(self._presence, 1)

    def leave(self) -> None:
        self._try(fcntl.F_UNLCK, self._presence, 1)

    def take_turn(self, after_open_streams: bool = False) -> None:
        self._wait_for(_TURN, _TO_THE_END if after_open_streams else 1)

    def end_turn(self) -> None:
        self._try(fcntl.F_UNLCK, _TURN, _TO_THE_END)

    def mark_stream(self, start: int, is_open: bool) -> None:
        self._try(fcntl.F_WRLCK if is_open else fcntl.F_UNLCK, _OPEN_STREAMS + start, 1)

    def last_open_stream(self, size: int) -> int | None:
        """Where the last stream starts that another descriptor has marked, in a file of `size`."""
        last, start = None, 0
        while start < size:
            found = self._holder(_OPEN_STREAMS + start, size - start)
            if found is None or found < _OPEN_STREAMS + start:
                break
            last = found - _OPEN_STREAMS
            start = last + 1
        return last

    def claim(self, heeds_others: bool) -> bool:
        """Shut out writers and other replacers. False if a writer is here.

        If it `heeds_others`, so is a program that has locked the whole file, as bwzip 1.1 does.
        """
        pause = _FIRST_PAUSE_SECONDS
        while self._try(fcntl.F_RDLCK, _FIRST, _TO_THE_END):
            # A descriptor that only reads can only share a lock. So a replacer first takes it,
            # and then looks for another. If two see each other, both step back for a while.
            if self._holder(_FIRST, 1) != _FIRST:
                return True
            self._try(fcntl.F_UNLCK, _FIRST, _TO_THE_END)
            time.sleep(pause * (1 + os.urandom(1)[0] / 256))
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        holder = self._holder(_FIRST, _TO_THE_END, fcntl.F_RDLCK)
        return holder is not None and holder < _FIRST and not heeds_others

    def _wait_for(self, start: int, length: int) -> None:
        pause = _FIRST_PAUSE_SECONDS
        while not self._try(fcntl.F_WRLCK, start, length):
            holder = self._holder(start, length)
            if holder is not None and holder < _FIRST:
                return
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _try(self, kind: int, start: int, length: int) -> bool:
        """False only if another lock is in the way."""
        try:
            fcntl.fcntl(self._descriptor, self._set, _request(kind, start, length))
        except OSError as error:
            return error.errno not in (errno.EAGAIN, errno.EACCES)
        return True

    def _holder(self, start: int, length: int, kind: int = fcntl.F_WRLCK) -> int | None:
        """Where some lock starts that would be in the way of this one."""
        try:
            answer = fcntl.fcntl(self._descriptor, self._get, _request(kind, start, length))
        except OSError:
            return None
        fields: tuple[int, ...] = _REQUEST.unpack(answer)
        kind, start = (fields[0], fields[2]) if _IS_KIND_FIRST else (fields[3], fields[0])
        return None if kind == fcntl.F_UNLCK else start


def _request(kind: int, start: int, length: int) -> bytes:
    if _IS_KIND_FIRST:
        return _REQUEST.pack(kind, os.SEEK_SET, start, length, 0)
    return _REQUEST.pack(start, length, 0, kind, os.SEEK_SET)
