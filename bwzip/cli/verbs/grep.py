"""bwzip grep: takes each file to the right search, and several small ones at a time."""

from __future__ import annotations

import os
import stat

from bwzip.cli import messages
from bwzip.cli.search import searching
from bwzip.cli.search.grep_files import FolderLoopError, NameFilter, Walker
from bwzip.cli.search.grep_inputs import InputSearch
from bwzip.cli.search.grep_options import COMMAND, make_reporter, split_operands
from bwzip.container.settings import BLOCK_SIZES, DEFAULT_LEVEL
from bwzip.errors import TableTooLargeError
from bwzip.files import formats, sources
from bwzip.kernels import codec
from bwzip.machine import choose_threads
from bwzip.search.pattern.rules import PatternError
from bwzip.search.print import report
from bwzip.search.print.output import FullError, OutputError, Recording
from bwzip.text.opening import Input
from bwzip.text.reading import Reading
from bwzip.threads import OrderedPool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.cli.options import Arguments
    from bwzip.cli.progress import Progress
    from bwzip.cli.search.grep_files import Target
    from bwzip.text.reading import Totals

    Outcome = tuple[report.Outcome, Totals]

__all__ = ["COMMAND", "run"]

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


def run(arguments: Arguments) -> int:
    if arguments.flag("version"):
        from bwzip import __version__

        print(f"bwzip {__version__}")
        return messages.DONE
    patterns, operands = split_operands(arguments)
    codec.tune_allocator()
    try:
        reporter = make_reporter(arguments, patterns)
        if _selects_nothing(reporter) and reporter.mode != report.NAME_IF_NOT:
            return messages.NOT_FOUND
        job = _Job(arguments, reporter)
        walker = Walker(arguments, job.names)
        waits = job.reading.workers is not None or any(map(sources.is_url, operands))
        search = (walker.targets(operands), len(operands) > 1 or walker.recurses, waits)
        if arguments.flag("progress"):
            with _progress(arguments, operands, job.reading):
                job.search_all(*search)
        else:
            job.search_all(*search)
        reporter.print_table(arguments.number("top"))
    except PatternError as error:
        messages.say(str(error), "pattern")
        return messages.SEARCH_ERROR
    except TableTooLargeError as error:
        messages.say(str(error), "--top")
        return messages.SEARCH_ERROR
    except OutputError as error:
        error.cause.filename = messages.STDOUT_NAME
        raise error.cause from None
    searching.show_stats(arguments, job.reading)
    if (reporter.failed and not reporter.done) or (reporter.met_unreadable and not reporter.found):
        return messages.SEARCH_ERROR
    return messages.FOUND if reporter.found else messages.NOT_FOUND


def _progress(arguments: Arguments, operands: list[str], reading: Reading) -> Progress:
    from bwzip.cli.progress import Progress

    is_known = operands and all(map(os.path.isfile, operands))
    bar = Progress(arguments, sum(map(os.path.getsize, operands)) if is_known else None)
    reading.note_progress = bar.advance
    return bar


def _selects_nothing(reporter: report.Reporter) -> bool:
    """Where that is plain from the command line, GNU grep reads no file and prints no count."""
    rules, patterns = reporter.query.rules, reporter.query.patterns
    if reporter.query.conditions or reporter.question:
        return reporter.max_count == 0
    if rules.word or rules.whole_line:
        return reporter.max_count == 0 or not (patterns or rules.invert)
    return reporter.max_count == 0 or patterns == ([b""] if rules.invert else [])


