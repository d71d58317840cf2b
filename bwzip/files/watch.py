"""Waits for changes in folders, and remembers the renames in them.

It uses inotify. Where that is missing or sees nothing, as on a network's file system, a wait just
takes its time, and the caller finds the changes by looking.
"""

from __future__ import annotations

import ctypes
import os
import select
from contextlib import suppress
from struct import Struct

# From <sys/inotify.h>. An event is the watch, mask, cookie and length of the name that follows.
_MODIFY, _MOVED_FROM, _MOVED_TO, _CREATE, _DELETE = 0x2, 0x40, 0x80, 0x100, 0x200
_NAME_CHANGES = _MOVED_FROM | _MOVED_TO | _CREATE | _DELETE
_EVENT = Struct("iIII")
_READ_SIZE = 1 << 16


class Changes:
    """`created` are the paths that were made anew, and not by a rename."""

    def __init__(self) -> None:
        self.created: set[str] = set()
        # For each rename: the path that the file left, and where it is now, if that is known.
        self._journeys: list[list[str]] = []
        self._under_way: dict[int, list[list[str]]] = {}

    @property
    def moved(self) -> list[tuple[str, str]]:
        """For each rename in turn, the path that a file left and the one that it has now."""
        return [(left, now) for left, now in self._journeys if now]

    def add(self, path: str, mask: int, cookie: int) -> None:
        if mask & _CREATE:
            self.created.add(path)
            return
        here = [journey for journey in self._journeys if journey[1] == path]
        for journey in here:
            journey[1] = ""
        if mask & _MOVED_FROM:
            self._journeys.append([path, ""])
            self._under_way[cookie] = [*here, self._journeys[-1]]
        for journey in self._under_way.pop(cookie, []) if mask & _MOVED_TO else ():
            journey[1] = path


class Watch:
    def __init__(self) -> None:
        self._descriptor = -1
        self._folders: dict[int, str] = {}
        with suppress(AttributeError, OSError):
            self._library = ctypes.CDLL(None)
            self._descriptor = self._library.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)

    def add(self, folder: str) -> None:
        """Paths are told as this folder is spelled, and "" is the current one."""
        if self._descriptor >= 0:
            mask = _MODIFY | _NAME_CHANGES
            path = os.fsencode(folder or os.curdir)
            self._folders[self._library.inotify_add_watch(self._descriptor, path, mask)] = folder

    def wait(self, seconds: float, output: int) -> None:
        """Raises BrokenPipeError once nobody reads the `output`, though nothing is written."""
        poll = select.poll()
        poll.register(output, select.POLLERR)
        if self._descriptor >= 0:
            poll.register(self._descriptor, select.POLLIN)
        for descriptor, events in poll.poll(1000 * seconds):
            if descriptor == output and events & (select.POLLERR | select.POLLHUP):
                raise BrokenPipeError
            if descriptor == output:  # macOS cannot poll a terminal, and says so at once.
                select.poll().poll(1000 * seconds)

    def read(self, changes: Changes) -> set[str]:
        """Adds what has happened since the last call. Returns the paths that got or lost a file."""
        data = b""
        with suppress(BlockingIOError):
            while self._descriptor >= 0:
                data += (more := os.read(self._descriptor, _READ_SIZE))
                if len(more) < _READ_SIZE // 2:
                    break
        touched, at = set(), 0
        while at < len(data):
            watch, mask, cookie, size = _EVENT.unpack_from(data, at)
            at += _EVENT.size + size
            if mask & _NAME_CHANGES:
                name = os.fsdecode(data[at - size : at].rstrip(b"\0"))
                touched.add(path := os.path.join(self._folders.get(watch, ""), name))
                changes.add(path, mask, cookie)
        return touched

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
