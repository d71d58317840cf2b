"""Runs a job with --merge."""

from __future__ import annotations

from bwzip.api.merged_inputs import Merging
from bwzip.cli import processes
from bwzip.cli.search.ahead import is_small
from bwzip.container.settings import BLOCK_SIZES, DEFAULT_LEVEL
from bwzip.search.haystacks import Fault
from bwzip.search.run import is_passed_over
from bwzip.search.sinks.output import Recording

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Sequence

    from bwzip.api.merged_inputs import Glance, Look
    from bwzip.cli.search.ahead import Job
    from bwzip.inputs.descent import Target
    from bwzip.search.haystacks import Haystack

# So many small files repay forking, as a merge has no threads for them.
_LEAST_CROWD = 6


def merge(job: Job, targets: Iterable[Target]) -> None:
    def ahead(look: Look, crowd: Sequence[Target]) -> Generator[Glance, None, None]:
        return _look_ahead(job, look, crowd)

    text = Merging(job.sink.request, job.descent, job.sink, _Listener(job)).text(
        list(targets), ahead
    )
    try:
        for portion in text:
            job.report.found = True  # A limit may end the merge before any input is done.
            job.sink.output.write(portion)
    finally:
        text.close()


class _Listener:
    def __init__(self, job: Job) -> None:
        self._job = job
        self.findings = job.report.findings

    def fault(self, fault: Fault) -> None:
        self._job.report.fault(fault)

    def say(self, message: str, name: str) -> None:
        self._job.sink.output.say(message, name)

    def done(self, haystack: Haystack, found: bool, is_whole: bool) -> None:
        report = self._job.report
        report.found |= found
        if is_whole and not is_passed_over(self._job.sink.request, haystack):
            try:
                report.hint(haystack, found, tells_amount=True)
            except OSError as error:
                report.fault(Fault(haystack.name, error))


def _look_ahead(job: Job, look: Look, targets: Sequence[Target]) -> Generator[Glance, None, None]:
    """Share a crowd of small files among processes. A child is never more than a pipeful ahead."""
    reading = job.descent.reading
    count = reading.threads_for(BLOCK_SIZES[DEFAULT_LEVEL])
    is_crowd = sum(map(is_small, targets)) >= max(_LEAST_CROWD, len(targets) * 9 // 10)
    if not (is_crowd and processes.may_fork()) or reading.note_progress or job.descent.workers:
        count = 1

    def look_in_child(target: Target) -> object:
        fork = job.fork(recording := Recording(0))
        glance = look(target, fork.descent, _Listener(fork)) if is_small(target) else None
        # The parent looks again at a file about which there is something to say.
        if glance is None or recording.events or fork.report.failures:
            return None
        return glance, fork.report.outcome(), fork.descent.reading.totals

    outcomes = processes.done_ahead(look_in_child, targets, count)
    try:
        for outcome in outcomes:
            if outcome:
                job.report.join(outcome[1])
                reading.add(outcome[2])
            yield outcome[0] if outcome else None
    finally:
        outcomes.close()
