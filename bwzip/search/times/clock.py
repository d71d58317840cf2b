"""Makes times of one file's stamps, by supplying what they leave out: zone, year and order."""

from __future__ import annotations

import time
from datetime import date

from bwzip.kernels import stamps
from bwzip.kernels.stamps import CALENDAR_MASK, DAY, NUMBERED, ORDERS, ORDINAL, SECOND, YEARLESS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping
    from typing import Protocol

    from bwzip.search.times.zones import Zone

    # For each calendar, how many stamps there are, and the least and the greatest value.
    Calendars = Mapping[int, tuple[int, int, int]]

    class Outlook(Protocol):
        """What only later lines can tell. Asking may read the rest of the file."""

        def last_yearless(self, is_needed: bool) -> int | None:
            """The value of the last stamp without a year. Unless it `is_needed`, perhaps None."""

        def calendars(self, is_enough: Callable[[Calendars], bool]) -> Calendars:
            """Those of the whole file, or of as much of it as `is_enough`."""


FAR = 1 << 62

_EPOCH_DAY = date(1970, 1, 1).toordinal()
_LEAP_DAY = 59  # counted from 0
_QUARTER = 900 * SECOND  # Zones change their offset at whole quarters of an hour.
_LONGEST_CHANGE = 3 * 3600 * SECOND

# An order that makes a log this many times as long as another does, and about a year, is wrong.
_LONGEST_RIVAL = 20


class NoTimesError(OSError):
    """The lines have no times, or leave doubt about them."""


