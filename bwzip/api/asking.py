"""Python's arguments as a request, and its results as Python's values.

`Searcher`, `Archive` and the cluster take the same keywords, which are declared here alone.
"""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from operator import index
from typing import TYPE_CHECKING, TypedDict, TypeVar, Unpack

from bwzip.errors import TableTooLargeError, TearError, UnreadableError
from bwzip.inputs.opening import haystacks
from bwzip.search.haystacks import Fault
from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import FIXED, PERL, Rules
from bwzip.search.request import Request
from bwzip.search.run import pour, search
from bwzip.search.sinks.hits import Hit, each_hit, each_record
from bwzip.search.sinks.output import Output
from bwzip.text.encodings import Decoding

if TYPE_CHECKING:
    from datetime import tzinfo

    from bwzip.container.source import Bytes
    from bwzip.inputs.descent import Descent, Target
    from bwzip.search.haystacks import Haystack
    from bwzip.search.sinks.base import Sink
    from bwzip.search.stages.base import LineFilter
    from bwzip.search.times.options import Moment
    from bwzip.text.chunks import Chunk

    Pattern = str | Bytes
    Patterns = Iterable[Pattern] | Pattern

Function = TypeVar("Function", bound=Callable[..., object])

# For a sink whose rows are returned, not printed.
NO_OUTPUT = Output(lambda data: None, lambda: None, lambda message, name: None)


class Options(TypedDict, total=False):
    """The keywords of every search for lines. `request_of` has their defaults."""

    fixed: bool
    ignore_case: bool
    invert: bool
    encoding: str | None
    all_of: Patterns
    none_of: Patterns
    where: Patterns
    since: Moment
    until: Moment
    time_format: str | None
    time_zone: str | tzinfo | None
    time_year: int | None
    time_field: str | bytes | None
    last: int | None


def request_of(
    pattern: Pattern,
    *,
    fixed: bool = False,
    ignore_case: bool = False,
    invert: bool = False,
    encoding: str | None = None,
    all_of: Patterns = (),
    none_of: Patterns = (),
    where: Patterns = (),
    since: Moment = None,
    until: Moment = None,
    time_format: str | None = None,
    time_zone: str | tzinfo | None = None,
    time_year: int | None = None,
    time_field: str | bytes | None = None,
    last: int | None = None,
) -> Request:
    """A bad argument raises now, before anything is read."""
    rules = Rules(FIXED if fixed else PERL, ignore_case=ignore_case, invert=invert)
    query = Query([as_bytes(pattern)], rules, _each(all_of), _each(none_of))
    if last is not None and index(last) < 0:
        raise ValueError("last must not be negative")
    times = None
    about_times = (since, until, time_format, time_zone, time_year, time_field)
    if any(given is not None for given in about_times):
        from bwzip.search.times.options import Times

        times = Times(*about_times)
    filters: tuple[LineFilter, ...] = ()
    if tests := [test for (test,) in _each(where)]:
        from bwzip.search.fields.filter import FieldFilter

        filters = (FieldFilter(tests, (), rules),)
    return Request(query, decoding=Decoding(encoding), filters=filters, times=times, last=last)


def request_of_records(
    pattern: Pattern, start: Pattern | None, **options: Unpack[Options]
) -> Request:
    request = request_of(pattern, **options)
    syntax = request.query.rules.syntax
    starts = None if start is None else Query([as_bytes(start)], Rules(syntax))
    return request.replace(by_record=True, record_start=starts)


def takes_options(function: Function) -> Function:
    """Let `help` and `inspect` show each keyword in place of `**options`."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    _, *shared = inspect.signature(request_of).parameters.values()
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *shared])
    return function


def hits(request: Request, target: Target, descent: Descent) -> Iterator[tuple[Haystack, Hit]]:
    for haystack, chunk in _chunks(request, target, descent):
        yield from ((haystack, hit) for hit in each_hit(chunk, haystack.encoding))


def records(request: Request, target: Target, descent: Descent) -> Iterator[list[Hit]]:
    for haystack, chunk in _chunks(request, target, descent):
        yield from each_record(chunk, haystack.encoding)


def fill(sink: Sink, target: Target, descent: Descent) -> None:
    """Pour an input into a sink that gathers a table."""
    findings: set[str] = set()
    try:
        with closing(haystacks(target, descent, sink.request, sink.needs)) as found:
            for each in found:
                if isinstance(each, Fault):
                    raise_or_warn(each)
                else:
                    pour(sink.request, each, sink, raise_or_warn, findings)
    except TableTooLargeError as error:
        raise ValueError(str(error)) from None
    check_filters(sink.request, findings)


def raise_or_warn(fault: Fault) -> None:
    """An answer that would depend on damaged data raises. Lesser trouble gives a warning."""
    if not (fault.is_warning or isinstance(fault.error, UnreadableError)):
        raise fault.error
    prefix = f"{fault.name}: " if fault.name else ""
    warnings.warn(f"{prefix}{fault.error}", RuntimeWarning, stacklevel=2)


def check_filters(request: Request, findings: set[str]) -> None:
    """Call this after the last haystack."""
    for each in request.filters:
        if problem := each.verdict(findings):
            raise ValueError(problem)


def as_bytes(pattern: Pattern) -> bytes:
    if isinstance(pattern, str):
        return pattern.encode("utf-8", "surrogateescape")
    return bytes(memoryview(pattern))


def _chunks(request: Request, target: Target, descent: Descent) -> Iterator[tuple[Haystack, Chunk]]:
    """A tear is raised only after the lines that follow it."""
    needs, findings, tear = Needs(), set[str](), None
    with closing(haystacks(target, descent, request, needs)) as found:
        for each in found:
            if isinstance(each, Fault):
                raise_or_warn(each)
                continue
            with closing(search(request, each, needs, findings=findings)) as events:
                for event in events:
                    if not isinstance(event, Fault):
                        yield each, event
                    elif isinstance(event.error, TearError):
                        tear = tear or event.error
                    else:
                        raise_or_warn(event)
    if tear:
        raise tear
    check_filters(request, findings)


def _each(patterns: Patterns) -> list[list[bytes]]:
    is_one = isinstance(patterns, str | bytes | bytearray | memoryview)
    return [[as_bytes(pattern)] for pattern in ([patterns] if is_one else patterns)]  # type: ignore[arg-type]
