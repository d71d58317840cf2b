"""A range of time, as the user gives it and as each kind of timestamp would show it."""

from __future__ import annotations

import os
import re
import time
from bisect import bisect_left
from datetime import UTC, date, datetime, timedelta, timezone

from bwzip.text import spans

Moment = str | date | None

_MICRO = timedelta.resolution
_EPOCH = datetime(1970, 1, 1)
_LEAP_YEAR = 2000
_FAR = 1 << 62
_DAY = 86400

_AGE = re.compile(r"([0-9]{1,9})([smhdw])")
_AGE_UNITS = {"s": 1, "m": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY}
_ISO_START = re.compile(
    r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?)?"
    r" ?(?:(Z)|([-+])(\d\d)(?::?([0-5]\d))?)?)?)?",
    re.ASCII,
)

_MAX_FORMAT_SIZE = 200
_SHORTHANDS = {"T": "%H:%M:%S", "F": "%Y-%m-%d", "D": "%m/%d/%y", "R": "%H:%M", "e": "%d"}
_SHORTHANDS |= {"B": "%b", "h": "%b", "A": "%a", "k": "%H", "l": "%I"}


class TimeRange:
    """From `since` up to, but without, `until`. Each is in microseconds since 1970."""

    def __init__(self, since: Moment, until: Moment) -> None:
        self._since = -_FAR if since is None else _parse(since)
        self._until = _FAR if until is None else _parse(until)
        if self._until < self._since:
            raise ValueError("the range of time ends before it starts")

    def wanted(self, mtime: float | None) -> tuple[bytes, ...]:
        """The spans in range for stamps with a zone, without one, and without a year."""
        on_the_wall = _on_the_wall(self._since), _on_the_wall(self._until)
        yearless = _without_years(*on_the_wall, time.time() if mtime is None else mtime)
        return spans.span(self._since, self._until), spans.span(*on_the_wall), yearless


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


def _parse(moment: str | date) -> int:
    try:
        if isinstance(moment, str):
            if age := _AGE.fullmatch(moment):
                return time.time_ns() // 1000 - int(age[1]) * _AGE_UNITS[age[2]] * 10**6
            moment = _parse_iso(moment)
        elif not isinstance(moment, datetime):
            moment = datetime(moment.year, moment.month, moment.day)
        if moment.utcoffset() is None:
            return round(moment.replace(microsecond=0).timestamp()) * 10**6 + moment.microsecond
        return (moment - _EPOCH.replace(tzinfo=UTC)) // _MICRO
    except (ValueError, OverflowError):
        problem = "is no time such as 2026-03-01, '2026-03-01 10:15' or 12h"
        raise ValueError(f"'{moment}' {problem}") from None
    except AttributeError:
        raise TypeError("a time must be a str, a date or a datetime") from None


def _parse_iso(text: str) -> datetime:
    if not (found := _ISO_START.fullmatch(text)):
        raise ValueError(text)
    *fields, fraction, utc, sign, hours, minutes = found.groups()
    year, month, day, hour, minute, second = (
        int(field or int(at < 3)) for at, field in enumerate(fields)
    )
    east = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    zone = timezone(-east if sign == "-" else east) if utc or sign else None
    return datetime(
        year, month, day, hour, minute, second, int((fraction or "").ljust(6, "0")[:6]), zone
    )


def _on_the_wall(micros: int) -> int:
    """The first local time that is not before this moment. A repeated hour counts as its first."""
    seconds, fraction = divmod(micros, 10**6)

    def moment_of(wall: int) -> int:
        return int((_EPOCH + timedelta(seconds=wall)).timestamp())

    try:
        wall = seconds + time.localtime(seconds).tm_gmtoff
        if moment_of(wall) < seconds:
            later = range(wall, wall + _DAY)
            return later[bisect_left(later, seconds, key=moment_of)] * 10**6
        return wall * 10**6 + fraction
    except (ValueError, OverflowError, OSError):
        return micros  # So far away that the zone cannot matter.


def _without_years(since: int, until: int, mtime: float) -> bytes:
    """A stamp is of the latest year that puts it before the day after the file's last change."""
    end = datetime.fromtimestamp(min(max(mtime, _DAY), 1 << 36) + _DAY)
    turn = end.replace(year=_LEAP_YEAR)
    found = []
    for year, low, high in (
        (end.year, datetime(_LEAP_YEAR, 1, 1), turn),
        (end.year - 1, turn, datetime(_LEAP_YEAR + 1, 1, 1)),
    ):
        start, stop = max(_in_leap_year(since, year), low), min(_in_leap_year(until, year), high)
        found.append(
            spans.span(*((edge - datetime(_LEAP_YEAR, 1, 1)) // _MICRO for edge in (start, stop)))
        )
    return b"".join(found)


def _in_leap_year(wall: int, year: int) -> datetime:
    """The same day and time; or an end of the leap year, if it lies outside `year`."""
    if wall >= (datetime(year + 1, 1, 1) - _EPOCH) // _MICRO:
        return datetime(_LEAP_YEAR + 1, 1, 1)
    wall = max(wall, (datetime(year, 1, 1) - _EPOCH) // _MICRO)
    return (_EPOCH + wall * _MICRO).replace(year=_LEAP_YEAR)
