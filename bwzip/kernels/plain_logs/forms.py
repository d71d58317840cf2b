"""The twin of `logs/forms.c`: a pattern for each shape of date, and then the clock and its zone."""

import re
from datetime import date
from typing import NamedTuple

from bwzip.kernels import stamps
from bwzip.kernels.stamps import DATED, DAY, NUMBERED, SECOND, YEARLESS


class Stamp(NamedTuple):
    tag: int
    value: int
    size: int


UTC = stamps.HAS_OFFSET | 86400 << stamps.ZONE_SHIFT
MONTHS = (
    "january february march april may june july august september october november december"
).split()
WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()

_ZONE_NAMES = (
    "utc gmt cet cest est edt cst cdt mst mdt pst pdt bst ist jst kst eet eest wet west met mest "
    "msk msd hst hdt akst akdt ast adt nst ndt aest aedt acst acdt awst awdt nzst nzdt hkt sgt "
    "pkt idt sast cat eat wat wib wita wit sst chst brt brst art clt clst cot vet uyt pyt ict "
    "myt pht npt irst irdt gst trt mez mesz uct"
).split()
_EASTERN = ["上午", "下午", "午前", "午後", "오전", "오후"]

_SECONDS, _FRACTION, _DOTTED, _JOINED, _UNPADDED = 1, 2, 4, 8, 16


def _compiled(pattern: str) -> re.Pattern[bytes]:
    return re.compile(pattern.encode())


def _shortened(names: list[str]) -> str:
    starts = (name[:size] for name in names for size in range(3, len(name) + 1))
    return f"(?i:{'|'.join(starts)})(?![A-Za-z])"


_BLANKS = r"[ \t]{1,3}+"
_GAP = rf",?+{_BLANKS}(?:- |at |@ )?+"
_DAY, _YEAR, _RECENT = r"(?P<d>\d\d?+)(?!\d)", r"(?P<Y>\d{4})(?!\d)", r"(?=19|20)"
_MONTH = f"(?P<m>{_shortened(MONTHS)})"
_YEAR_FIRST = rf"{_YEAR}(?P<mark>[-/.])(?P<m>\d\d?+|{_shortened(MONTHS)})(?P=mark){_DAY}"
_MONTH_DAY = rf"{_MONTH}\.?+{_BLANKS}{_DAY}(?i:st|nd|rd|th)?+{_GAP}"
_DAY_MONTH = rf"{_DAY}(?P<mark>[-/. ]){_MONTH}(?P=mark)(?P<Y>\d{{4}}|(?<! )\d\d)(?!\d)"
_NUMBERS = rf"{_DAY}(?P<mark>[-/.])(?P<m>\d\d?+)(?P=mark)(?P<Y>\d\d|{_RECENT}\d{{4}})(?!\d)"
_MMDD = r"(?P<m>\d\d)(?P<d>\d\d)"
_EIGHT = rf"{_RECENT}(?P<Y>\d{{4}}){_MMDD}"