class Clock:
    """`year` is that of the last stamp without one. Otherwise the file's `mtime` tells it.

    Without an `outlook` it can be asked only about DATED stamps.
    """

    def __init__(
        self, zone: Zone, year: int | None, mtime: float | None, outlook: Outlook | None
    ) -> None:
        self._zone = zone
        self._year = year
        self._mtime = mtime
        self._outlook = outlook
        self._order: int | None = None
        self._first_year: int | None = None  # The year of the first stamp that has none.
        self._guesses_from: int | None = None  # Its day, if the last one is out of reach.

    def rule_for(self, tag: int, value: int) -> tuple[int, int, int]:
        """A span of values round this one, and what makes times of them."""
        day = value // DAY
        shift = (self._day_from_1970(tag & CALENDAR_MASK, day) - day) * DAY
        low, size = day * DAY, DAY
        east = self._east(tag, low + shift)
        if not tag & stamps.HAS_OFFSET and east != self._east(tag, low + shift + DAY - SECOND):
            low, size = value - value % _QUARTER, _QUARTER
            east = self._east(tag, low + shift)
        return low, low + size, shift - east * SECOND

    def time_of(self, tag: int, value: int) -> int:
        return value + self.rule_for(tag, value)[2]

    def bounds(self, rows: Iterable[tuple[int, int, int, int]]) -> tuple[int, int]:
        """Times between which all the stamps of a note's rows lie."""
        least, greatest = FAR, -FAR
        for tag, _, low, high in rows:
            calendar = tag & CALENDAR_MASK
            if calendar == NUMBERED or (calendar in ORDERS and calendar != self._chosen_order()):
                continue
            first, last = self.time_of(tag, low), self.time_of(tag, high)
            if abs(last - first - (high - low)) > 100 * DAY:
                return -FAR, FAR  # Some of them were put back by a year.
            if not tag & stamps.HAS_OFFSET and high - low > SECOND:
                # A time that a change of the clocks has skipped lies after some greater ones.
                reach = min(_LONGEST_CHANGE, high - low)
                first = min(first, self.time_of(tag, low + reach) - reach)
                last = max(last, self.time_of(tag, high - reach) + reach)
            least, greatest = min(least, first), max(greatest, last)
        return least, greatest

    def _east(self, tag: int, wall: int) -> int:
        if tag & stamps.HAS_OFFSET:
            return stamps.offset_of(tag)
        name = stamps.name_of(tag) if tag & stamps.HAS_NAME else ""
        if not name or (name == "REGION" and self._zone.is_given):
            return self._zone.offset_on_wall(wall // SECOND)
        if name == "REGION":
            raise NoTimesError(
                "its stamps name a region, as in Europe/Paris; give it as --time-zone"
            )
        if name == "OFFSET":
            raise NoTimesError("a stamp has an offset that cannot be; give --time-format")
        if (east := self._zone.offset_named(name, wall // SECOND)) is None:
            raise NoTimesError(
                f"the zone {name} of its stamps has no certain meaning; give a --time-zone that "
                "uses that name"
            )
        return east

    def _day_from_1970(self, calendar: int, day: int) -> int:
        if calendar in (YEARLESS, ORDINAL):
            return self._with_year(calendar, day)
        if calendar != NUMBERED:
            return day
        try:
            return _count_days(*stamps.in_order(day, self._chosen_order()))
        except ValueError:
            raise NoTimesError(_MIXED_ORDERS) from None

    def _chosen_order(self) -> int:
        if self._order is None:
            assert self._outlook
            calendars = self._outlook.calendars(lambda seen: len(_possible_orders(seen)) < 2)
            self._order = choose_order(calendars)
        return self._order

    def _with_year(self, calendar: int, day: int) -> int:
        """Years are counted back from the last stamp, and none may end after the file does."""
        if self._year:
            end = _count_days(self._year, 12, 31)
        else:
            changed = time.time() if self._mtime is None else min(max(self._mtime, 0), 1 << 36)
            end = (int(changed) + self._zone.offset_at(int(changed))) // 86400 + 1
        if self._first_year is None and self._guesses_from is None:
            assert self._outlook
            if (last := self._outlook.last_yearless(is_needed=bool(self._year))) is None:
                self._guesses_from = day
            else:
                turns, last_day = divmod(last // DAY, 366)
                self._first_year = _latest_year(calendar, last_day, end) - turns
        turns, day_of_year = divmod(day, 366)
        year = _latest_year(calendar, day_of_year, end)
        if self._first_year is not None:
            year = min(year, self._first_year + turns)
        elif self._guesses_from is not None and abs(day - self._guesses_from) > 365:
            raise NoTimesError("its stamps have no year, and span more than one; give --time-year")
        return _in_year(calendar, day_of_year, max(year, 1))


_MIXED_ORDERS = "some of its dates have the day first and some do not; give --time-format"


def choose_order(calendars: Calendars) -> int:
    """The one order in which all the NUMBERED stamps can be read."""
    if not (orders := _likely_orders(calendars)):
        raise NoTimesError(_MIXED_ORDERS)
    days = {(calendars[order][1] // DAY, calendars[order][2] // DAY) for order in orders}
    (first, last), *others = days
    if first == last and not others:  # 03/03/2026 is the same day in either order.
        return orders[0]
    if len(orders) > 1:
        readings = " or ".join(str(_date_of(calendars[order][1] // DAY)) for order in orders)
        problem = "have the day or the month first"
        if stamps.YEAR_FIRST in orders:
            problem = "have the year first or last"
        raise NoTimesError(f"its dates could {problem}, from {readings}; give --time-format")
    return orders[0]


def _possible_orders(calendars: Calendars) -> list[int]:
    count = calendars[NUMBERED][0] if NUMBERED in calendars else 0
    return [order for order in ORDERS if order in calendars and calendars[order][0] == count]


def _likely_orders(calendars: Calendars) -> list[int]:
    """Where the year may be first or last, the end that changes from day to day is no year."""
    orders = _possible_orders(calendars)
    if stamps.YEAR_FIRST not in orders:
        return orders
    lengths = {order: calendars[order][2] - calendars[order][1] for order in orders}
    longest = max(_LONGEST_RIVAL * min(lengths.values()), 300 * DAY)
    return [order for order in orders if lengths[order] <= longest]


def _count_days(year: int, month: int, day: int) -> int:
    return date(year, month, day).toordinal() - _EPOCH_DAY


def _date_of(day: int) -> date:
    return date.fromordinal(day + _EPOCH_DAY)


def _in_year(calendar: int, day_of_year: int, year: int) -> int:
    """A 29th of February in a common year becomes the 1st of March."""
    is_leap = _count_days(year, 3, 1) - _count_days(year, 2, 1) == 29
    lacks_a_day = calendar == YEARLESS and day_of_year > _LEAP_DAY and not is_leap
    return _count_days(year, 1, 1) + day_of_year - lacks_a_day


def _latest_year(calendar: int, day_of_year: int, end: int) -> int:
    year = _date_of(end).year
    return year - (_in_year(calendar, day_of_year, year) > end)
