"""A thread pool that returns results in order.

It is built on `_thread` because importing `concurrent.futures` takes longer than many a search.
"""

from __future__ import annotations

import _thread
import atexit
import os
import sys
import time
from _queue import SimpleQueue

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable
    from typing import Any, TypeVar

    Item = TypeVar("Item")
    Result = TypeVar("Result")

# Jobs in flight beyond one a thread, so that one slow block does not leave the others idle.
SLACK = 2

# How long the program's exit waits for workers. One may be waiting for a silent server.
_EXIT_SECONDS = 2


class MoreWork:
    """A job's result that is more work: the pool calls `rest` for the real one."""

    __slots__ = ("rest",)

    def __init__(self, rest: Callable[[], Any]) -> None:
        self.rest = rest


class Job:
    """One call, and its result or exception once it has run."""

    __slots__ = ("_call", "_error", "_result", "_running", "_whole_call", "gives_way")

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._call: tuple[Callable[..., Any], tuple[Any, ...]] | None = (function, arguments)
        self._whole_call: tuple[Callable[..., Any], tuple[Any, ...]] | None = self._call
        self._result: Any = None
        self._error: BaseException | None = None
        self._running = _thread.allocate_lock()
        self._running.acquire()
        self.gives_way = False

    def step(self) -> bool:
        """Run the next part, and return whether another follows."""
        call = self._call
        try:
            if call is not None:
                self._result = call[0](*call[1])
        except BaseException as error:
            self._error = error
        if isinstance(self._result, MoreWork):
            self._call, self._result = (self._result.rest, ()), None
            return True
        self._whole_call = self._call = call = None
        self._running.release()
        return False

    def run(self) -> None:
        while self.step():
            pass

    def cancel(self) -> None:
        self._whole_call = self._call = None

    def done(self) -> bool:
        return not self._running.locked()

    def wait(self) -> None:
        # Once the interpreter is shutting down no worker runs again, yet a file that was left
        # open must still be written out. The job starts afresh, since a worker that was stopped
        # halfway keeps its workspace.
        if sys.is_finalizing() and not self.done():
            self._call = self._whole_call
            self.run()
        with self._running:
            pass

    def take(self) -> Any:
        """Wait for the result and give it up, so that a worker's reference does not keep it."""
        self.wait()
        if self._error is not None:
            raise self._error
        result, self._result = self._result, None
        return result


