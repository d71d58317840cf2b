"""Times and formats as people type them. A moment is microseconds since 1970."""

from __future__ import annotations

import os
import re
import time
from datetime import UTC, date, datetime, timedelta

from bwzip.kernels import logs as kernel
from bwzip.kernels import stamps
from bwzip.kernels.stamps import DAY, SECOND
from bwzip.search.times.clock import FAR, Clock, NoTimesError
from bwzip.search.times.zones import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.search.times.clock import Calendars

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_UNIT = "s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:(?:ou)?rs?)?|d(?:ays?)?|w(?:eeks?)?"
_AMOUNT = rf"([0-9]{{1,18}}) ?({_UNIT})"
_DURATION = rf"(?:{_AMOUNT} ?)+"
_DAYS_AGO = {"today": 0, "yesterday": 1, "tomorrow": -1}
_CLOCK = r"([0-9]{1,2})((?::[0-9]{2}){0,2}(?:[.,][0-9]+)?)(.*)"

# The start of an ISO time: its date, its clock and its zone.
_ISO_START = (
    r"([0-9]{4})(?:[-/]([0-9]{1,2})(?:[-/]([0-9]{1,2})"
    r"(?:[T_ ]([0-9]{2})(?::([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?)?)?"
    r" ?(Z|[-+][0-9]{2}(?::?[0-5][0-9])?)?)?)?"
)

_MAX_FORMAT_SIZE = 200
_SHORTHANDS = {"T": "%H:%M:%S", "F": "%Y-%m-%d", "D": "%m/%d/%y", "R": "%H:%M", "e": "%d"}
_SHORTHANDS |= {"B": "%b", "h": "%b", "A": "%a", "k": "%H", "l": "%I"}

_EXAMPLES = "2026-03-01, '2026-03-01 10:15', 14:00, yesterday or 12h"


