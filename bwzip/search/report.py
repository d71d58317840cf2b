"""Takes the chunks of one subject to the printer: counts, limits, context and binary files."""

from __future__ import annotations

from bwzip.errors import TrailingDataError
from bwzip.search import encodings, runs
from bwzip.search.lines import LostTextError, Needs
from bwzip.search.output import Recording
from bwzip.search.printer import Printer
from bwzip.search.runs import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.search.chunks import Chunk
    from bwzip.search.encodings import Decoding
    from bwzip.search.output import Output
    from bwzip.search.printer import Style
    from bwzip.search.query import Query
    from bwzip.search.subjects import Subject

# What is printed for a file.
LINES, COUNT, NAME_IF_FOUND, NAME_IF_NOT, NOTHING = range(5)

# What is done with a binary file, by the names of --binary-files.
NOTICE, AS_TEXT, SKIP = "binary", "text", "without-match"

_BINARY_NOTICE = "binary file matches"


class Reporter:
    """Searches subjects, prints the results, and remembers what the exit status must be.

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
    ) -> None:
        self.query = query
        self.output = output
        self.style = style
        self.decoding = decoding
        self.mode = mode
        self.max_count = max_count
        self.binary = binary if query.rules.eol == runs.LF else AS_TEXT
        self.with_names = with_names
        self.silent = silent
        if mode == LINES:
            self.needs = Needs(style.numbers or style.offsets or style.json, before, after)
            self.needs.places |= style.group_separator is not None
        else:
            self.needs = Needs(places=False, any_line=mode != COUNT)
        self.found = self.failed = False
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
        """The same, for a search that runs ahead on another thread."""
        fork = object.__new__(Reporter)
        vars(fork).update(vars(self), output=output)
        return fork

    def join(self, fork: Reporter) -> None:
        assert isinstance(fork.output, Recording)
        fork.output.replay(self.output)
        self.found |= fork.found
        self.failed |= fork.failed

    def search(self, name: str, subject: Subject, one_of_many: bool = False) -> None:
        failed_before, self.failed = self.failed, False
        printer = self._printer(name, one_of_many)
        printer.encoding = subject.encoding
        is_binary = subject.binary and self.binary != AS_TEXT
        tally = _Tally(self, name, printer, is_binary)
        if not (is_binary and self.binary == SKIP) and self.max_count != 0:
            try:
                tally.take_all(subject)
                if not tally.count and not self.failed:
                    self._hint(name, subject)
            except OSError as error:
                self.complain(name, error)
        self.found |= tally.count > 0
        if tally.count or not self.failed:
            self._sum_up(printer, tally.count)
        self.failed |= failed_before

    def report_miss(self, name: str, one_of_many: bool = True) -> None:
        """Report a file that is known to have no selected line."""
        if self.reports_misses:
            self._sum_up(self._printer(name, one_of_many), 0)

    def complain(self, name: str, error: OSError) -> None:
        """Name a file's trouble. Trailing bytes and recovered gaps earn only a warning."""
        self.failed |= not isinstance(error, TrailingDataError | LostTextError)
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
            from bwzip.search.json_printer import JsonPrinter

            kind = JsonPrinter
        with_name = one_of_many if self.with_names is None else self.with_names
        rules = self.query.rules
        return kind(self.output, self.style, name, with_name, rules.eol, rules.invert)

    def _sum_up(self, printer: Printer, count: int) -> None:
        if self.mode == COUNT:
            printer.count(count)
        elif self.mode == (NAME_IF_FOUND if count else NAME_IF_NOT):
            printer.name()

    def _hint(self, name: str, subject: Subject) -> None:
        if subject.encoding or self.query.rules.invert or self.query.rules.eol != runs.LF:
            return
        if subject.binary:
            if encoding := encodings.unmarked_utf16(subject.sample()):
                self.warn(f"no match, but this looks like UTF-16: try --encoding {encoding}", name)
        elif not self.query.is_ascii and subject.is_not_utf8():
            if all(map(encodings.is_utf8, self.query.patterns)):
                self.warn("no match, but the text is not UTF-8: name its --encoding", name)


