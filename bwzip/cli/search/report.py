"""Says what went wrong in a search, gives hints, and remembers what the exit status must be."""

from __future__ import annotations

from bwzip.cli import messages
from bwzip.cli.search import searching
from bwzip.errors import BWZError, MemoryLimitError, UnreadableError
from bwzip.search.request import SKIP
from bwzip.text import encodings
from bwzip.text.spans import LF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.haystacks import Fault, Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output

    Outcome = tuple[bool, int, int, bool, set[str]]


class Report:
    """`failures` counts the errors, and `worst` is their status for a verb that is not grep.

    A file in a format that cannot be read is no such error: it only sets `met_unreadable`.
    `findings` are what the request's filters have noted. `advice` is added to the first message
    about the input of that name.
    """

    def __init__(self, request: Request, output: Output, is_silent: bool) -> None:
        self._request = request
        self._output = output
        self._is_silent = is_silent
        self._last_complaint = ("", "")
        self.found = self.met_unreadable = False
        self.failures = 0
        self.worst = messages.DONE
        self.findings: set[str] = set()
        self.advice: dict[str, str] = {}

    def fork(self, output: Output) -> Report:
        fork = Report(self._request, output, self._is_silent)
        fork.findings, fork.advice = set(self.findings), self.advice
        return fork

    def outcome(self) -> Outcome:
        return self.found, self.failures, self.worst, self.met_unreadable, self.findings

    def join(self, outcome: Outcome) -> None:
        found, failures, worst, met_unreadable, findings = outcome
        self.found |= found
        self.failures += failures
        self.worst = max(self.worst, worst)
        self.met_unreadable |= met_unreadable
        self.findings |= findings

    def fault(self, fault: Fault) -> None:
        error = fault.error
        if isinstance(error, UnreadableError):
            if self._request.binary == SKIP:
                return
            self.met_unreadable = True
        elif not fault.is_warning:
            self.failures += 1
            is_damage = isinstance(error, BWZError) and not isinstance(error, MemoryLimitError)
            self.worst = max(self.worst, messages.DAMAGED if is_damage else messages.FAILED)
        message = error.strerror or str(error)
        if isinstance(error, IsADirectoryError):
            message += searching.FOLDER_HINT
        elif isinstance(error, FileNotFoundError) and fault.name in self.advice:
            message += f"; {self.advice[fault.name]}"
        # The search and the file's layout may both tell of one cut. A file that is named twice,
        # and cannot be opened, is named twice here too.
        if (message, fault.name) != self._last_complaint or error.errno:
            self._last_complaint = (message, fault.name)
            self._warn(message, fault.name)

    def hint(self, haystack: Haystack, found: bool, tells_amount: bool) -> None:
        """Say so if lines may have been missed for their encoding or their ends."""
        name, query = haystack.name, self._request.query
        if haystack.has_narrow_lines:
            self._warn(f"some lines are not in {haystack.encoding}; -aU searches those", name)
        if haystack.encoding or query.rules.eol != LF:
            return
        if not haystack.binary and query.rules.crlf and b"\r" in haystack.start_of_one_line()[:-1]:
            self._warn("a CR alone does not end a line, so this is searched as one line", name)
        if query.rules.invert:
            return
        if haystack.binary:
            if not found and (encoding := encodings.unmarked_utf16(haystack.sample())):
                self._warn(f"no match, but this looks like UTF-16: try --encoding {encoding}", name)
        elif not query.is_ascii and haystack.is_not_utf8():
            if not all(map(encodings.is_utf8, query.patterns)):
                return
            if not found:
                self._warn("no match, but the text is not UTF-8: name its --encoding", name)
            elif tells_amount:
                self._warn("some lines are not UTF-8, and may match in their own --encoding", name)

    def _warn(self, message: str, name: str) -> None:
        if not self._is_silent:
            self._output.say(message, name)
