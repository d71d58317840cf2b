"""--follow: searches what the files hold, and then each lot of lines that they gain."""

from __future__ import annotations

import resource
import sys
import time
from collections import Counter
from contextlib import closing, suppress

from bwzip.cli.messages import UsageError
from bwzip.files.watch import Watch
from bwzip.inputs.follow.names import Follower
from bwzip.inputs.follow.trail import Trail
from bwzip.search.haystacks import Fault, Haystack, Notice
from bwzip.search.run import bound_tests, search
from bwzip.search.sinks.base import Intake
from bwzip.text.chunks import Chunk, part_of
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.cli.options import Arguments
    from bwzip.cli.search.report import Report
    from bwzip.inputs.descent import Descent, Target
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Sink

# The files are looked at this often, and at once if the system tells of a change.
_LOOK_SECONDS = 0.2

# Each needs the end of the input, or of a record, which a file that grows does not have.
_NEED_AN_END = ("count", "top", "count-by", "histogram", "merge", "records", "progress", "stats")
_NEED_OTHER_INPUTS = ("members", "raw", "scheduler")


def check_options(arguments: Arguments) -> None:
    refused = [key for key in (*_NEED_AN_END, *_NEED_OTHER_INPUTS) if arguments.flag(key)]
    if arguments.get("list") == "without":
        refused.append("files-without-match")
    if refused:
        raise UsageError(f"--follow cannot be used with --{refused[0]}")


def follow(
    listing: Callable[[], list[Target]],
    request: Request,
    descent: Descent,
    sink: Sink,
    report: Report,
) -> None:
    """It returns only if nothing can be followed, or no later line can change the outcome."""
    _allow_many_files()
    run = _Run(request, sink, report)
    with closing(Watch()) as watch, closing(Follower(descent, request, watch)) as follower:
        while True:
            started = time.monotonic()
            targets = listing()
            listing_seconds = time.monotonic() - started
            for event in follower.look(targets):
                if isinstance(event, Fault):
                    run.fault(event)
                else:
                    run.take(*event)
                if report.found and sink.stops_at_first:
                    return
            sys.stdout.flush()
            if run.is_over(follower.names, targets):
                run.close()
                return
            run.end_look()
            # However busy the folder is, looking at it takes only a part of the time.
            time.sleep(min(3 * listing_seconds, _LOOK_SECONDS))
            watch.wait(_LOOK_SECONDS, sys.stdout.fileno())


def _allow_many_files() -> None:
    """Each file stays open, as it may lose its name at any moment."""
    with suppress(ValueError, OSError):
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


class _Run:
    """Each trail has one intake for all its searches, so context and numbers run on."""

    def __init__(self, request: Request, sink: Sink, report: Report) -> None:
        self._request = request
        self._sink = sink
        self._report = report
        self._intakes: dict[Trail, Intake] = {}
        # For each trail, the line after the last that its intake has had.
        self._next_lines: dict[Trail, int] = {}
        self._found = Counter[str]()
        self._done: set[str] = set()
        self._told: set[tuple[str, str]] = set()
        self._is_first_look = True

    def fault(self, fault: Fault) -> None:
        """Each is told once, though every look may meet it."""
        if (key := (fault.name, str(fault.error))) not in self._told:
            self._told.add(key)
            self._report.fault(fault)

    def take(self, trail: Trail, haystack: Haystack | None) -> None:
        if haystack is None:
            self._next_lines.pop(trail, None)
            if intake := self._intakes.pop(trail, None):
                intake.close(is_whole=True)
            return
        try:
            if haystack.name not in self._done:
                self._search(trail, haystack)
        except OSError as error:
            self.fault(Fault(haystack.name, error))
        if haystack.name in self._done:
            self.take(trail, None)

    def is_over(self, names: set[str], targets: list[Target]) -> bool:
        """An empty folder may still get files, and a name that is missing may come back."""
        if self._is_first_look and targets and not names:
            return True
        return bool(names) and self._done >= names and not any(target.error for target in targets)

    def end_look(self) -> None:
        self._is_first_look = False
        for each in self._request.filters if self._intakes else ():
            if problem := each.verdict(self._report.findings):
                self.fault(Fault("--follow", Notice(f"so far, {problem}")))

    def close(self) -> None:
        for trail in list(self._intakes):
            self.take(trail, None)

    def _search(self, trail: Trail, haystack: Haystack) -> None:
        request, name, findings = self._request, haystack.name, self._report.findings
        first_line, left = trail.first_new_line, request.most and request.most - self._found[name]
        # The old lines that come first may be selected again, and must not use up a limit.
        request = request.replace(
            most=None if first_line else left, last=request.last if self._is_first_look else None
        )
        bound_tests(request, haystack, findings)
        if is_new := trail not in self._intakes:
            self._intakes[trail] = self._sink.open(haystack)
        intake = self._intakes[trail]
        found_before, wants_more = intake.found, True
        with closing(search(request, haystack, intake.needs, findings=findings)) as events:
            for event in events:
                if isinstance(event, Fault):
                    self.fault(event)
                elif first_line and event.line < first_line:
                    self._add_context(trail, event)
                else:
                    if left is not None:
                        left -= event.keep_first(left, intake.eol)
                    if not (wants_more := self._pass_on(trail, event)):
                        break
        self._found[name] += intake.found - found_before
        self._report.found |= intake.found > 0
        if not wants_more or self._found[name] == self._request.most:
            self._done.add(name)
        if is_new:
            self._report.hint(haystack, intake.found > 0, self._sink.tells_amount)

    def _pass_on(self, trail: Trail, chunk: Chunk) -> bool:
        intake = self._intakes[trail]
        if intake.needs.before:
            self._next_lines[trail] = chunk.line_at(len(chunk.text), intake.eol)
        return intake.take(chunk)

    def _add_context(self, trail: Trail, old: Chunk) -> None:
        """The index, or --last, may have passed over old lines that a new one needs before it."""
        intake = self._intakes[trail]
        stop = old.line_at(len(old.text), intake.eol)
        wanted = min(intake.needs.before, stop - max(self._next_lines.get(trail, 0), old.line))
        if wanted > 0:
            start = kernel.skip_lines(old.text, len(old.text), -wanted, intake.eol)
            self._pass_on(trail, part_of(old, start, len(old.text), intake.eol, trail.encoding))