# Each date with what joins it to the clock, its calendar, and the rules for that clock.
_DATES = [
    (_compiled(pattern), calendar, rules)
    for pattern, calendar, rules in [
        (rf"{_YEAR_FIRST}(?:[Tt]|{_GAP})", DATED, 0),
        (rf"{_YEAR_FIRST}-", DATED, _SECONDS | _DOTTED),
        (rf"(?<![-._A-Za-z]){_YEAR_FIRST}[_:]", DATED, _SECONDS),
        (rf"(?<![-._/]){_EIGHT}(?:[T-]|{_BLANKS})", DATED, _SECONDS | _JOINED | _UNPADDED),
        (rf"{_RECENT}{_YEAR} {_MONTH_DAY}", DATED, _SECONDS),
        (rf"(?:{_RECENT}\d{{4}} )?{_MONTH}(?P<mark>[-/]){_DAY}(?P=mark){_YEAR}{_GAP}", DATED, 0),
        (rf"{_MONTH_DAY}{_YEAR}{_GAP}", DATED, 0),
        (_MONTH_DAY, YEARLESS, _SECONDS),
        (rf"{_NUMBERS}{_GAP}", NUMBERED, 0),
        (rf"{_NUMBERS}[-:]", NUMBERED, _SECONDS),
        (rf"{_DAY_MONTH}:", DATED, _SECONDS),
        (rf"{_DAY_MONTH}{_GAP}", DATED, 0),
        (rf"{_DAY} {_MONTH} ", YEARLESS, _SECONDS),
        (rf"[IWEF]{_EIGHT} ", DATED, _SECONDS | _FRACTION),
        (rf"[IWEF]{_MMDD} ", YEARLESS, _SECONDS | _FRACTION),
    ]
]
_OPENING_DATES = [
    (_compiled(rf"{_EIGHT}(?=\d{{6}}(?!\d))"), DATED, _JOINED),
    (_compiled(rf"(?P<Y>\d\d){_MMDD}{_BLANKS}"), DATED, _SECONDS | _JOINED),
    (_compiled(r"(?P<m>\d\d)-(?P<d>\d\d) "), YEARLESS, _SECONDS | _FRACTION),
]
_DATES_ALONE = [_compiled(_YEAR_FIRST), _compiled(_EIGHT)]

_WEEKDAY = _compiled(rf"{_shortened(WEEKDAYS)},?+{_BLANKS}")
_EASTERN_HALF = _compiled(f"({'|'.join(_EASTERN)}) ?")
_DOTTED_CLOCK = _compiled(
    r"(\d\d)\.(\d\d)\.(\d\d)[.:](\d{1,18})(?:([-+]\d{3})(?![A-Za-z\d]))?",
)
_JOINED_CLOCK = _compiled(r"(\d\d)(\d\d)(\d\d)(?!\d)")
_CLOCKS = [_compiled(rf"(\d\d?):({n})(?!\d)(?::({n})(?!\d)|(?!:\d))") for n in (r"\d\d", r"\d\d?")]
_FRACTIONS = [_compiled(rf"[.,](\d{{1,18}})|:({n})(?!\d)") for n in (r"\d{3}", r"\d{1,3}")]
_HALF = _compiled(
    r"(?: |\xe2\x80\xaf|\xc2\xa0)?+"
    rf"(?:([AaPp])(?i:\.m\.|m(?![\w=]|[-.][A-Za-z]))|({'|'.join(_EASTERN)}))"
)
_OFFSET = _compiled(r"[-+](\d{4}|\d\d?)(?!\d)((?<!\d{4}):\d\d(?!\d))?+(?![A-Za-z\d%]|\.\d)")
_ZULU = _compiled(r'[Zz](?![A-Za-z\d])| Z(?![^\x00- \]"])')
_REGION = _compiled(
    r"(?=[A-Z][^A-Z])(?i:africa|america|asia|atlantic|australia|europe|indian|pacific)/[A-Z]"
)
_NAME = _compiled(r"[A-Z][A-Za-z]{1,3}[A-Z](?![\w=])")
_EPOCH = _compiled(r"([12]\d{9})((?:\d{3}){0,3})(?![A-Za-z\d])(?:\.(\d{1,18}))?")
_FLOAT = _compiled(r"([12])\.(\d{1,18})[eE](?:\+09|9)(?![A-Za-z\d])")


def millionths(digits: str | bytes) -> int:
    return int(digits[:6] or 0) * SECOND // int(10 ** len(digits[:6]))


def month_of(written: str) -> int:
    if written.isdigit():
        return int(written)
    return 1 + [name[:3] for name in MONTHS].index(written[:3].lower())


def count_days(year: int, month: int, day: int) -> int | None:
    try:
        return (date(year, month, day) - date(1970, 1, 1)).days
    except ValueError:
        return None


def day_number(calendar: int, year: int, month: int, day: int) -> int | None:
    if calendar == NUMBERED:
        numbers = (year * 100 + month) * 100 + day
        readings = (count_days(*stamps.in_order(numbers, order)) for order in stamps.ORDERS)
        return numbers if any(days is not None for days in readings) else None
    days = count_days(2000 if calendar == YEARLESS else year, month, day)
    if calendar == YEARLESS and days is not None:
        return days - (date(2000, 1, 1) - date(1970, 1, 1)).days
    return days


