"""Shares work that is mostly Python among forked processes, where threads would only take turns."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]  # signal is slow to load
import marshal
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence
    from typing import Any, BinaryIO, NoReturn, TypeVar

    Item = TypeVar("Item")


def may_fork() -> bool:
    """Not where a library may have threads, whose locks the child would inherit."""
    return sys.platform == "linux" and "threading" not in sys.modules


def done_ahead(
    work: Callable[[Item], Any], items: Sequence[Item], processes: int
) -> Generator[Any, None, None]:
    """For each item, what `work` returned in a child, or None if the caller must do it.

    The caller is one of the processes, and also gets the items of a child that fails. `work` must
    have no effect but its result, which `marshal` must take.
    """
    children: dict[int, tuple[int, BinaryIO]] = {}
    try:
        for turn in range(1, processes):
            if child := _start(work, items[turn::processes]):
                children[turn] = child
        for number in range(len(items)):
            child = children.get(number % processes)
            yield child and _receive(child[1])
    finally:
        for pid, pipe in children.values():
            pipe.close()
            try:
                os.kill(pid, _signal.SIGKILL)
                os.waitpid(pid, 0)
            except (ProcessLookupError, ChildProcessError):
                pass  # Our own parent has left SIGCHLD ignored.


def _start(work: Callable[[Item], Any], items: Sequence[Item]) -> tuple[int, BinaryIO] | None:
    ends: tuple[int, ...] = ()
    try:
        ends = os.pipe()
        pid = os.fork()
    except OSError:
        for end in ends:
            os.close(end)
        return None
    if not pid:
        _serve(work, items, *ends)
    os.close(ends[1])
    return pid, open(ends[0], "rb")


def _serve(work: Callable[[Item], Any], items: Sequence[Item], *ends: int) -> NoReturn:
    try:
        os.close(ends[0])
        os.close(1)  # so that whoever reads our parent's output never waits for us
        with open(ends[1], "wb") as pipe:
            for item in items:
                message = marshal.dumps(work(item))
                pipe.write(len(message).to_bytes(4) + message)
                pipe.flush()
    finally:
        os._exit(0)


def _receive(pipe: BinaryIO) -> Any:
    size = int.from_bytes(pipe.read(4))
    message = pipe.read(size)
    return marshal.loads(message) if size and len(message) == size else None
