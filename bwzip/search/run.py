"""The one search of a haystack, and the one loop that pours it into a sink."""

from __future__ import annotations

from bwzip.search.haystacks import Fault
from bwzip.search.request import SKIP
from bwzip.search.stages.base import Patterns
from bwzip.text.reading import ORDER, TEXT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.haystacks import Haystack
    from bwzip.search.needs import Needs
    from bwzip.search.pattern.matcher import LineTest
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Intake, Sink
    from bwzip.search.stages.base import Stage
    from bwzip.text.chunks import Chunk


def search(
    request: Request,
    haystack: Haystack,
    needs: Needs,
    stretches: Sequence[range] | None = None,
    findings: set[str] | None = None,
) -> Generator[Chunk | Fault, None, None]:
    """In order: chunks with every selected line and its context, and whatever goes wrong.

    An error of reading is yielded, not raised. The search goes on after it where it can.
    `stretches` are ascending ranges of blocks, if only the lines that start there are wanted.
    The filters note in `findings` what they must know when all haystacks are done.
    """
    # What lies beside the members of a container, such as a script before a zip, is no log.
    if is_passed_over(request, haystack) or (haystack.is_aside and needs.times):
        return
    met: list[OSError] = []
    findings = set() if findings is None else findings
    chunks = _selected(request, haystack, needs, stretches, findings, met.append)
    try:
        for chunk in chunks:
            while met:
                yield Fault(haystack.name, met.pop(0))
            yield chunk
    except OSError as error:
        met.append(error)
    finally:
        chunks.close()
    yield from (Fault(haystack.name, error) for error in met)


def pour(
    request: Request,
    haystack: Haystack,
    sink: Sink,
    report: Callable[[Fault], object],
    findings: set[str] | None = None,
) -> int:
    """Search a haystack for a sink, and return how many lines or records that found."""
    try:
        bound_tests(request, haystack, set() if findings is None else findings)
        intake = sink.open(haystack)
        stretches = _left_by_index(request, haystack, intake)
    except OSError as error:
        report(Fault(haystack.name, error))
        return 0
    events = search(request, haystack, intake.needs, stretches, findings)
    is_whole = True
    try:
        for event in events:
            if isinstance(event, Fault):
                is_whole &= event.is_warning
                report(event)
            elif not intake.take(event):
                break
    finally:
        events.close()
    intake.close(is_whole)
    return intake.found


def is_passed_over(request: Request, haystack: Haystack) -> bool:
    """Whether the haystack has no selected line, whatever it holds."""
    return 0 in (request.most, request.last) or (haystack.binary and request.binary == SKIP)


def bound_tests(request: Request, haystack: Haystack, findings: set[str]) -> list[LineTest]:
    """Binding may read a header, so it is done once, and kept where a sink can find it too."""
    if haystack.tests is None:
        filters = () if is_passed_over(request, haystack) else request.filters
        haystack.tests = [each.bind(haystack, findings) for each in filters]
    return haystack.tests


def _left_by_index(request: Request, haystack: Haystack, intake: Intake) -> list[range] | None:
    """Let the sink take what it can without lines. None if all of the haystack is left."""
    window = haystack.window_for(request.query)
    if not (window and window.is_whole and not window.text.damage and not window.workers):
        return None
    if window.text.layout.is_torn:
        return None
    if request.has_limits or request.by_record or is_passed_over(request, haystack):
        return None
    left = intake.take_blocks(window)
    return None if left == [window.blocks] else left


def _selected(
    request: Request,
    haystack: Haystack,
    needs: Needs,
    stretches: Sequence[range] | None,
    findings: set[str],
    complain: Complain,
) -> Chunks:
    """Put the stages together, in the order that docs/logs.md gives."""
    query = request.query.narrowed(bound_tests(request, haystack, findings))
    if request.binary == SKIP:
        # A line with a NUL is dropped, so each must be seen, and any one may not be enough.
        needs = needs.with_detail(TEXT).replace(any_line=False)
    if request.has_limits and needs.detail == TEXT:
        needs = needs.with_detail(ORDER)
    patterns = Patterns(haystack, query, needs, complain)
    stage: Stage = patterns
    if request.by_record:
        from bwzip.search.stages.records import Records

        stage = Records(patterns, request.record_start, request.times)
    elif needs.times or (request.times and request.times.has_range):
        from bwzip.search.stages.timed import Timed

        stage = Timed(patterns, request.times)
    if request.binary == SKIP or request.has_limits:
        from bwzip.search.stages import limits

        if request.binary == SKIP:
            stage = limits.WithoutNuls(stage)
        if request.most is not None:
            stage = limits.First(stage, request.most)
        if request.last is not None:
            stage = limits.Last(stage, request.last)
    if stage.window and needs.has_context:
        from bwzip.search.stages.context import Surroundings

        stage = Surroundings(stage)
    for blocks in [None] if stretches is None else stretches:
        yield from stage.chunks(blocks)
    stage.finish()
