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
_EVENT = Struct("iIII")
_READ_SIZE = 1 << 16


class Changes:
    """`created` are the paths that were made anew, and not by a rename.

    `moved` has, for each rename in turn, the path that a file left and the one that it has now.
    """

    def __init__(self) -> None:
        self.created: set[str] = set()
        self.moved: list[tuple[str, str]] = []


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
            mask = _MODIFY | _MOVED_FROM | _MOVED_TO | _CREATE | _DELETE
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

    def changes(self) -> Changes:
        """Those since the last call."""
        changes, data = Changes(), b""
        with suppress(BlockingIOError):
            while self._descriptor >= 0:
                data += (more := os.read(self._descriptor, _READ_SIZE))
                if len(more) < _READ_SIZE // 2:
                    break
        # For each rename: the path that the file left, and where it is now, if that is known.
        journeys: list[list[str]] = []
        under_way: dict[int, list[list[str]]] = {}
        at = 0
        while at < len(data):
            watch, mask, cookie, size = _EVENT.unpack_from(data, at)
            at += _EVENT.size + size
            name = os.fsdecode(data[at - size : at].rstrip(b"\0"))
            path = os.path.join(self._folders.get(watch, ""), name)
            if mask & _CREATE:
                changes.created.add(path)
            elif mask & (_MOVED_FROM | _MOVED_TO | _DELETE):
                here = [journey for journey in journeys if journey[1] == path]
                for journey in here:
                    journey[1] = ""
                if mask & _MOVED_FROM:
                    journeys.append([path, ""])
                    under_way[cookie] = [*here, journeys[-1]]
                for journey in under_way.pop(cookie, []) if mask & _MOVED_TO else ():
                    journey[1] = path
        changes.moved = [(left, now) for left, now in journeys if now]
        return changes

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
