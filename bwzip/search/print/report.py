"""Takes the chunks of one haystack to the printer: counts, limits, context and binary files."""

from __future__ import annotations

from bwzip.errors import UnreadableError, is_harmless
from bwzip.search.lines import LostTextError
from bwzip.search.needs import Needs
from bwzip.search.print.output import Recording
from bwzip.search.print.printer import Printer
from bwzip.text import encodings, spans
from bwzip.text.reading import AMOUNT, ORDER, TEXT
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from bwzip.search.haystacks import Haystack
    from bwzip.search.logs.question import Question
    from bwzip.search.logs.top import Tally
    from bwzip.search.pattern.query import Query
    from bwzip.search.print.context import Context
    from bwzip.search.print.output import Output
    from bwzip.search.print.printer import Style
    from bwzip.text.chunks import Chunk
    from bwzip.text.encodings import Decoding

    Outcome = tuple[list[tuple[Any, ...]], bool, bool, bool]

# What is printed for a file.
LINES, COUNT, NAME_IF_FOUND, NAME_IF_NOT, NOTHING, TOP = range(6)

# What is done with a binary file, by the names of --binary-files.
NOTICE, AS_TEXT, SKIP = "binary", "text", "without-match"

_BINARY_NOTICE = "binary file matches"


class Reporter:
    """Searches haystacks, prints the results, and remembers what the exit status must be.

    `with_names` is None if names are shown only for files that the user did not name singly.
    """

    def __init__(
        self,
        query: Query,
        output: Output,
        style: Style,
        decoding: Decoding,
        *,
        mode: int = LINES,
        max_count: int | None = None,
        before: int = 0,
        after: int = 0,
        binary: str = NOTICE,
        with_names: bool | None = None,
        silent: bool = False,
        question: Question | None = None,
        tally: Tally | None = None,
    ) -> None:
        self.query = query
        self.output = output
        self.style = style
        self.decoding = decoding
        self.mode = mode
        self.max_count = max_count
        self.binary = binary if query.rules.eol == spans.LF else AS_TEXT
        self.with_names = with_names
        self.silent = silent
        self.question = question
        self.tally = tally
        self.mtime: float | None = None  # of the file in hand
        if mode == LINES:
            self.needs = Needs(style.detail, before, after)
        elif mode == TOP:
            self.needs = Needs(TEXT if max_count is None and question is None else ORDER)
        else:
            self.needs = Needs(
                TEXT if self.binary == SKIP else AMOUNT,
                any_line=mode != COUNT and self.binary != SKIP,
            )
        self.needs.keeps_nuls = self.binary == AS_TEXT or before > 0 or after > 0
        self.found = self.failed = self.met_unreadable = False
        self._last_complaint = ("", "")

    @property
    def done(self) -> bool:
        """Whether no other file can change the outcome."""
        return self.found and self.mode == NOTHING

    @property
    def reports_misses(self) -> bool:
        """Whether anything is printed for a file without a selected line."""
        return self.mode in (COUNT, NAME_IF_NOT)

    def fork(self, output: Recording) -> Reporter:
        """The same, for a search that runs ahead."""
        fork = object.__new__(Reporter)
        vars(fork).update(vars(self), output=output)
        return fork

    def outcome(self) -> Outcome:
        """What a fork has printed and found, as plain data."""
        assert isinstance(self.output, Recording)
        return self.output.events, self.found, self.failed, self.met_unreadable

    def join(self, outcome: Outcome) -> None:
        events, found, failed, met_unreadable = outcome
        for method, *arguments in events:
            getattr(self.output, method)(*arguments)
        self.found |= found
        self.failed |= failed
        self.met_unreadable |= met_unreadable

    def search(self, name: str, haystack: Haystack, one_of_many: bool = False) -> None:
        failed_before, self.failed = self.failed, False
        printer = self._printer(name, one_of_many)
        printer.encoding = haystack.encoding
        haystack.mtime = self.mtime if haystack.mtime is None else haystack.mtime
        is_binary = haystack.binary and self.binary != AS_TEXT
        report, is_unread = _FileReport(self, name, printer, is_binary), False
        if not (is_binary and self.binary == SKIP) and self.max_count != 0:
            try:
                report.take_all(haystack)
                if not self.failed:
                    self._hint(name, haystack, report.count > 0)
            except OSError as error:
                self.complain(name, error)
                is_unread = isinstance(error, UnreadableError)
        self.found |= report.count > 0
        if report.count or not (self.failed or is_unread):
            self._sum_up(printer, report.count)
        self.failed |= failed_before

    def print_table(self, limit: int | None) -> None:
        """The commonest matches of all the files, if they were counted."""
        for match, count in self.tally.commonest(limit) if self.tally else ():
            if self.style.json:
                field = kernel.json_field(b"match", match)
                self.output.write(b'{"type": "top", "count": %d, %s}\n' % (count, field))
            else:
                self.output.write(b"%d\t%s%c" % (count, match, self.query.rules.eol))

    def report_miss(self, name: str, one_of_many: bool = True) -> None:
        """Report a file that is known to have no selected line."""
        if self.reports_misses:
            self._sum_up(self._printer(name, one_of_many), 0)

    def complain(self, name: str, error: OSError) -> None:
        """Name a file's trouble. A harmless one, or a recovered gap, earns only a warning."""
        if isinstance(error, UnreadableError):
            if self.binary == SKIP:
                return
            self.met_unreadable = True
        self.failed |= not (
            is_harmless(error) or isinstance(error, LostTextError | UnreadableError)
        )
        complaint = (error.strerror or str(error), name)
        if complaint != self._last_complaint or error.errno:
            self._last_complaint = complaint
            self.warn(*complaint)

    def warn(self, message: str, name: str) -> None:
        if not self.silent:
            self.output.say(message, name)

    def _printer(self, name: str, one_of_many: bool) -> Printer:
        kind = Printer
        if self.style.json:
            from bwzip.search.print.json_printer import JsonPrinter

            kind = JsonPrinter
        with_name = one_of_many if self.with_names is None else self.with_names
        rules = self.query.rules
        return kind(self.output, self.style, name, with_name, rules.eol, rules.invert)

    def _sum_up(self, printer: Printer, count: int) -> None:
        if self.mode == COUNT:
            printer.count(count)
        elif self.mode == (NAME_IF_FOUND if count else NAME_IF_NOT):
            printer.name()

    def _hint(self, name: str, haystack: Haystack, found: bool) -> None:
        """Say so if lines may have been missed for their encoding or their ends."""
        if haystack.has_narrow_lines:
            self.warn(f"some lines are not in {haystack.encoding}; -aU searches those", name)
        rules = self.query.rules
        if haystack.encoding or rules.eol != spans.LF:
            return
        if not haystack.binary and rules.crlf and b"\r" in haystack.start_of_one_line()[:-1]:
            self.warn("a CR alone does not end a line, so this is searched as one line", name)
        if rules.invert:
            return
        if haystack.binary:
            if not found and (encoding := encodings.unmarked_utf16(haystack.sample())):
                self.warn(f"no match, but this looks like UTF-16: try --encoding {encoding}", name)
        elif not self.query.is_ascii and haystack.is_not_utf8():
            if not all(map(encodings.is_utf8, self.query.patterns)):
                return
            if not found:
                self.warn("no match, but the text is not UTF-8: name its --encoding", name)
            elif self.mode in (LINES, COUNT):
                self.warn("some lines are not UTF-8, and may match in their own --encoding", name)


