"""Turns the search of one haystack into batches of printed units, each with its time.

A unit is what merging moves as a whole: a selected line with its context, or a record.
"""

from __future__ import annotations

from bwzip.kernels import logs as log_kernel
from bwzip.kernels.stamps import UNIT
from bwzip.search.haystacks import Fault
from bwzip.search.needs import EVERY_TIME
from bwzip.search.run import bound_tests, search
from bwzip.search.sinks.base import BinaryIntake
from bwzip.search.sinks.lines import Lines
from bwzip.search.sinks.output import Output
from bwzip.text import spans
from bwzip.text.chunks import part_of
from bwzip.text.reading import ORDER
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Protocol

    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Sink
    from bwzip.text.chunks import Chunk

    # Units, their text, and how many bytes the search holds while it waits for their turn.
    Batch = tuple[bytes, bytes, int]
    Batches = Generator[Batch, None, None]

    class Listener(Protocol):
        """Is told of all but the lines. `findings` are those of the request's filters."""

        findings: set[str]

        def fault(self, fault: Fault) -> None: ...

        def say(self, message: str, name: str) -> None: ...

        def done(self, haystack: Haystack, found: bool, is_whole: bool) -> None: ...


# A block is printed in parts of about this size, so that its lines are not held twice.
PART_SIZE = 1 << 19


def separator_of(sink: Sink) -> bytes:
    """What the sink prints between groups of lines that do not follow each other."""
    style = sink.style if isinstance(sink, Lines) else None
    if not style or style.json or style.group_separator is None:
        return b""
    return style.paint("se", style.group_separator) + b"\n"


def batches_of(request: Request, haystack: Haystack, sink: Sink, listener: Listener) -> Batches:
    try:
        bound_tests(request, haystack, listener.findings)
        cutter = _Cutter(haystack, sink, listener)
    except OSError as error:
        listener.fault(Fault(haystack.name, error))
        return
    intake, is_whole = cutter.intake, True
    is_shown = not isinstance(intake, BinaryIntake)
    needs = intake.needs.with_detail(ORDER).replace(times=EVERY_TIME) if is_shown else intake.needs
    events = search(request, haystack, needs, findings=listener.findings)
    try:
        for event in events:
            if isinstance(event, Fault):
                is_whole &= event.is_warning
                listener.fault(event)
            elif is_shown:
                yield from cutter.cut(event)
            elif not intake.take(event):
                break
    finally:
        events.close()
    intake.close(is_whole)
    listener.done(haystack, intake.found > 0, is_whole)
    yield from cutter.rest()


def _stretches_of(chunk: Chunk) -> Iterator[Chunk]:
    """The same lines, selection and times, in chunks whose lines follow each other in the file."""
    stop = 0
    for stretch in chunk.stretches() if chunk.places else ():
        start, stop = stop, stop + len(stretch.text)
        stretch.selected = spans.shifted(chunk.selected, start, stop)
        stretch.times = log_kernel.marks_between(chunk.times, start, stop)
        yield stretch
    if not chunk.places:
        yield chunk


class _Capture(Output):
    """Keeps what is printed, and whether a new group has begun."""

    def __init__(self, listener: Listener) -> None:
        self.text = bytearray()
        self.has_new_group = False
        self._listener = listener
        self._has_said = False

    def write(self, data: bytes) -> None:
        self.text += data

    owe = write  # A line of another input may follow any line.

    def begin_group(self, separator: bytes) -> None:
        self.has_new_group = True

    def say(self, message: str, name: str) -> None:
        if not self._has_said:
            self._listener.say(message, name)
        self._has_said = True


