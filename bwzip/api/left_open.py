"""Writes out the text of the files that a program leaves open at its exit.

Finalizers cannot be trusted with that: they run in any order, after imports have stopped working,
and for some objects never.
"""

from __future__ import annotations

import atexit
import gc
import io
import sys
from contextlib import suppress
from typing import Protocol

from bwzip import threads


class Writer(Protocol):
    size: int

    def serves(self, file: object) -> bool: ...

    def sync_for_exit(self) -> None: ...


# Each open writer. One that came through a fork has its size at that time, and else None. This
# also keeps the garbage collector from closing a writer's file before the writer.
_writers: dict[Writer, int | None] = {}
_watched_forks: set[int] = set()


def add(writer: Writer) -> None:
    _writers[writer] = None
    if threads.forks() not in _watched_forks and "multiprocessing.util" in sys.modules:
        _watched_forks.add(threads.forks())
        _watch_worker_process()


def discard(writer: Writer) -> None:
    _writers.pop(writer, None)


def _watch_worker_process() -> None:
    """A child of multiprocessing ends without calling the functions of `atexit`."""
    from multiprocessing import parent_process, util

    if parent_process():
        util.Finalize(None, _sync_all, (False,), exitpriority=-sys.maxsize)


def _sync_all(inherited_too: bool) -> None:
    """What the child of a fork has not added to is left to its parent."""
    writers = [
        writer
        for writer, size in _writers.copy().items()
        if size is None or (inherited_too and size != writer.size)
    ]
    if writers:
        _flush_wrappers(writers)
    for writer in writers:
        writer.sync_for_exit()


def _flush_wrappers(writers: list[Writer]) -> None:
    """The program may have put buffers of its own on top, which only a search of the heap finds."""
    wrappers = (io.TextIOWrapper, io.BufferedWriter)
    for wrapper in [each for each in gc.get_objects() if issubclass(type(each), wrappers)]:
        with suppress(OSError, ValueError):  # It is closed, or the writer will tell the cause.
            file = wrapper
            while isinstance(file, wrappers):
                file = file.buffer if isinstance(file, io.TextIOWrapper) else file.raw
            if any(writer.serves(file) for writer in writers):
                wrapper.flush()


class _AfterExitFunctions:
    """`atexit` drops this once it has called all its functions, any of which may still write."""

    def __del__(self) -> None:
        _sync_all(inherited_too=True)


def _note_inheritance() -> None:
    for writer in _writers:
        _writers[writer] = writer.size


atexit.register(lambda _: None, _AfterExitFunctions())
threads.after_fork(_note_inheritance)
