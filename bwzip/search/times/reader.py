"""Goes through a file's lines in order, and keeps what they tell about the next ones."""

from __future__ import annotations

from bwzip.kernels import logs as kernel
from bwzip.kernels import stamps
from bwzip.kernels.stamps import CALENDAR_MASK, ENTRY, NONE, NUMBERED, YEARLESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from bwzip.container.time_notes import TimeNote
    from bwzip.text.chunks import Chunk

    Rows = list[tuple[int, int, int, int]]

# The kernel may look this many lines past a date. A pipe that may stall is not awaited so long: it
# gives the two that show whether a log of another kind begins.
LINES_AHEAD, _LINES_AWAITED = 20, 2

# Holds the place of the stamp above, for lines that have none above them.
NO_ENTRY = ENTRY.pack(0, stamps.UNKNOWN_TAG, 0)


def stamped_lines(text: bytes, entries: bytes, eol: int) -> bytes:
    """The spans of the lines that start an entry. No clock is needed to tell those."""
    marks = kernel.resolve(entries[ENTRY.size :], lambda tag, value: (NONE, -NONE - 1, 0))
    return kernel.marked(text, marks, eol)


class Reader:
    """`field_values` gives the time field of each line of a text, if the user has named one.

    `first` and `last` are the stamps so far, or None. `calendars` sum up the NUMBERED ones.
    """

    def __init__(
        self, format: bytes | None, field_values: Callable[[bytes], bytes] | None, eol: int
    ) -> None:
        self._format = format
        self._field_values = field_values
        self._eol = eol
        self.strictness, self.yearless = stamps.START, NONE
        self.first: tuple[int, int] | None = None
        self.last: tuple[int, int] | None = None
        self.entries = self.passed = 0
        self.has_text = False
        self.calendars: dict[int, tuple[int, int, int]] = {}

    def copy(self) -> Reader:
        copy = object.__new__(Reader)
        vars(copy).update(vars(self), calendars=dict(self.calendars))
        return copy

    def read(
        self, chunks: Iterable[Chunk], following: Callable[[], bytes] = bytes, is_live: bool = False
    ) -> Iterator[tuple[Chunk, bytes]]:
        """Each chunk with its entries, of which the first is the stamp above it.

        `following` gives the lines after the last chunk, if the file goes on.
        """
        source = iter(chunks)
        wanted = _LINES_AWAITED if is_live else LINES_AHEAD
        held: list[Chunk] = []
        failures: list[OSError] = []

        def lines_ahead() -> bytes:
            try:
                while sum(chunk.text.count(self._eol) for chunk in held) < wanted:
                    held.append(next(source))
            except StopIteration:
                return b"".join(chunk.text for chunk in held) + following()
            except OSError as error:
                failures.append(error)
            return b"".join(chunk.text for chunk in held)

        while chunk := held.pop(0) if held else next(source, None):
            yield chunk, self._entries_of(chunk.text, lines_ahead)
        if failures:
            raise failures[0]

    def skip(self, note: TimeNote) -> None:
        """Pass a block by its note, which must apply."""
        self.has_text = True
        self.passed += note.passed
        if not note.entries:
            return
        shift = self._turns_before(note)
        first, last = (
            (tag, value + shift * (tag & CALENDAR_MASK == YEARLESS))
            for tag, value in (note.first, note.last)
        )
        self._add(first, last, note.entries, note.rows)
        self.strictness = note.strictness
        if note.last_yearless != NONE:
            self.yearless = note.last_yearless + shift

    def rows_of(self, note: TimeNote) -> Rows:
        """The rows of the next block's note, with the turns of the year before that block."""
        shift = self._turns_before(note)
        return [
            (tag, count, least + shift, greatest + shift)
            if tag & CALENDAR_MASK == YEARLESS
            else (tag, count, least, greatest)
            for tag, count, least, greatest in note.rows
        ]

    def _turns_before(self, note: TimeNote) -> int:
        first: int = note.first_yearless
        return 0 if first == NONE else stamps.with_turns(self.yearless, first) - first

    def _entries_of(self, text: bytes, lines_ahead: Callable[[], bytes]) -> bytes:
        above = ENTRY.pack(0, *self.last) if self.last else NO_ENTRY
        state, passed = (self.strictness, self.yearless), 0
        if self._field_values:
            values = self._field_values(text)
            entries, state = kernel.entries_by_field(text, values, self._eol, state)
        else:
            rules = (len(text), self._format, self._eol, state)
            entries, state, passed, is_undecided = kernel.entries(text, *rules)
            if is_undecided and (ahead := lines_ahead()):
                entries, state, passed, _ = kernel.entries(text + ahead, *rules)
        self.strictness, self.yearless = state
        self.has_text |= bool(text)
        self.passed += passed
        if entries:
            first, last = ENTRY.unpack_from(entries)[1:], ENTRY.unpack(entries[-ENTRY.size :])[1:]
            rows = stamps.ROW.iter_unpack(kernel.calendars(entries))
            self._add(first, last, len(entries) // ENTRY.size, rows)
        return above + entries

    def _add(
        self,
        first: tuple[int, int],
        last: tuple[int, int],
        entries: int,
        rows: Iterable[tuple[int, int, int, int]],
    ) -> None:
        self.first, self.last = self.first or first, last
        self.entries += entries
        for tag, count, least, greatest in rows:
            if (calendar := tag & CALENDAR_MASK) >= NUMBERED:
                old = self.calendars.get(calendar, (0, least, greatest))
                self.calendars[calendar] = old[0] + count, min(old[1], least), max(old[2], greatest)
