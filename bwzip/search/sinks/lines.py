"""The sinks that print as grep does: lines, counts, names or nothing."""

from __future__ import annotations

from bwzip.search.needs import Needs
from bwzip.search.request import AS_TEXT
from bwzip.search.sinks.base import BINARY_NOTICE, BinaryIntake, Intake, Sink
from bwzip.search.sinks.printer import Printer
from bwzip.text.reading import AMOUNT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.context import Context
    from bwzip.search.sinks.output import Output
    from bwzip.search.sinks.printer import Style
    from bwzip.text.chunks import Chunk


class Quiet(Sink):
    stops_at_first = True

    def __init__(self, request: Request, output: Output) -> None:
        super().__init__(request, output, Needs(AMOUNT, any_line=True))


class PrintingSink(Sink):
    """A sink that prints for each haystack, in a `style`."""

    def __init__(self, request: Request, output: Output, style: Style, needs: Needs) -> None:
        super().__init__(request, output, needs)
        self.style = style

    def printer(self, haystack: Haystack) -> Printer:
        kind = Printer
        if self.style.json:
            from bwzip.search.sinks.json_printer import JsonPrinter

            kind = JsonPrinter
        return kind(self.output, self.style, haystack, self.request.query.rules)


class Counts(PrintingSink):
    tells_amount = True

    def __init__(self, request: Request, output: Output, style: Style) -> None:
        super().__init__(request, output, style, Needs(AMOUNT, misses=True))

    def open(self, haystack: Haystack) -> Intake:
        return _Count(self, haystack)


class Names(PrintingSink):
    """Prints the names of the haystacks that have a selected line, or of the `misses`."""

    def __init__(self, request: Request, output: Output, style: Style, misses: bool) -> None:
        super().__init__(request, output, style, Needs(AMOUNT, any_line=True, misses=misses))

    def open(self, haystack: Haystack) -> Intake:
        def sum_up(found: int) -> None:
            if bool(found) != self.needs.misses:
                self.printer(haystack).name()

        return _Summary(self, haystack, sum_up)


class _Summary(Intake):
    """Counts, and calls `sum_up` at the end. "None" is never said of what was not all read."""

    def __init__(self, sink: Sink, haystack: Haystack, sum_up: Callable[[int], None]) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._sum_up = sum_up
        self._is_aside = haystack.is_aside

    def close(self, is_whole: bool) -> None:
        if self.found or (is_whole and not self._is_aside):
            self._sum_up(self.found)


class _Count(_Summary):
    def __init__(self, sink: Counts, haystack: Haystack) -> None:
        super().__init__(sink, haystack, lambda found: sink.printer(haystack).count(found))
        self._request = sink.request
        self._haystack = haystack

    def take_blocks(self, window: Window) -> list[range]:
        if self._request.times or not self._request.filters:
            return [window.blocks]
        from bwzip.search.fields.counts import count_by_index

        return count_by_index(window, self._request.query, self._haystack, (), self._add)

    def _add(self, counts: dict[bytes, int]) -> None:
        self.found += sum(counts.values())


class Lines(PrintingSink):
    """Prints the selected lines, each with the lines `before` and `after` it."""

    prints_lines = tells_amount = True

    def __init__(
        self, request: Request, output: Output, style: Style, before: int = 0, after: int = 0
    ) -> None:
        super().__init__(request, output, style, Needs(style.detail, before, after))

    def open(self, haystack: Haystack) -> Intake:
        if self.hides_text_of(haystack):
            return BinaryIntake(self, haystack)
        return _LineIntake(self, haystack)


class _LineIntake(Intake):
    def __init__(self, sink: Lines, haystack: Haystack) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._sink = sink
        self._name = haystack.name
        self._printer = sink.printer(haystack)
        self._context: Context | None = None
        if not sink.request.by_record and (self.needs.has_context or sink.style.has_groups):
            from bwzip.search.sinks import context

            begin_group = self._printer.begin_group
            self._context = context.Context(self.needs, self.eol, begin_group, self._print)

    def take(self, chunk: Chunk) -> bool:
        self.found += chunk.count(self.eol)
        if self._context:
            self._context.take(chunk)
        elif chunk.records:
            self._printer.begin_group()
            self._print(chunk, chunk.records)
        elif chunk.selected:
            self._print(chunk, chunk.selected)
        return True

    def _print(self, chunk: Chunk, shown: bytes) -> None:
        request = self._sink.request
        matches: Iterable[bytes] = ()
        if self._sink.style.needs_matches:
            # Under -v it is the lines of context that hold matches.
            in_context = request.query.rules.invert and not chunk.records
            matching = shown if in_context else chunk.selected
            matches = request.query.matcher.spans(chunk.text, matching)
        has_binary_lines = request.binary != AS_TEXT and 0 in chunk.text
        self._printer.lines(chunk, shown, matches, self._notice if has_binary_lines else None)

    def _notice(self) -> None:
        self._sink.output.say(BINARY_NOTICE, self._name)
