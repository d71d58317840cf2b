"""A thread pool that returns results in order.

It is built on `_thread` because importing `concurrent.futures` takes longer than many a search.
"""

from __future__ import annotations

import _thread
import atexit
import os
import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections import deque
    from collections.abc import Callable, Generator, Iterable
    from typing import Any, TypeVar

    Item = TypeVar("Item")
    Result = TypeVar("Result")
else:
    from _collections import deque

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

    __slots__ = (
        "_call",
        "_error",
        "_forks",
        "_is_done",
        "_result",
        "_running",
        "_whole_call",
        "gives_way",
    )

    def __init__(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self._call: tuple[Callable[..., Any], tuple[Any, ...]] | None = (function, arguments)
        self._whole_call: tuple[Callable[..., Any], tuple[Any, ...]] | None = self._call
        self._result: Any = None
        self._error: BaseException | None = None
        self._forks = forks()
        self._is_done = False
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
        self._is_done = True
        self._whole_call = self._call = call = None
        self._running.release()
        return False

    def run(self) -> None:
        while self.step():
            pass

    def cancel(self) -> None:
        self._whole_call = self._call = None

    def done(self) -> bool:
        return self._is_done

    def wait(self) -> None:
        # After a fork, or once the interpreter is shutting down, its worker never runs again. The
        # job starts afresh, since a worker that was stopped halfway keeps its workspace.
        if not self._is_done and (sys.is_finalizing() or self._forks != forks()):
            self._call = self._whole_call
            self.run()
        if not self._is_done:
            self._running.acquire()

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

    With one thread a job runs inside `submit`. A thread ends when it finds no job waiting, so a
    pool that is not in use has none.
    """

    def __init__(
        self, threads: int, window: int | None = None, backlog: Backlog | None = None
    ) -> None:
        self._backlog = backlog
        self._window = 1 if threads == 1 else window or threads + SLACK
        self._crew = _Crew(0 if threads == 1 else threads)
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
        if self._crew.forks != forks():
            self._crew = _Crew(self._crew.size)
        self._crew.add(job)
        self._jobs.append(job)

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
        self._crew.wake()
        for job in jobs:
            job.wait()


class _Crew:
    """The threads of one pool. Each takes a seat itself, so no interrupt can upset their count."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.forks = forks()
        self.waiting: deque[Job] = deque()
        self._seats = [None] * size
        self._coming: list[list[None]] = []  # for each new thread, a list that it empties

    def add(self, job: Job) -> None:
        if self.size and not have_stopped():
            self.waiting.append(job)
            self.wake()
        else:
            job.run()

    def wake(self) -> None:
        """A new thread must wait for the GIL, so its seat is counted as taken meanwhile."""
        self._coming = [ticket for ticket in self._coming if ticket]
        if self.waiting and len(self._seats) > len(self._coming) and self.forks == forks():
            ticket = [None]
            if not have_stopped() and _workers.start(lambda: self._arrive(ticket)):
                self._coming.append(ticket)
            else:
                self._serve()

    def _arrive(self, ticket: list[None]) -> None:
        ticket.clear()
        self._serve()

    def _serve(self) -> None:
        while self.waiting:
            try:
                self._seats.pop()
            except IndexError:
                return
            try:
                while job := self._next():
                    self._run(job)
            finally:
                self._seats.append(None)

    def _next(self) -> Job | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None

    def _run(self, job: Job) -> None:
        while job.step():
            if job.gives_way and len(self.waiting) == 1:
                self.waiting.append(job)
                return


class _Workers:
    """The threads of all pools. They are given time to end before the interpreter shuts down.

    CPython can crash if a thread starts, or takes the GIL back, just as shutdown frees its state.
    """

    def __init__(self) -> None:
        self.stopped = False
        self.forks = 0
        self._alive: set[_thread.LockType] = set()
        atexit.register(self._stop)
        after_fork(self._forget)

    def start(self, work: Callable[[], None]) -> bool:
        """False if the system allows no more threads."""
        alive = _thread.allocate_lock()
        alive.acquire()
        self._alive.add(alive)
        try:
            _thread.start_new_thread(self._live, (alive, work))
        except RuntimeError:
            self._alive.discard(alive)
            return False
        return True

    def _live(self, alive: _thread.LockType, work: Callable[[], None]) -> None:
        try:
            work()
        finally:
            self._alive.discard(alive)
            alive.release()

    def _forget(self) -> None:
        self.forks += 1
        self._alive.clear()

    def _stop(self) -> None:
        self.stopped = True
        deadline = time.monotonic() + _EXIT_SECONDS
        for alive in self._alive.copy():
            alive.acquire(timeout=max(deadline - time.monotonic(), 0))


class Turns:
    """Lets threads use something one at a time, as in `with turns.lock():`.

    A fork leaves the other threads behind, so in its child this raises if one was in its turn.
    """

    def __init__(self) -> None:
        self._locks = {forks(): _thread.allocate_lock()}

    def lock(self) -> _thread.LockType:
        now = forks()
        if now not in self._locks:
            if any(lock.locked() for then, lock in self._locks.copy().items() if then != now):
                raise OSError("another thread was using the file when the process forked")
            self._locks.setdefault(now, _thread.allocate_lock())
        return self._locks[now]


def after_fork(reset: Callable[[], object]) -> None:
    os.register_at_fork(after_in_child=reset)


def forks() -> int:
    """A number that changes in the child of each fork."""
    return _workers.forks


def have_stopped() -> bool:
    """Whether the program is ending, so that no thread may start."""
    return _workers.stopped or sys.is_finalizing()


_workers = _Workers()


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int,
    window: int | None = None,
    backlog: Backlog | None = None,
    has_more: Callable[[], bool] | None = None,
) -> Generator[Result, None, None]:
    """`map` on threads, with at most `window` items in flight.

    If `items` raises, the results of the items before that come out first. So do they if
    `has_more` says that the next item would keep them waiting.
    """
    pool = OrderedPool(threads, window, backlog)
    iterator = iter(items)
    failure = None
    try:
        while True:
            try:
                if not (must_drain := bool(has_more and pool and not has_more())):
                    pool.submit(function, next(iterator))
            except StopIteration:
                break
            except Exception as error:
                failure = error
                break
            while pool.full or (must_drain and pool):
                yield pool.take()
        while pool:
            yield pool.take()
        if failure is not None:
            raise failure
    finally:
        pool.close()
