"""The numbers in which the log kernels speak of stamps. docs/format-times.md describes them."""

from struct import Struct

SECOND = 10**6
DAY = 86400 * SECOND
LEAP_YEAR_LENGTH = 366 * DAY

# Stands for a time or a value where there is none.
NONE = -(1 << 63)

DATED, YEARLESS, ORDINAL, NUMBERED, DAY_FIRST, MONTH_FIRST, YEAR_FIRST = range(7)
ORDERS = (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)
CALENDAR_MASK, HAS_OFFSET, HAS_NAME, ZONE_SHIFT = 7, 8, 16, 8
UNKNOWN_TAG = -1

OPEN, LOOSE, HEADED, STRICT, UNKNOWN, START = range(6)

ENTRY = Struct("3q")  # the start of a line, a tag and a value
MARK = Struct("2q")  # a place in a text, and the time from there on
ROW = Struct("4q")  # a tag, a count, and the least and greatest value
UNIT = Struct("3q")  # a time, where a text stops, and whether it is joined to the last


def offset_of(tag: int) -> int:
    """Seconds east of UTC, for a tag that HAS_OFFSET."""
    return (tag >> ZONE_SHIFT) - 86400


def name_of(tag: int) -> str:
    """The zone's name in capitals, for a tag that HAS_NAME."""
    letters = (tag >> ZONE_SHIFT + shift & 31 for shift in range(25, -1, -5))
    return "".join(chr(64 + letter) for letter in letters if letter)


def with_turns(last: int, value: int) -> int:
    """The value of a stamp without a year, plus a leap year for each turn of the year so far.

    `last` is the same for the stamp before. `count_turns` in `logs/entries.c` gives the reasons.
    """
    if last == NONE:
        return value
    step = value - last % LEAP_YEAR_LENGTH
    return last + step + LEAP_YEAR_LENGTH * ((step < -183 * DAY) - (step > 300 * DAY))


def in_order(numbers: int, order: int) -> tuple[int, int, int]:
    """The year, month and day that a NUMBERED date has in this order."""
    first, second, third = numbers % 100, numbers // 100 % 100, numbers // 10000
    year, month, day = {
        DAY_FIRST: (third, second, first),
        MONTH_FIRST: (third, first, second),
        YEAR_FIRST: (first, second, third),
    }[order]
    return full_year(year), month, day


def full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year < 69 else 1900)