def time_of_day(hour: int, minute: int, second: int, micros: int) -> int | None:
    if hour > 23 or minute > 59 or second > 60:
        return None
    return (hour * 3600 + minute * 60 + min(second, 59)) * SECOND + micros


def zone_of(written: str) -> int:
    """The part of a tag for a name or an offset."""
    if written[0] in "+-":
        hours, _, minutes = written[1:].partition(":")
        east = int(hours[:2]) * 3600 + int(minutes or hours[2:] or 0) * 60
        return UTC + ((-east if written[0] == "-" else east) << stamps.ZONE_SHIFT)
    if written.upper() in ("UTC", "GMT", "Z", "UT", "UCT"):
        return UTC
    letters = sum((ord(letter) & 31) << 5 * at for at, letter in enumerate(reversed(written)))
    return stamps.HAS_NAME | letters << stamps.ZONE_SHIFT


class _Cursor:
    """Reads what follows a date. `zone` is the part of a tag that it has found."""

    def __init__(self, line: bytes, at: int) -> None:
        self.line, self.at, self.zone = line, at, 0

    def take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        if found := pattern.match(self.line, self.at):
            self.at = found.end()
        return found

    def skip(self, *choices: bytes) -> bool:
        is_there = self.line.startswith(choices, self.at)
        self.at += is_there
        return is_there

    def clock(self, rules: int, needs_capitals: bool) -> int | None:
        eastern = self.take(_EASTERN_HALF)
        if rules & _DOTTED and (found := self.take(_DOTTED_CLOCK)):
            self.zone = UTC + (int(found[5]) * 60 << stamps.ZONE_SHIFT) if found[5] else 0
            return time_of_day(int(found[1]), int(found[2]), int(found[3]), millionths(found[4]))
        is_unpadded = bool(rules & _UNPADDED)
        found = self.take(_JOINED_CLOCK) if rules & _JOINED else None
        found = found or self.take(_CLOCKS[is_unpadded])
        if not found or (rules & _SECONDS and not found[3]):
            return None
        micros = 0
        if found[3] and (fraction := self.take(_FRACTIONS[is_unpadded])):
            micros = millionths(fraction[1]) if fraction[1] else int(fraction[2]) * 1000
        elif rules & _FRACTION:
            return None
        half = _EASTERN.index(eastern[1].decode()) % 2 if eastern else self._half(needs_capitals)
        hour = int(found[1])
        if half is not None and hour <= 12:
            hour = hour % 12 + 12 * half
        self._take_zone(has_seconds=bool(found[3]))
        return time_of_day(hour, int(found[2]), int(found[3] or 0), micros)

    def last_year(self, has_weekday: bool) -> int | None:
        ahead = _Cursor(self.line, self.at)
        ahead.zone = self.zone
        if not ahead.skip(b" "):
            return None
        if has_weekday and not ahead.zone and ahead._name(is_any=True) and not ahead.skip(b" "):
            return None
        found = ahead.take(re.compile(rb"\d{4}(?![A-Za-z\d])"))
        if not found or not (
            has_weekday or re.match(rb"(?:199|20[0-3])\d(?![-/])", self.line[found.start() :])
        ):
            return None
        if not ahead.zone:
            ahead._take_zone(has_seconds=False)
        self.at, self.zone = ahead.at, ahead.zone
        return int(found[0])

    def _half(self, needs_capitals: bool) -> int | None:
        found = _HALF.match(self.line, self.at)
        if not found or (needs_capitals and found[1] and found[1].islower()):
            return None
        self.at = found.end()
        return found[1] in b"Pp" if found[1] else _EASTERN.index(found[2].decode()) % 2

    def _take_zone(self, has_seconds: bool) -> None:
        if self.take(_ZULU):
            self.zone = UTC
            return
        start = self.at
        is_spaced = self.skip(b" ")
        if self._offset(is_certain=has_seconds and not is_spaced, follows_utc=False):
            return
        is_enclosed = self.skip(b"[", b"(")
        if _REGION.match(self.line, self.at):
            self.zone = zone_of("region")
        elif self._name(is_any=False):
            self.at += is_enclosed and self.line.startswith((b"]", b")"), self.at)
            return
        self.at = start

    def _offset(self, is_certain: bool, follows_utc: bool) -> bool:
        found = _OFFSET.match(self.line, self.at)
        if not found or (len(found[1]) == 1 and not follows_utc):
            return False
        hours, minutes = int(found[1][:2]), int((found[2] or b"")[1:] or found[1][2:] or 0)
        is_real = hours <= (14 if found[0][:1] == b"+" else 12) and minutes in (0, 15, 30, 45)
        if not is_real and not (is_certain and found[2]):
            return False
        self.zone = zone_of(found[0].decode() if hours < 24 and minutes < 60 else "offset")
        self.at = found.end()
        return True

    def _name(self, is_any: bool) -> bool:
        start = self.at
        if (found := self.take(_NAME)) and (is_any or found[0].lower().decode() in _ZONE_NAMES):
            if self._offset(is_certain=False, follows_utc=zone_of(found[0].decode()) == UTC):
                return True
            if not re.match(rb"[-/.][A-Za-z\d]", self.line[self.at : self.at + 2]):
                self.zone = zone_of(found[0].decode())
                return True
        self.at = start
        return False


