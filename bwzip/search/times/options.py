"""What the user has said about times: how to read them, and which are wanted."""

from __future__ import annotations

import os
from operator import index

from bwzip.search.times.clock import FAR
from bwzip.search.times.zones import Zone

TYPE_CHECKING = False
if TYPE_CHECKING:
    from datetime import date, tzinfo

    Moment = str | date | None


class Times:
    """It can be pickled. A bad argument raises ValueError.

    The range is from `since` up to, but without, `until`, in microseconds since 1970.
    """

    def __init__(
        self,
        since: Moment = None,
        until: Moment = None,
        time_format: str | None = None,
        time_zone: str | tzinfo | None = None,
        time_year: int | None = None,
        time_field: str | bytes | None = None,
    ) -> None:
        self.zone = Zone(time_zone)
        self.year = None if time_year is None else index(time_year)
        self.field = None if time_field is None else os.fsencode(time_field)
        if self.year is not None and not 1000 <= self.year <= 9998:
            raise ValueError("the year of the stamps must be written in full, as in 2026")
        if self.field == b"":
            raise ValueError("the time field needs a name")
        self.format: bytes | None = None
        self.since, self.until = -FAR, FAR
        self.has_range = since is not None or until is not None
        if self.has_range or time_format is not None:
            self._read_typed(since, until, time_format)

    @property
    def follows_notes(self) -> bool:
        """Whether stamps are found in the way that the notes of times assume."""
        return self.format is None and self.field is None

    def _read_typed(self, since: Moment, until: Moment, format: str | None) -> None:
        from bwzip.search.times import moments

        self.format = None if format is None else moments.parse_format(format)
        typed = moments.Typed(self.format, self.zone, self.year)
        if since is not None:
            self.since = typed.moment(since)
        if until is not None:
            self.until = typed.moment(until, None if since is None else self.since)
        if self.until < self.since:
            raise ValueError("the range of time ends before it starts")