class _Tally:
    """The state of one file's search."""

    def __init__(self, reporter: Reporter, name: str, printer: Printer, is_binary: bool) -> None:
        self.count = 0
        self._reporter = reporter
        self._name = name
        self._printer = printer
        self._eol = reporter.query.rules.eol
        self._needs = reporter.needs
        self._prints = reporter.mode == LINES and not is_binary
        if reporter.mode == LINES and is_binary:
            self._needs = Needs(places=False, any_line=True)
        self._limit = 1 if self._needs.any_line else reporter.max_count

        self._held: list[tuple[Chunk, int, int]] = []  # unprinted ends of chunks: start, lines
        self._held_lines = 0
        self._owed = 0  # lines of trailing context
        self._next_line = -2  # the line that would follow the last chunk
        self._unbroken = False  # whether the line before the held ones was printed

    def take_all(self, subject: Subject) -> None:
        reporter = self._reporter
        chunks = subject.chunks(
            reporter.query, self._needs, lambda error: reporter.complain(self._name, error)
        )
        try:
            for chunk in chunks:
                self._take(chunk)
                if self.count == self._limit and not self._owed:
                    break
        finally:
            chunks.close()
        if self.count and reporter.mode == LINES and not self._prints:
            reporter.output.begin_group(b"")
            self._notice()

    def _take(self, chunk: Chunk) -> None:
        count = kernel.count_lines(chunk.text, chunk.runs, self._eol)
        if self._limit is not None and count > self._limit - self.count:
            count = self._limit - self.count
            chunk.runs = runs.first_lines(chunk.text, chunk.runs, count, self._eol)
        self.count += count
        if not self._prints:
            return
        if (
            self._needs.before
            or self._needs.after
            or self._reporter.style.group_separator is not None
        ):
            self._print_with_context(chunk)
        elif count:
            self._print(chunk, chunk.runs)

    def _print_with_context(self, chunk: Chunk) -> None:
        text, eol, needs = chunk.text, self._eol, self._needs
        if chunk.line != self._next_line:
            self._held, self._held_lines, self._owed, self._unbroken = [], 0, 0, False
        self._next_line = chunk.line + kernel.count_lines(text, None, eol)

        shown = kernel.widen(text, chunk.runs, needs.before, needs.after, self._owed, eol)
        if shown:
            if next(runs.unpack(shown))[0] > 0:
                self._printer.begin_group()
            elif not self._owed:
                self._print_held(
                    needs.before - text.count(eol, 0, next(runs.unpack(chunk.runs))[0])
                )
            self._print(chunk, shown)
            self._held, self._held_lines, self._unbroken = [], 0, True

        if chunk.runs:
            self._owed = needs.after - text.count(eol, runs.last_stop(chunk.runs))
        else:
            self._owed -= self._next_line - chunk.line
        self._owed = max(self._owed, 0)
        self._hold(chunk, runs.last_stop(shown) if shown else 0)

    def _hold(self, chunk: Chunk, start: int) -> None:
        """Keep the unprinted end of a chunk for as long as it may be wanted as context."""
        if start < len(chunk.text):
            lines = kernel.count_lines(chunk.text, runs.span(start, len(chunk.text)), self._eol)
            self._held.append((chunk, start, lines))
            self._held_lines += lines
        self._forget_all_but(self._needs.before)

    def _forget_all_but(self, wanted: int) -> None:
        while self._held_lines > wanted:
            chunk, start, lines = self._held.pop(0)
            self._unbroken = False
            kept = max(lines - (self._held_lines - wanted), 0)
            self._held_lines -= lines - kept
            if kept:
                start = kernel.skip_lines(chunk.text, len(chunk.text), -kept, self._eol)
                self._held.insert(0, (chunk, start, kept))

    def _print_held(self, wanted: int) -> None:
        self._forget_all_but(wanted)
        if not self._unbroken:
            self._printer.begin_group()
        for chunk, start, _ in self._held:
            self._print(chunk, runs.span(start, len(chunk.text)))

    def _print(self, chunk: Chunk, shown: bytes) -> None:
        reporter = self._reporter
        matches = b""
        if reporter.style.needs_matches:
            matching = shown if reporter.query.rules.invert else chunk.runs
            matches = reporter.query.matcher.spans(chunk.text, matching)
        on_nul: Callable[[], None] | None = None
        if reporter.binary != AS_TEXT and 0 in chunk.text:
            on_nul = self._notice
        self._printer.lines(chunk, shown, matches, on_nul)

    def _notice(self) -> None:
        self._reporter.output.say(_BINARY_NOTICE, self._name)