def read_date_and_clock(line: bytes, start: int) -> Stamp | None:
    weekday = _WEEKDAY.match(line, start)
    return _read(line, start, weekday.end() if weekday else start, _DATES)


def read_epoch(line: bytes, start: int) -> Stamp | None:
    if found := _FLOAT.match(line, start):
        return Stamp(UTC, int(found[1] + found[2].ljust(15, b"0")[:15]), len(found[0]))
    if found := _EPOCH.match(line, start):
        micros = int(found[1]) * SECOND + millionths(found[2] + (found[3] or b""))
        return Stamp(UTC, micros, len(found[0]))
    return None


def read_opening(line: bytes, start: int) -> Stamp | None:
    return (
        read_date_and_clock(line, start)
        or read_epoch(line, start)
        or _read(line, start, start, _OPENING_DATES)
    )


def read_value(value: bytes) -> Stamp | None:
    if stamp := read_opening(value, 0):
        return stamp
    for found in filter(None, (pattern.fullmatch(value) for pattern in _DATES_ALONE)):
        days = count_days(int(found["Y"]), month_of(found["m"].decode()), int(found["d"]))
        if days is not None:
            return Stamp(DATED, days * DAY, len(value))
    if not (number := re.fullmatch(rb"(\d{1,19})(?:\.(\d{1,18}))?", value)):
        return None
    count = len(number[1])
    seconds = count if count <= 11 else 9 + (count - 12) % 3
    fraction = millionths(number[1][seconds:] + (number[2] or b""))
    return Stamp(UTC, int(number[1][:seconds]) * SECOND + fraction, len(value))


def _read(
    line: bytes, start: int, at: int, dates: list[tuple[re.Pattern[bytes], int, int]]
) -> Stamp | None:
    """A stamp from `start` whose date, of the first of these shapes that fits, is at `at`."""
    for pattern, calendar, rules in dates:
        if not (found := pattern.match(line, at)):
            continue
        cursor = _Cursor(line, found.end())
        if (clock := cursor.clock(rules, needs_capitals=calendar == YEARLESS)) is None:
            return None
        written = found.groupdict().get("Y") or b"0"
        year = int(written)
        if len(written) == 2 and calendar == DATED:
            year = stamps.full_year(year)
        if calendar == YEARLESS and not rules & _FRACTION:
            last_year = cursor.last_year(has_weekday=at > start)
            calendar, year = (YEARLESS, 0) if last_year is None else (DATED, last_year)
        days = day_number(calendar, year, month_of(found["m"].decode()), int(found["d"]))
        size = cursor.at - start
        return None if days is None else Stamp(calendar | cursor.zone, days * DAY + clock, size)
    return None
