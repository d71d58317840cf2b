"""Searches several small files at a time, and prints their results in order.

A file that is searched ahead of its turn, on a thread or in a child process, gets a fork of the
job. What the fork prints is recorded, and replayed when the turn comes.
"""

from __future__ import annotations

import stat

from bwzip.container.settings import BLOCK_SIZES, DEFAULT_LEVEL
from bwzip.files import formats, sources
from bwzip.machine import choose_threads
from bwzip.search.sinks.output import FullError, Recording
from bwzip.threads import OrderedPool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Protocol

    from bwzip.cli.search import report
    from bwzip.inputs.descent import Descent, Target
    from bwzip.search.sinks.base import Sink
    from bwzip.search.sinks.output import Event, Output
    from bwzip.text.opening import Input
    from bwzip.text.reading import Totals

    Outcome = tuple[list[Event], object, report.Outcome, Totals]

    class Job(Protocol):
        """What is needed of `job.Job`."""

        descent: Descent
        sink: Sink
        report: report.Report

        @property
        def is_done(self) -> bool: ...

        def fork(self, output: Output) -> Job: ...

        def search(self, target: Target) -> None: ...


# A file up to this size has too few blocks to keep the threads busy, so it gets one of its own.
_SMALL_FILE = 4 << 20

# The same for a file at a URL, whose search is mostly waiting, and how many wait together.
_SMALL_REMOTE_FILE = 32 << 20
_WAITING_FILES = 8

# The search of a file under these sizes is nearly all Python, which threads only slow down.
_TINY_PACKED_FILE = 4 << 10
_TINY_PLAIN_FILE = 256 << 10
_PACKED_SUFFIXES = ("bwz", "zip", *formats.FOREIGN)
_QUEUED_FILES = 256

# So many small files repay forking; and the most names that are gathered for it.
_LEAST_CROWD = 48
_LARGEST_CROWD = 4096

# A small file that prints more than this is searched again, when its turn comes.
_HELD_OUTPUT = 4 << 20


def search_several(job: Job, targets: Iterable[Target], waits: bool) -> None:
    """A search that `waits` for a network has more files in hand than there are cores."""
    reading, block_size = job.descent.reading, BLOCK_SIZES[DEFAULT_LEVEL]
    threads = reading.threads_for(block_size)
    if waits:
        targets = list(targets)  # Only now is it known whether a glob is several files.
        wanted = reading.threads or max(_WAITING_FILES, threads)
        threads = choose_threads(wanted, block_size, reading.memory) if len(targets) > 1 else 1
    elif threads > 1 and not reading.note_progress:  # A child could not move the bar.
        targets = _search_crowds(job, iter(targets), threads)
    _search_on_threads(job, targets, threads)


def _search_crowds(job: Job, targets: Iterator[Target], count: int) -> Iterator[Target]:
    """Search small files in `count` processes, for as long as they come in crowds.

    Returns the targets that are left.
    """
    from itertools import chain, islice

    from bwzip.cli import processes

    def search_small(target: Target) -> Outcome | None:
        return _search_ahead(job, target) if is_small(target) else None

    while processes.may_fork():
        crowd = list(islice(targets, _LARGEST_CROWD))
        if sum(map(is_small, crowd)) < max(_LEAST_CROWD, len(crowd) * 9 // 10):
            return chain(crowd, targets)
        outcomes = processes.done_ahead(search_small, crowd, count)
        try:
            for target, outcome in zip(crowd, outcomes, strict=True):
                if _settle(job, target, outcome):
                    return iter(())
        finally:
            outcomes.close()
    return targets


def _search_on_threads(job: Job, targets: Iterable[Target], threads: int) -> None:
    def settle_oldest() -> bool:
        target, ran_ahead = queue.pop(0)
        return _settle(job, target, pool.take() if ran_ahead else None)

    pool = OrderedPool(threads)
    queue: list[tuple[Target, bool]] = []
    try:
        for target in targets:
            if runs_ahead := threads > 1 and _gains_from_a_thread(target):
                pool.submit(_search_ahead, job, target)
            queue.append((target, runs_ahead))
            while queue and (pool.full or not queue[0][1] or len(queue) > _QUEUED_FILES):
                if settle_oldest():
                    return
        while queue and not settle_oldest():
            pass
    finally:
        pool.close()


def _settle(job: Job, target: Target, outcome: Outcome | None) -> bool:
    """Take a file's outcome, or search it now if it has none. True if no other file matters."""
    if outcome:
        events, gathered, reported, totals = outcome
        job.sink.output.replay(events)
        job.sink.join(gathered)
        job.report.join(reported)
        job.descent.reading.add(totals)
    else:
        job.search(target)
    return job.is_done


def _search_ahead(job: Job, target: Target) -> Outcome | None:
    fork = job.fork(recording := Recording(_HELD_OUTPUT))
    fork.descent.admit = _refuse_large_remote
    try:
        fork.search(target)
    except FullError:
        return None
    totals = fork.descent.reading.totals
    return recording.events, fork.sink.outcome(), fork.report.outcome(), totals


def _refuse_large_remote(file: Input) -> None:
    """Only opening a URL tells its size."""
    if file.source and file.source.breadth and file.source.size > _SMALL_REMOTE_FILE:
        raise FullError


def is_small(target: Target) -> bool:
    status = target.status
    return status is not None and stat.S_ISREG(status.st_mode) and status.st_size <= _SMALL_FILE


def _gains_from_a_thread(target: Target) -> bool:
    if target.status is None or not stat.S_ISREG(target.status.st_mode):
        return sources.is_url(target.name)
    least = _TINY_PACKED_FILE if target.name.endswith(_PACKED_SUFFIXES) else _TINY_PLAIN_FILE
    return least <= target.status.st_size <= _SMALL_FILE