class Backlog:
    """Holds jobs back while finished results that weigh more than `limit` wait to be taken.

    That lets a pool run far ahead through small results, without piling up large ones.
    """

    def __init__(self, weigh: Callable[[Any], int], limit: int) -> None:
        self._weigh = weigh
        self._limit = limit
        self._weights: dict[_thread.LockType, int] = {}  # by each job's gate, the oldest first
        self._closed = False

    def add(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """The function, as the next job must call it."""
        gate = _thread.allocate_lock()
        self._weights[gate] = 0

        def run(*arguments: Any) -> Any:
            while self._is_full() and not self._closed and gate is not self._oldest():
                gate.acquire()
            if self._closed:
                return None
            result = function(*arguments)
            self._weights[gate] = self._weigh(result)
            return result

        return run

    def drop_oldest(self) -> None:
        del self._weights[self._oldest()]
        self._wake()

    def close(self) -> None:
        self._closed = True
        self._wake()

    def _oldest(self) -> _thread.LockType:
        return next(iter(self._weights.copy()))

    def _is_full(self) -> bool:
        return sum(list(self._weights.values())) > self._limit

    def _wake(self) -> None:
        for gate in list(self._weights):
            if gate.locked():
                gate.release()


class OrderedPool:
    """Runs jobs on up to `threads` threads. The owner takes a result whenever `full` is true.

    With one thread a job runs inside `submit`, and no thread is started.
    """

    def __init__(
        self, threads: int, window: int | None = None, backlog: Backlog | None = None
    ) -> None:
        self._backlog = backlog
        self._threads = threads
        self._window = 1 if threads == 1 else window or threads + SLACK
        self._started = 0
        self._queue: SimpleQueue[Job | None] = SimpleQueue()
        self._jobs: list[Job] = []

    def __len__(self) -> int:
        return len(self._jobs)

    @property
    def full(self) -> bool:
        return len(self._jobs) >= self._window

    @property
    def ready(self) -> bool:
        """Whether `take` would return at once."""
        return bool(self._jobs) and self._jobs[0].done()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        job = Job(self._backlog.add(function) if self._backlog else function, arguments)
        self._jobs.append(job)
        if _workers.stopped or sys.is_finalizing():
            job.run()
            return
        wanted = 0 if self._threads == 1 else self._threads
        if self._started < min(wanted, len(self._jobs)):
            try:
                _workers.start(self._queue)
                self._started += 1
            except RuntimeError:  # The system allows no more threads: go on with fewer.
                self._threads = self._started
        if self._started:
            self._queue.put(job)
        else:
            job.run()

    def hurry_last(self) -> None:
        """Let the newest job start between the two parts of an older one.

        Otherwise three jobs on two threads end with one thread idle for all of the third.
        """
        for job in self._jobs[:-1]:
            job.gives_way = True

    def take(self) -> Any:
        """The result of the oldest job, or its exception."""
        self._jobs[0].wait()
        if self._backlog:
            self._backlog.drop_oldest()
        return self._jobs.pop(0).take()

    def close(self) -> None:
        """Drop the jobs that have not begun, and wait for those that have."""
        jobs, self._jobs = self._jobs, []
        for job in jobs:
            job.cancel()
        if self._backlog:
            self._backlog.close()
        try:
            for job in jobs:
                job.wait()
        finally:
            self._dismiss()

    def _dismiss(self) -> None:
        for _ in range(self._started):
            self._queue.put(None)
        self._started = 0

    __del__ = _dismiss


class _Workers:
    """The threads of all pools. They are stopped before the interpreter shuts down.

    CPython can crash if a thread starts, or takes the GIL back, just as shutdown frees its state.
    """

    def __init__(self) -> None:
        self.stopped = False
        self._queues: dict[_thread.LockType, SimpleQueue[Job | None]] = {}
        atexit.register(self._stop)
        os.register_at_fork(after_in_child=self._queues.clear)

    def start(self, queue: SimpleQueue[Job | None]) -> None:
        alive = _thread.allocate_lock()
        alive.acquire()
        self._queues[alive] = queue
        try:
            _thread.start_new_thread(self._live, (alive, queue))
        except RuntimeError:
            del self._queues[alive]
            raise

    def _live(self, alive: _thread.LockType, queue: SimpleQueue[Job | None]) -> None:
        try:
            _work(queue)
        finally:
            self._queues.pop(alive, None)
            alive.release()

    def _stop(self) -> None:
        self.stopped = True
        queues = self._queues.copy()
        for queue in queues.values():
            queue.put(None)
        deadline = time.monotonic() + _EXIT_SECONDS
        for alive in queues:
            alive.acquire(timeout=max(deadline - time.monotonic(), 0))


_workers = _Workers()


def _work(queue: SimpleQueue[Job | None]) -> None:
    while job := queue.get():
        while job.step():
            if job.gives_way and queue.qsize() == 1:
                queue.put(job)
                break


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int,
    window: int | None = None,
    backlog: Backlog | None = None,
) -> Generator[Result, None, None]:
    """`map` on threads, with at most `window` items in flight.

    If `items` raises, the results of the items before that come out first.
    """
    pool = OrderedPool(threads, window, backlog)
    iterator = iter(items)
    failure = None
    try:
        while True:
            try:
                pool.submit(function, next(iterator))
            except StopIteration:
                break
            except Exception as error:
                failure = error
                break
            if pool.full:
                yield pool.take()
        while pool:
            yield pool.take()
        if failure is not None:
            raise failure
    finally:
        pool.close()
