"""The twin of `logs/entries.c`."""

from collections.abc import Iterator

from bwzip.kernels import stamps
from bwzip.kernels.plain_lines import unpack
from bwzip.kernels.plain_logs import forms
from bwzip.kernels.plain_logs.finding import find_date
from bwzip.kernels.plain_logs.standing import FIELD, HEADER, INSET, PROSE
from bwzip.kernels.stamps import CALENDAR_MASK, DAY, ENTRY, UNKNOWN, UNKNOWN_TAG

_RUN_LENGTH, _BANNER_LINES = 3, 20


class _Walk:
    def __init__(self, state: tuple[int, int]) -> None:
        self.strictness, self.yearless = state
        self.entries: list[bytes] = []
        self.passed = 0
        self.undecided: int | None = None

    def read(
        self, text: bytes, lines: list[tuple[int, int]], stop: int, format: bytes | None
    ) -> None:
        dates = [find_date(text[start:end], format) for start, end in lines]
        for number, ((start, _), date) in enumerate(zip(lines, dates, strict=True)):
            if not date or start >= stop:
                continue
            standing = date.standing
            counts = standing >= HEADER or standing >= self.strictness
            run = dates[number : number + _RUN_LENGTH]
            if not counts and all(each and each.standing == FIELD for each in run):
                counts = len(run) == _RUN_LENGTH
                self._leave_open(start, not counts)
            if not counts and self.strictness == stamps.START:
                near = dates[number + 1 : number + 1 + _BANNER_LINES]
                better = [each.standing for each in near if each and each.standing > standing]
                counts = not better or standing >= _strictness_of(better[0])
                self._leave_open(start, not better and len(near) < _BANNER_LINES)
            if counts:
                self.strictness = _strictness_of(standing)
                self.add(start, date.tag, date.value)
            else:
                self.passed += standing != INSET

    def _leave_open(self, start: int, is_open: bool) -> None:
        if is_open and self.undecided is None:
            self.undecided = start

    def add(self, start: int, tag: int, value: int) -> None:
        if tag & CALENDAR_MASK in (stamps.YEARLESS, stamps.ORDINAL):
            self.yearless = value = stamps.with_turns(self.yearless, value)
        self.entries.append(ENTRY.pack(start, tag, value))


def entries(
    text: bytes, stop: int, format: bytes | None, eol: int, state: tuple[int, int]
) -> tuple[bytes, tuple[int, int], int, bool]:
    walk = _Walk(state)
    walk.read(text, list(_lines(text, 0, len(text), eol)), stop, format)
    state = walk.strictness, walk.yearless
    return b"".join(walk.entries), state, walk.passed, walk.undecided is not None


def entries_apart(text: bytes, stretches: bytes, by_line: bool, yearless: int) -> bytes:
    found = []
    for start, stop in unpack(stretches):
        lines = list(_lines(text, start, stop, ord("\n")))
        for group in [[line] for line in lines] if by_line else [lines]:
            walk = _Walk((UNKNOWN, yearless))
            walk.read(text, group, stop, None)
            found += [ENTRY.pack(group[0][0], UNKNOWN_TAG, 0), *walk.entries]
            if walk.undecided is not None:
                found.append(ENTRY.pack(walk.undecided, UNKNOWN_TAG, 0))
    return b"".join(found)


def entries_by_field(
    text: bytes, values: bytes, eol: int, state: tuple[int, int]
) -> tuple[bytes, tuple[int, int]]:
    walk = _Walk(state)
    lines = _lines(text, 0, len(text), eol)
    for (start, _), value in zip(lines, values.split(b"\0")[:-1], strict=False):
        if stamp := forms.read_value(value):
            walk.add(start, stamp.tag, stamp.value)
    return b"".join(walk.entries), (walk.strictness, walk.yearless)


def read_stamp(text: bytes) -> tuple[int, int, int] | None:
    return forms.read_opening(text, 0)


def calendars(entries: bytes) -> bytes:
    values: dict[int, list[int]] = {}
    for _, tag, value in ENTRY.iter_unpack(entries):
        values.setdefault(tag & CALENDAR_MASK, []).append(value)
        for order in stamps.ORDERS if tag & CALENDAR_MASK == stamps.NUMBERED else ():
            if (days := forms.count_days(*stamps.in_order(value // DAY, order))) is not None:
                values.setdefault(order, []).append(days * DAY + value % DAY)
    return b"".join(stamps.ROW.pack(tag, len(v), min(v), max(v)) for tag, v in values.items())


def _strictness_of(standing: int) -> int:
    return standing - (standing > PROSE)


def _lines(text: bytes, start: int, stop: int, eol: int) -> Iterator[tuple[int, int]]:
    while start < stop:
        yield start, (start := text.find(eol, start, stop) + 1 or stop)
