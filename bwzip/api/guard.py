"""Keeps an object sound although a signal's handler may raise, or call it, at any step."""

from __future__ import annotations

import _thread
import atexit
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from bwzip import threads

Result = TypeVar("Result")

# How long an interrupted call waits for its work, which may be stuck on a full pipe.
_GRACE_SECONDS = 10

_unfinished: set[_thread.LockType] = set()


class _BrokenOffError(OSError):
    pass


class Guard:
    """Lets one thread in at a time, and none after a call has failed or was broken off.

    Such a call may have dropped a block, and going on would make the rest look whole.
    """

    def __init__(self) -> None:
        self._lock = _thread.RLock()
        self._forks = threads.forks()
        self.failure: Exception | None = None

    @property
    def was_interrupted(self) -> bool:
        return isinstance(self.failure, _BrokenOffError)

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        if self._forks != threads.forks() or sys.is_finalizing():
            # The other threads are gone, so one that held the lock will never release it. Its call
            # has left `failure` set, which refuses this one.
            self._lock, self._forks = _thread.RLock(), threads.forks()
        with self._lock:
            if self.failure:
                raise self.failure
            self.failure = _BrokenOffError("an earlier call was interrupted, or has not returned")
            try:
                result = work(*arguments)
            except Exception as error:
                self.failure = error
                raise
            self.failure = None
            return result


def run_sheltered(work: Callable[[], None], patient: bool = False) -> None:
    """Do the work on another thread, where no signal's handler runs, and wait for it.

    An interrupt ends the wait and not the work. If `patient`, it ends it only after a while.
    """
    if threading.current_thread() is not threading.main_thread() or threads.have_stopped():
        work()
        return
    errors: list[BaseException] = []
    running = _thread.allocate_lock()
    running.acquire()

    def run() -> None:
        try:
            _unfinished.add(running)
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            _unfinished.discard(running)
            finished.append(True)
            running.release()

    started: list[int] = []
    finished: list[bool] = []
    try:
        # No handler can run within this one C call, so `started` tells whether the thread exists.
        started.extend(map(_thread.start_new_thread, [run], [()]))
        running.acquire()
    except BaseException as error:
        if isinstance(error, RuntimeError) and not started:  # The system allows no more threads.
            work()
            return
        if patient and started and not finished:
            running.acquire(timeout=_GRACE_SECONDS)
        raise
    if errors:
        raise errors.pop()


@atexit.register
def _await_unfinished() -> None:
    for running in _unfinished.copy():
        running.acquire(timeout=_GRACE_SECONDS)


threads.after_fork(_unfinished.clear)
