"""The intervals of a histogram, which follow the local clock. Times are in seconds here."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone
from itertools import islice

from bwzip.search.times.zones import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

AUTO_ROWS = 60

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_LONGEST_STEP = 10_000 * 366 * 86400

# The steps that `auto` tries. After the last it doubles.
_ROUND_STEPS = "1s 2s 5s 10s 15s 30s 1m 2m 5m 10m 15m 30m 1h 2h 3h 6h 12h 1d 2d 7d 14d 30d 90d 365d"

# A start outside the years that `datetime` has is shown as the nearest one that it has.
_EARLIEST, _LATEST = -62135596800, 253402300799


def parse_step(step: str | timedelta) -> int | None:
    """Seconds, or None for `auto`."""
    if step == "auto":
        return None
    seconds = 0.0
    if isinstance(step, timedelta):
        seconds = step.total_seconds()
    elif not isinstance(step, str):
        raise TypeError("a step must be a str or a timedelta")
    elif step[-1:] in _UNITS and step.isascii() and step[:-1].replace(".", "", 1).isdigit():
        seconds = round(float(step[:-1]) * _UNITS[step[-1]], 6)
    if not 1 <= seconds <= _LONGEST_STEP or seconds % 1:
        raise ValueError(
            f"'{step}' is no step of whole seconds such as 30s, 5m, 1h or 1d, nor auto"
        )
    return int(seconds)


class Intervals:
    """One starts whenever the local clock shows a multiple of `step` since 1970."""

    def __init__(self, step: int) -> None:
        self.step = step
        self._zone = Zone()

    def start_of(self, time: int) -> int:
        east = self._zone.offset_at(time)
        start = time - (time + east) % self.step
        if self._zone.offset_at(start) == east:
            return start
        # The clocks were changed since, so the interval is longer or shorter than a step.
        return min(start + east - self._zone.offset_on_wall(start + east), time)

    def starts(self, first: int, last: int) -> Iterator[int]:
        """Those of the intervals from the one that holds `first` to the one that holds `last`."""
        start = self.start_of(first)
        while start <= last:
            yield start
            later = start + self.step
            while self.start_of(later) <= start:
                later += min(self.step, 1800)
            start = self.start_of(later)

    def label(self, start: int) -> datetime:
        east = self._zone.offset_at(start)
        wall = datetime(1970, 1, 1) + timedelta(seconds=min(max(start + east, _EARLIEST), _LATEST))
        return wall.replace(tzinfo=timezone(timedelta(seconds=east)))


def fitting(first: int, last: int, grain: int) -> Intervals:
    """The shortest round intervals of which `AUTO_ROWS` reach from one time to the other."""
    steps = [step for step in map(parse_step, _ROUND_STEPS.split()) if step and not step % grain]
    while True:
        intervals = Intervals(step := steps.pop(0))
        steps = steps or [2 * step]
        is_near = last - first <= (AUTO_ROWS + 1) * step
        if is_near and not any(
            True for _ in islice(intervals.starts(first, last), AUTO_ROWS, None)
        ):
            return intervals