class _Job:
    def __init__(self, arguments: Arguments, reporter: report.Reporter) -> None:
        self.reading = searching.reading(arguments)
        self.names = NameFilter(arguments)
        self._reporter = reporter
        self._arguments = arguments
        may_grow = reporter.mode == report.LINES and reporter.max_count != 1
        self._output_status = searching.regular_output() if may_grow else None

    def search_all(self, targets: Iterable[Target], several: bool, waits: bool) -> None:
        """A search that `waits` for a network has more files in hand than there are cores."""
        reading, block_size = self.reading, BLOCK_SIZES[DEFAULT_LEVEL]
        if waits:
            targets = list(targets)  # Only now is it known whether a glob is several files.
            wanted = reading.threads or max(_WAITING_FILES, reading.threads_for(block_size))
            threads = choose_threads(wanted, block_size, reading.memory) if len(targets) > 1 else 1
        else:
            threads = reading.threads_for(block_size) if several else 1
        try:
            if threads > 1 and not (
                waits or self._reporter.tally or self._arguments.flag("progress")
            ):
                targets = self._search_crowds(iter(targets), threads)
            self._search_on_threads(targets, threads)
        finally:
            reading.close()

    def _search_crowds(self, targets: Iterator[Target], count: int) -> Iterator[Target]:
        """Search small files in several processes, for as long as they come in crowds.

        Returns the targets that are left.
        """
        from itertools import chain, islice

        from bwzip.cli.search import processes

        while processes.may_fork():
            crowd = list(islice(targets, _LARGEST_CROWD))
            if sum(map(_is_small, crowd)) < max(_LEAST_CROWD, len(crowd) * 9 // 10):
                return chain(crowd, targets)
            outcomes = processes.done_ahead(self._search_small, crowd, count)
            try:
                for target, outcome in zip(crowd, outcomes, strict=True):
                    if self._settle(target, outcome):
                        return iter(())
            finally:
                outcomes.close()
        return targets

    def _search_on_threads(self, targets: Iterable[Target], threads: int) -> None:
        def settle_oldest() -> bool:
            target, ran_ahead = queue.pop(0)
            return self._settle(target, pool.take() if ran_ahead else None)

        pool = OrderedPool(threads)
        queue: list[tuple[Target, bool]] = []
        try:
            for target in targets:
                runs_ahead = (
                    threads > 1 and not self._reporter.tally and _gains_from_a_thread(target)
                )
                if runs_ahead:
                    pool.submit(self._search_ahead, target)
                queue.append((target, runs_ahead))
                while queue and (pool.full or not queue[0][1] or len(queue) > _QUEUED_FILES):
                    if settle_oldest():
                        return
            while queue and not settle_oldest():
                pass
        finally:
            pool.close()

    def _settle(self, target: Target, outcome: Outcome | None) -> bool:
        """Print a file's results. True if no other file matters."""
        if outcome:
            self._reporter.join(outcome[0])
            self.reading.add(outcome[1])
        else:
            self._search(target, self._reporter, self.reading)
        return self._reporter.done

    def _search_small(self, target: Target) -> Outcome | None:
        return self._search_ahead(target) if _is_small(target) else None

    def _search_ahead(self, target: Target) -> Outcome | None:
        fork = self._reporter.fork(Recording(_HELD_OUTPUT))
        reading = self.reading.fork()
        try:
            self._search(target, fork, reading)
        except FullError:
            return None
        return fork.outcome(), reading.totals

    def _search(self, target: Target, reporter: report.Reporter, reading: Reading) -> None:
        name = sources.shown_name(target.name)
        if target.name == "-":
            label = self._arguments.get("label")
            name = messages.STDIN_NAME if label is None else label
        try:
            if target.error:
                raise target.error
            with Input(target.name, reading, self._output_status) as file:
                source, is_ahead = file.source, reading is not self.reading
                if is_ahead and source and source.breadth and source.size > _SMALL_REMOTE_FILE:
                    raise FullError  # Only opening a URL tells its size.
                InputSearch(self._arguments, self.names, reporter, reading).run(name, file, target)
        except FolderLoopError as error:
            reporter.warn(str(error), name)
        except OSError as error:
            reporter.complain(name, error)
            if isinstance(error, IsADirectoryError):
                reporter.report_miss(name, target.one_of_many)


def _is_small(target: Target) -> bool:
    status = target.status
    return status is not None and stat.S_ISREG(status.st_mode) and status.st_size <= _SMALL_FILE


def _gains_from_a_thread(target: Target) -> bool:
    if target.status is None or not stat.S_ISREG(target.status.st_mode):
        return sources.is_url(target.name)
    least = _TINY_PACKED_FILE if target.name.endswith(_PACKED_SUFFIXES) else _TINY_PLAIN_FILE
    return least <= target.status.st_size <= _SMALL_FILE