class _FileReport:
    """The state of one file's search."""

    def __init__(self, reporter: Reporter, name: str, printer: Printer, is_binary: bool) -> None:
        self.count = 0
        self._reporter = reporter
        self._name = name
        self._printer = printer
        self._eol = reporter.query.rules.eol
        self._needs = reporter.needs
        self._shows_text = reporter.mode in (LINES, TOP)
        self._prints = self._shows_text and not is_binary
        if self._shows_text and is_binary:
            self._needs = Needs(AMOUNT, any_line=True, keeps_nuls=False)
        self._limit = 1 if reporter.mode != COUNT and not self._prints else reporter.max_count
        self._context: Context | None = None
        needs = self._needs
        by_record = reporter.question and reporter.question.by_record
        if (
            self._prints
            and not by_record
            and (needs.before or needs.after or reporter.style.has_groups)
        ):
            from bwzip.search.print import context

            self._context = context.Context(needs, self._eol, printer.begin_group, self._print)

    def take_all(self, haystack: Haystack) -> None:
        reporter = self._reporter
        if reporter.tally and self._prints and reporter.question is None and self._limit is None:
            if (
                found := reporter.tally.add_by_index(haystack, reporter.binary == AS_TEXT)
            ) is not None:
                self.count = found
                return
        search = (reporter.query, self._needs, lambda error: reporter.complain(self._name, error))
        chunks = (
            reporter.question.chunks(haystack, *search)
            if reporter.question
            else haystack.chunks(*search)
        )
        try:
            for chunk in chunks:
                self._take(chunk)
                if self.count == self._limit and not (self._context and self._context.owed):
                    break
        finally:
            chunks.close()
        if self.count and self._shows_text and not self._prints:
            reporter.output.begin_group(b"")
            self._notice()

    def _take(self, chunk: Chunk) -> None:
        if self._reporter.binary == SKIP and chunk.selected and 0 in chunk.text:
            with_nuls = kernel.Literals([b"\0"], False, kernel.ANYWHERE, self._eol).select(
                chunk.text
            )
            chunk.selected = kernel.intersect(
                chunk.selected, spans.invert(with_nuls, len(chunk.text))
            )
        count = (
            chunk.count(self._eol)
            if self._limit is None
            else chunk.keep_first(self._limit - self.count, self._eol)
        )
        self.count += count
        if self._context:
            self._context.take(chunk)
        elif not (count and self._prints):
            pass
        elif self._reporter.tally:
            self._reporter.tally.add_lines(chunk.text, chunk.selected)
        elif chunk.records:
            self._printer.begin_group()
            self._print(chunk, chunk.records)
        else:
            self._print(chunk, chunk.selected)

    def _print(self, chunk: Chunk, shown: bytes) -> None:
        reporter = self._reporter
        matches: Iterable[bytes] = ()
        if reporter.style.needs_matches:
            matching = (
                shown if reporter.query.rules.invert and not chunk.records else chunk.selected
            )
            matches = reporter.query.matcher.spans(chunk.text, matching)
        on_nul: Callable[[], None] | None = None
        if reporter.binary != AS_TEXT and 0 in chunk.text:
            on_nul = self._notice
        self._printer.lines(chunk, shown, matches, on_nul)

    def _notice(self) -> None:
        self._reporter.output.say(_BINARY_NOTICE, self._name)
