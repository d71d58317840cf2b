"""The options that work on the fields of lines, which grep and cat share."""

from __future__ import annotations

import os

from bwzip.cli.messages import UsageError
from bwzip.cli.options import Option

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.search.pattern.rules import Rules
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Sink
    from bwzip.search.sinks.output import Output
    from bwzip.search.sinks.printer import Style
    from bwzip.search.stages.base import LineFilter

OPTIONS = (
    Option(
        "--where",
        "only lines whose field passes TEST: 'status>=500', level=error, 'path~^/api' or just a"
        " name; may be repeated",
        value="TEST",
        release=2,
    ),
    Option(
        "--count-by",
        "count the lines by the values of FIELDS, which commas part; --top=N keeps N rows",
        value="FIELDS",
        release=2,
    ),
    Option("--fields", "print only FIELDS, parted by tabs", value="FIELDS", release=2),
)

_CONTEXT = ("context", "before-context", "after-context")


def shown_names(arguments: Arguments) -> list[bytes]:
    """The fields of --count-by or --fields. A repeated option adds to them."""
    if not (given := arguments.all("count-by") or arguments.all("fields")):
        return []
    from bwzip.search.fields.conditions import FieldSyntaxError, parse_names

    try:
        return [name for each in given for name in parse_names(os.fsencode(each))]
    except FieldSyntaxError as error:
        raise UsageError(str(error)) from None


def filters(arguments: Arguments, rules: Rules) -> tuple[LineFilter, ...]:
    tests, shown = arguments.all("where"), shown_names(arguments)
    if not (tests or shown):
        return ()
    from bwzip.search.fields.conditions import FieldSyntaxError
    from bwzip.search.fields.filter import FieldFilter

    if shown:
        _check_output(arguments)
    try:
        return (FieldFilter(list(map(os.fsencode, tests)), shown, rules),)
    except FieldSyntaxError as error:
        raise UsageError(str(error)) from None


def sink(
    arguments: Arguments, request: Request, output: Output, style: Style, on_terminal: bool
) -> Sink | None:
    names = shown_names(arguments)
    if arguments.all("count-by"):
        from bwzip.search.sinks.count_by import CountBy

        return CountBy(request, output, names, arguments.number("top"), style.json, on_terminal)
    if names:
        from bwzip.search.sinks.values import Values

        return Values(request, output, style, names, on_terminal)
    return None


def _check_output(arguments: Arguments) -> None:
    """Values take the place of lines, so nothing else may."""
    others = ("count", "list", "only-matching")
    is_count_by = bool(arguments.all("count-by"))
    if any(map(arguments.all, _CONTEXT)) or any(map(arguments.flag, others)):
        option = "--count-by" if is_count_by else "--fields"
        raise UsageError(f"{option} cannot be used with -c, -l, -L, -o or context")
    if arguments.all("fields") and any(map(arguments.all, ("count-by", "top", "histogram"))):
        raise UsageError("--fields cannot be used with --count-by, --top or --histogram")
    if is_count_by and (arguments.all("follow") or arguments.all("merge")):
        raise UsageError("--count-by cannot be used with --follow or --merge")