class Typed:
    """Reads typed times. They are local, but a name such as CST may be one that `zone` uses."""

    def __init__(self, format: bytes | None, zone: Zone, year: int | None) -> None:
        self._format = format
        self._zone = zone
        self._year = year
        self._now = time.time_ns() // 1000

    def moment(self, given: str | date, since: int | None = None) -> int:
        """`since` is what a time such as +10m counts from."""
        if not isinstance(given, str):
            return _of_date(given)
        text = given.strip().strip("[]\"'")
        if text.startswith("+") and (length := duration(text[1:])) is not None:
            if since is None:
                raise ValueError(f"'{given}' counts from --since, so it serves only as --until")
            return min(since + length, FAR)
        try:
            found = self._relative(text.lower())
            found = self._written(text) if found is None else found
        except NoTimesError:
            problem = "leaves its zone or the order of its date open"
            raise ValueError(f"'{given}' {problem}; write it as 2026-03-01T10:15+01:00") from None
        if found is None:
            raise ValueError(f"'{given}' is no time such as {_EXAMPLES}")
        return min(max(found, -FAR), FAR)

    def _relative(self, text: str) -> int | None:
        if text == "now":
            return self._now
        if found := re.fullmatch(r"@(-?)([0-9]{1,18})(?:\.([0-9]+))?", text):
            return int(found[1] + found[2] + (found[3] or "").ljust(6, "0")[:6])
        age = duration(re.sub(r"^an? ", "1 ", text.removeprefix("-").removesuffix(" ago")))
        return None if age is None else self._now - age

    def _written(self, text: str) -> int | None:
        if self._format:
            line = os.fsencode(text)
            start = (stamps.OPEN, stamps.NONE)
            if entries := kernel.entries(line, len(line), self._format, 10, start)[0]:
                return self._time_of(*stamps.ENTRY.unpack_from(entries)[1:])
        line = os.fsencode(_completed(self._with_day(text)))
        if line.startswith(b"0000-"):
            return -FAR
        if (stamp := kernel.read_stamp(line)) is None:
            return None
        # JavaScript and Go repeat the zone after its offset, and Java adds the region.
        repeated = rb"(?: [A-Z]{2,5}| [-+][0-9]+| \([^)]*\)|\[[\w/+-]+\]?)?"
        is_whole = re.fullmatch(repeated if stamp[0] & stamps.HAS_OFFSET else b"", line[stamp[2] :])
        return self._time_of(*stamp[:2]) if is_whole else None

    def _with_day(self, text: str) -> str:
        """Writes out the date of 'yesterday', '14:00' and 'yesterday 2pm'."""
        word, _, rest = text.partition(" ")
        ago = _DAYS_AGO.get(word.lower())
        clock = re.fullmatch(_CLOCK, text if ago is None else rest or "0:00")
        if not clock or not (clock[2].startswith(":") or clock[3].strip().lower() in ("am", "pm")):
            return text
        day = date.fromtimestamp(self._now // SECOND) - timedelta(ago or 0)
        return f"{day} {clock[1]:0>2}{clock[2] or ':00'}{clock[3]}"

    def _time_of(self, tag: int, value: int) -> int:
        zone = self._zone if tag & stamps.HAS_NAME else Zone()
        return Clock(zone, self._year, None, _Alone(tag, value)).time_of(tag, value)


class _Alone:
    """The outlook of a stamp that has no others round it."""

    def __init__(self, tag: int, value: int) -> None:
        self._tag, self._value = tag, value

    def last_yearless(self, is_needed: bool) -> int:
        return self._value

    def calendars(self, is_enough: Callable[[Calendars], bool]) -> Calendars:
        rows = kernel.calendars(stamps.ENTRY.pack(0, self._tag, self._value))
        return {row[0]: row[1:] for row in stamps.ROW.iter_unpack(rows)}


def duration(text: str) -> int | None:
    """Microseconds, from 90m, 1h30m or '2 hours'."""
    if not re.fullmatch(_DURATION, text):
        return None
    return SECOND * sum(int(size) * _SECONDS[unit[0]] for size, unit in re.findall(_AMOUNT, text))


def parse_format(format: str) -> bytes:
    """With only the directives that the kernel knows."""
    plain = re.sub("%(.)", lambda found: _SHORTHANDS.get(found[1], found[0]), format)
    used = [letter for letter in re.findall("%(.?)", plain, re.DOTALL) if letter != "%"]
    if unknown := [letter for letter in used if letter not in list("YymdjHIMSfspbazZ")]:
        raise ValueError(f"the time format cannot hold %{unknown[0]}")
    if len(set(used)) < len(used) or len(plain.encode(errors="replace")) > _MAX_FORMAT_SIZE:
        raise ValueError("the time format is too long, or holds a field twice")
    if not ({"s", "j"} & set(used) or ("d" in used and {"m", "b"} & set(used))):
        raise ValueError("the time format needs a month and a day, %j or %s")
    return os.fsencode(re.sub(r"[ \t]+", " ", plain))


def _completed(text: str) -> str:
    """The start of an ISO time as a whole stamp. Any other text stays as it is."""
    if not (found := re.fullmatch(_ISO_START, text, re.IGNORECASE)):
        return text
    year, month, day, hour, minute, second, zone = found.groups("")
    if zone[1:]:
        zone = f"{zone[:3]}:{zone[3:].lstrip(':') or '00'}"
    clock = f"{hour or '00'}:{minute or '00'}:{(second or '00')[:9]}"
    return f"{year}-{month or 1}-{day or 1}T{clock}{zone}"


def _of_date(given: date) -> int:
    if not isinstance(given, date):
        raise TypeError("a time must be a str, a date or a datetime")
    if not isinstance(given, datetime):
        given = datetime(given.year, given.month, given.day)
    wall = (given.replace(tzinfo=UTC) - datetime(1970, 1, 1, tzinfo=UTC)) // timedelta.resolution
    if (east := given.utcoffset()) is not None:
        return wall - east // timedelta.resolution
    if given.fold and abs(wall) < 100_000 * DAY:
        return round(given.replace(microsecond=0).timestamp()) * SECOND + given.microsecond
    return wall - Zone().offset_on_wall(wall // SECOND) * SECOND
