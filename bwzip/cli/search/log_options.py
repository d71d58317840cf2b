"""The options that ask a question of a log, which grep and cat share."""

from __future__ import annotations

import os

from bwzip.cli.messages import UsageError
from bwzip.cli.options import Option

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.search.pattern.query import Query
    from bwzip.search.pattern.rules import Rules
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
OPTIONS = (
    Option("--and", "a line must also match PATTERN; may be repeated", value="PATTERN", release=1),
    Option(
        "--andnot", "a line must not match PATTERN; may be repeated", value="PATTERN", release=1
    ),
    *TIMES,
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
    if arguments.all("top") and (
        has_context or any(map(arguments.flag, ("invert-match", "count", "list")))
    ):
        raise UsageError("--top cannot be used with -v, -c, -l, -L or context")
    if records is not None and has_context:
        raise UsageError("--records cannot be used with context")
    if not (has_times(arguments) or records is not None):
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


def record_start(arguments: Arguments, rules: Rules) -> Query | None:
    """It shares only the syntax of the patterns."""
    if (records := arguments.get("records")) is None or records == _BY_TIME:
        return None
    from bwzip.search.pattern.query import Query

    plain = rules.changed(invert=False, word=False, whole_line=False, ignore_case=False)
    return Query(os.fsencode(records).split(b"\n"), plain)
