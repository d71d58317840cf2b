"""bwzip grep"""

from __future__ import annotations

from bwzip.cli import messages
from bwzip.cli.search import grep_request, job
from bwzip.cli.search.grep_options import COMMAND
from bwzip.search.pattern.rules import PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.cli.options import Arguments
    from bwzip.search.request import Request

__all__ = ["COMMAND", "run"]


def run(arguments: Arguments) -> int:
    if arguments.flag("version"):
        from bwzip import __version__

        print(f"bwzip {__version__}")
        return messages.DONE
    patterns, operands = grep_request.split_operands(arguments)
    try:
        request = grep_request.request(arguments, patterns)
        sink = grep_request.sink(arguments, request)
        lists_misses = arguments.get("list") == "without" and sink.needs.misses
        if _selects_nothing(request) and not lists_misses:
            return messages.NOT_FOUND
        report = job.run(arguments, operands, request, sink)
    except PatternError as error:
        messages.say(str(error), "pattern")
        return messages.SEARCH_ERROR
    if report.found and (sink.stops_at_first or not report.failures):
        return messages.FOUND
    return messages.SEARCH_ERROR if report.failures or report.met_unreadable else messages.NOT_FOUND


def _selects_nothing(request: Request) -> bool:
    """Where that is plain from the command line, GNU grep reads no file and prints no count."""
    rules, patterns = request.query.rules, request.query.patterns
    if request.most == 0:
        return True
    asks_more = request.filters or request.times or request.by_record or request.last is not None
    if request.query.conditions or asks_more:
        return False
    if rules.word or rules.whole_line:
        return not (patterns or rules.invert)
    return patterns == ([b""] if rules.invert else [])
