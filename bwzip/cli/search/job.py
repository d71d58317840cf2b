"""Runs a request over the inputs of a command line, for grep and for cat."""

from __future__ import annotations

import os
import stat

from bwzip.cli import messages
from bwzip.cli.search import grep_request, searching
from bwzip.cli.search.report import Report
from bwzip.errors import TableTooLargeError
from bwzip.files import sources
from bwzip.inputs.descent import Descent
from bwzip.inputs.opening import haystacks
from bwzip.inputs.targets import RECURSE, Listing
from bwzip.kernels import codec
from bwzip.search.haystacks import Fault
from bwzip.search.run import is_passed_over, pour
from bwzip.search.sinks.output import OutputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.inputs.descent import Target
    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Sink
    from bwzip.search.sinks.output import Output


class Job:
    """A request, and where its inputs come from and its results and troubles go."""

    def __init__(self, request: Request, descent: Descent, sink: Sink, report: Report) -> None:
        self.request = request
        self.descent = descent
        self.sink = sink
        self.report = report

    @property
    def is_done(self) -> bool:
        """Whether no other input can change the outcome."""
        return self.report.found and self.sink.stops_at_first

    def fork(self, output: Output) -> Job:
        """The same, for an input that is searched ahead of its turn."""
        forks = (self.descent.fork(), self.sink.fork(output), self.report.fork(output))
        return Job(self.request, *forks)

    def search(self, target: Target) -> None:
        found = haystacks(target, self.descent, self.request, self.sink.needs)
        try:
            for each in found:
                self.take(each)
                if self.is_done:
                    break
        finally:
            found.close()

    def take(self, haystack: Haystack | Fault) -> None:
        request, report = self.request, self.report
        if isinstance(haystack, Fault):
            report.fault(haystack)
            return
        failures = report.failures
        found = pour(request, haystack, self.sink, report.fault, report.findings) > 0
        report.found |= found
        if report.failures == failures and not is_passed_over(request, haystack):
            try:
                report.hint(haystack, found, self.sink.tells_amount)
            except OSError as error:
                report.fault(Fault(haystack.name, error))


def run(arguments: Arguments, operands: list[str], request: Request, sink: Sink) -> Report:
    """Search all the inputs, and finish the sink."""
    codec.tune_allocator()
    report = Report(request, sink.output, arguments.flag("no-messages"))
    report.advice = grep_request.advice(arguments, operands)
    label = arguments.get("label")
    may_grow = sink.prints_lines and request.most != 1
    descent = Descent(
        searching.reading(arguments),
        grep_request.names(arguments),
        # Each member of a zip or a tar may have a header, and a stretch of time, of its own.
        by_member=bool(request.filters)
        or any(map(arguments.all, ("members", "merge", "histogram"))),
        is_raw=arguments.flag("raw"),
        output=searching.regular_output() if may_grow else None,
        stdin_name=messages.STDIN_NAME if label is None else label,
    )
    descent.workers = workers = searching.workers(arguments)
    try:
        job = Job(request, descent, sink, report)
        if arguments.flag("progress"):
            from bwzip.cli.progress import Progress

            is_known = operands and all(map(os.path.isfile, operands))
            total = sum(map(os.path.getsize, operands)) if is_known else None
            with (bar := Progress(arguments, total)):
                descent.reading.note_progress = bar.advance
                _search_all(job, arguments, operands)
        else:
            _search_all(job, arguments, operands)
        sink.finish()
        for each in () if job.is_done else request.filters:
            if problem := each.verdict(report.findings):
                _fail(report, problem, None)
    except TableTooLargeError as error:
        option = next(filter(arguments.all, ("histogram", "count-by")), "top")
        _fail(report, str(error), f"--{option}")
    except OutputError as error:
        error.cause.filename = messages.STDOUT_NAME
        raise error.cause from None
    finally:
        if workers:
            workers.close()
    searching.show_stats(arguments, descent.reading)
    return report


def _search_all(job: Job, arguments: Arguments, operands: list[str]) -> None:
    follows_links = arguments.flag("dereference-recursive")
    folders = RECURSE if follows_links else arguments.get("directories")
    listing = Listing(job.descent, folders, arguments.get("devices"), follows_links)
    # A pipe needs no following, as its lines are passed on when they come.
    if arguments.flag("follow") and not _is_one_pipe(operands, listing):
        from bwzip.cli.search.follow import follow

        parts = (job.request, job.descent, job.sink, job.report)
        follow(lambda: list(listing.targets(operands)), *parts)
        return
    targets = listing.targets(operands)
    waits = job.descent.workers is not None or any(map(sources.is_url, operands))
    if arguments.flag("merge") and not job.sink.stops_at_first:
        from bwzip.cli.search.merging import merge

        merge(job, targets)
    elif waits or len(operands) > 1 or listing.recurses:
        from bwzip.cli.search.ahead import search_several

        search_several(job, targets, waits)
    else:
        for target in targets:
            job.search(target)


def _is_one_pipe(operands: list[str], listing: Listing) -> bool:
    if len(operands) != 1:
        return not (operands or listing.recurses)
    name = operands[0]
    return name == "-" or (os.path.exists(name) and stat.S_ISFIFO(os.stat(name).st_mode))


def _fail(report: Report, message: str, name: str | None) -> None:
    messages.say(message, name)
    report.failures += 1
    report.worst = max(report.worst, messages.FAILED)