class _Cutter:
    """Where each selected line is one printed line, a kernel cuts what a whole chunk has printed.

    Otherwise the sink is given one unit at a time.
    """

    def __init__(self, haystack: Haystack, sink: Sink, listener: Listener) -> None:
        self._capture = _Capture(listener)
        self.intake = sink.fork(self._capture).open(haystack)
        self._eol, self._encoding = sink.request.eol, haystack.encoding
        style = sink.style if isinstance(sink, Lines) else None
        is_irregular = sink.request.by_record or sink.needs.has_context
        self._is_regular = not (
            is_irregular or (style and (style.has_groups or style.only_matches))
        )
        self._printed_eol = LF if style and style.json else self._eol
        self._units: list[tuple[int, int, bool]] = []  # Each time, start in the capture, and joint.
        self._owed = 0  # The lines of context that may yet be added to the last unit.

    def cut(self, chunk: Chunk) -> Iterator[Batch]:
        if not (chunk.selected or self.intake.needs.has_context):
            return
        weight, capture = len(chunk.text) + 3 * len(chunk.times), self._capture
        for part in self._parts(chunk):
            if self._is_regular:
                self.intake.take(part)
                text, times = bytes(capture.text), part.selected_times(self._eol)
                capture.text.clear()
                if (units := log_kernel.line_units(times, text, self._printed_eol)) is not None:
                    yield from [(units, text, weight)] if units else ()
                    continue
                self._is_regular = False  # A name holds a line end, or a binary line was left out.
            for stretch in _stretches_of(part):
                self._print_units(stretch)
            yield from self._batch(len(self._units) - bool(self._owed), weight)

    def rest(self) -> Iterator[Batch]:
        return self._batch(len(self._units), 0)

    def _parts(self, chunk: Chunk) -> Iterator[Chunk]:
        text = chunk.text
        if chunk.places or chunk.records is not None or len(text) <= 2 * PART_SIZE:
            yield chunk
            return
        known = (0, chunk.offset, chunk.line)
        while known[0] < len(text):
            stop = text.find(self._eol, known[0] + PART_SIZE) + 1 or len(text)
            part, known = self._part(chunk, known, stop)
            part.selected = spans.shifted(chunk.selected, stop - len(part.text), stop)
            yield part

    def _part(
        self, chunk: Chunk, known: tuple[int, int, int], stop: int
    ) -> tuple[Chunk, tuple[int, int, int]]:
        """The lines from a known place up to `stop`, and the place there."""
        part = part_of(chunk, known[0], stop, self._eol, self._encoding, known)
        after = part_of(chunk, stop, stop, self._eol, self._encoding, known)
        return part, (stop, after.offset, after.line)

    def _print_units(self, chunk: Chunk) -> None:
        text, eol, capture = chunk.text, self._eol, self._capture
        known = (0, chunk.offset, chunk.line)
        times = memoryview(chunk.selected_times(eol)).cast("q")
        for time, (start, stop) in zip(times, self._selected_units(chunk), strict=True):
            known = self._print_owed(chunk, known, start)
            self._owed, capture.has_new_group = self.intake.needs.after, False
            part, known = self._part(chunk, known, stop)
            part.selected = spans.span(len(part.text) - (stop - start), len(part.text))
            part.records = None if chunk.records is None else part.selected
            printed = len(capture.text)
            self.intake.take(part)
            self._units.append((time, printed, not capture.has_new_group))
        known = self._print_owed(chunk, known, len(text))
        if self.intake.needs.before and known[0] < len(text):
            self.intake.take(self._part(chunk, known, len(text))[0])

    def _print_owed(
        self, chunk: Chunk, known: tuple[int, int, int], limit: int
    ) -> tuple[int, int, int]:
        if not self._owed or known[0] == limit:
            return known
        stop = min(kernel.skip_lines(chunk.text, known[0], self._owed, self._eol), limit)
        part, known = self._part(chunk, known, stop)
        self._owed -= part.text.count(self._eol)
        self.intake.take(part)
        return known

    def _selected_units(self, chunk: Chunk) -> Iterator[tuple[int, int]]:
        if chunk.records is not None:
            return spans.unpack(chunk.records)
        lines = log_kernel.cut(chunk.text, chunk.selected, self._eol)
        starts = log_kernel.pick(lines, chunk.selected, log_kernel.STARTING_IN)
        return ((at, chunk.text.index(self._eol, at) + 1) for at, _ in spans.unpack(starts))

    def _batch(self, count: int, weight: int) -> Iterator[Batch]:
        """The first `count` units, if that is any."""
        if count <= 0:
            return
        text = self._capture.text
        stops = [*(start for _, start, _ in self._units[1:]), len(text)][:count]
        pairs = zip(self._units, stops, strict=False)
        units = b"".join(UNIT.pack(time, stop, is_joined) for (time, _, is_joined), stop in pairs)
        batch = units, bytes(text[: stops[-1]]), weight
        del text[: stops[-1]]
        self._units = [(time, 0, is_joined) for time, _, is_joined in self._units[count:]]
        yield batch
