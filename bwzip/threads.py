"""A thread pool that returns results in order, and how many threads there is room for.

It is built on `_thread` because importing `concurrent.futures` takes longer than many a search.
"""

from __future__ import annotations

import _thread
import atexit
import os
import sys
import time
from _queue import SimpleQueue

from bwzip.errors import MemoryLimitError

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

# Bytes a thread needs for each byte of a block, either way: four for the suffix array or the LF
# table, one for the text, and the rest for the body and for blocks that wait their turn.
_MEMORY_PER_BYTE = 8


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


class OrderedPool:
    """Runs jobs on up to `threads` threads. The owner takes a result whenever `full` is true.

    With one thread a job runs inside `submit`, and no thread is started.
    """

    def __init__(self, threads: int, window: int | None = None) -> None:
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
        job = Job(function, arguments)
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
        return self._jobs.pop(0).take()

    def close(self) -> None:
        """Drop the jobs that have not begun, and wait for those that have."""
        jobs, self._jobs = self._jobs, []
        for job in jobs:
            job.cancel()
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
) -> Generator[Result, None, None]:
    """`map` on threads, with at most `window` items in flight.

    If `items` raises, the results of the items before that come out first.
    """
    pool = OrderedPool(threads, window)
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


def block_memory(block_size: int) -> int:
    """The bytes that one thread needs to code or decode blocks of this size."""
    return _MEMORY_PER_BYTE * block_size


def check_memory(block_size: int, memory: int | None) -> None:
    """Refuse a block that does not fit in `memory` even on one thread."""
    needed = block_memory(block_size)
    if memory is not None and needed > memory:
        amount = f"{-(-needed >> 20)} MiB" if needed >> 20 else f"{-(-needed >> 10)} KiB"
        raise MemoryLimitError(f"a block needs {amount} of memory, which is over the limit")


def choose_threads(threads: int | None, block_size: int, memory: int | None = None) -> int:
    """The threads to use. None or 0 asks for every usable core that there is memory for."""
    if threads is not None and not isinstance(threads, int):
        raise TypeError("threads must be an integer or None")
    if threads is not None and threads < 0:
        raise ValueError("threads must not be negative")
    if not threads:
        threads = usable_cores()
        if memory is None:
            memory = _spare_memory()
    if memory is not None:
        threads = min(threads, memory // block_memory(block_size))
    return max(threads, 1)


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    quota = _read_numbers("/sys/fs/cgroup/cpu.max")
    return min(cores, -(-quota[0] // quota[1])) if len(quota) == 2 else cores


def _spare_memory() -> int | None:
    """Half of what the machine or the container has: the rest is for everything else."""
    limits = _read_numbers("/sys/fs/cgroup/memory.max")
    limits += _read_numbers("/sys/fs/cgroup/memory/memory.limit_in_bytes")
    try:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    except (ValueError, OSError):
        pass
    return min(limits) // 2 if limits else None


def _read_numbers(path: str) -> list[int]:
    try:
        with open(path, "rb", buffering=0) as file:
            return [int(word) for word in file.read(64).split() if word.isdigit()]
    except OSError:
        return []
