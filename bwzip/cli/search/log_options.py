"""The options that ask a question of a log, which grep and cat share."""

from __future__ import annotations

import os
import sys

from bwzip.cli.messages import UsageError
from bwzip.cli.options import Option

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.search.pattern.query import Query
    from bwzip.search.pattern.rules import Rules
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Sink
    from bwzip.search.sinks.output import Output
    from bwzip.search.times.options import Times

# No argument can hold a NUL, so this stands for a value that was left out.
_BY_TIME = "\0"

TOP_ROWS = "20"

TIMES = (
    Option(
        "--since",
        "only lines from TIME: '2026-03-01 10:15', 14:00, yesterday or 12h",
        value="TIME",
        release=1,
    ),
    Option(
        "--until",
        "only lines before TIME, which may be +10m after --since",
        value="TIME",
        release=1,
    ),
    Option(
        "--time-format",
        "how the lines' times are written, as for strptime",
        value="FORMAT",
        release=1,
    ),
    Option("--time-field", "the field that holds each line's time", value="NAME", release=2),
    Option(
        "--time-zone",
        "the zone of stamps that have none: Europe/Paris, UTC or +05:30",
        value="ZONE",
        release=2,
    ),
    Option(
        "--time-year", "the year of the last stamp, if stamps have none", value="YEAR", release=2
    ),
)
# What takes the lines of all the files together.
ACROSS_FILES = (
    Option("--merge", "print the lines of all files in one order of time", release=2),
    Option(
        "--histogram",
        "count the lines of all files by time; STEP is such as 30s, 5m, 1h or 1d, or auto",
        value="STEP",
        release=2,
    ),
)
OPTIONS = (
    Option("--and", "a line must also match PATTERN; may be repeated", value="PATTERN", release=1),
    Option(
        "--andnot", "a line must not match PATTERN; may be repeated", value="PATTERN", release=1
    ),
    *TIMES,
    *ACROSS_FILES,
    Option(
        "--records",
        "select whole records, which start at a timestamp or at REGEX",
        value="REGEX",
        const=_BY_TIME,
        optional=True,
        release=1,
    ),
    Option("--last", "only the last N selected lines of each file", value="N", release=1),
    Option(
        "--top",
        "the N commonest matches, with counts (default 20; 0 for all)",
        value="N",
        const=TOP_ROWS,
        optional=True,
        release=1,
    ),
)

_READING = ("time-format", "time-zone", "time-year", "time-field")
_CONTEXT = ("context", "before-context", "after-context")


def has_times(arguments: Arguments) -> bool:
    return bool(arguments.all("since") or arguments.all("until"))


def check(arguments: Arguments) -> None:
    """Refuse the options that cannot go together."""
    records = arguments.get("records")
    has_context = any(map(arguments.all, _CONTEXT))
    is_summary = any(map(arguments.flag, ("count", "list")))
    has_top = bool(arguments.all("top")) and not arguments.all("count-by")
    if has_top and (has_context or is_summary or arguments.flag("invert-match")):
        raise UsageError("--top cannot be used with -v, -c, -l, -L or context")
    if records is not None and has_context:
        raise UsageError("--records cannot be used with context")
    is_merged, is_histogram = arguments.flag("merge"), bool(arguments.all("histogram"))
    if is_merged and (is_summary or has_top or is_histogram):
        raise UsageError("--merge cannot be used with -c, -l, -L, --top or --histogram")
    if is_histogram and (is_summary or has_top or has_context or arguments.flag("only-matching")):
        raise UsageError("--histogram cannot be used with -c, -l, -L, -o, --top or context")
    if not (has_times(arguments) or records is not None or is_merged or is_histogram):
        for key in filter(arguments.all, _READING):
            raise UsageError(f"--{key} needs --since, --until, --records, --merge or --histogram")


def times(arguments: Arguments) -> Times | None:
    if not (has_times(arguments) or any(map(arguments.all, _READING))):
        return None
    from bwzip.search.times.options import Times

    try:
        return Times(
            arguments.get("since"),
            arguments.get("until"),
            arguments.get("time-format"),
            arguments.get("time-zone"),
            arguments.number("time-year"),
            arguments.get("time-field"),
        )
    except ValueError as error:
        raise UsageError(str(error)) from None


def histogram(arguments: Arguments, request: Request, output: Output, names: list[bytes]) -> Sink:
    """`names` are the fields of --count-by."""
    from bwzip.search.sinks.histogram_printer import BLOCKS, PLAIN, PrintedHistogram
    from bwzip.search.times.intervals import parse_step

    try:
        sink = PrintedHistogram(request, output, parse_step(arguments.all("histogram")[-1]), names)
    except ValueError as error:
        raise UsageError(str(error)) from None
    sink.json, sink.limit = arguments.flag("json"), arguments.number("top")
    if sys.stdout.isatty():
        from shutil import get_terminal_size

        sink.columns = get_terminal_size().columns
        sink.cells = BLOCKS if request.query.rules.utf8 else PLAIN
    return sink


def record_start(arguments: Arguments, rules: Rules) -> Query | None:
    """It shares only the syntax of the patterns."""
    if (records := arguments.get("records")) is None or records == _BY_TIME:
        return None
    from bwzip.search.pattern.query import Query

    plain = rules.changed(invert=False, word=False, whole_line=False, ignore_case=False)
    return Query(os.fsencode(records).split(b"\n"), plain)
