"""Zones: from a wall clock to UTC, and what the name of a zone means. Times are in seconds."""

from __future__ import annotations

import time
from datetime import datetime, timedelta, timezone, tzinfo

_EPOCH = datetime(1970, 1, 1)
_DAY = 86400

# The rules of a zone are asked only for years that `datetime` can shift.
_EARLIEST, _LATEST = -62_000_000_000, 253_000_000_000

# Hours east of UTC. A name with several meanings in common use, as CST and IST have, is not here.
_HOURS = {
    -10: "HST",
    -9: "AKST HDT",
    -8: "PST AKDT",
    -7: "MST PDT",
    -6: "MDT",
    -5: "EST CDT COT",
    -4: "EDT CLT VET",
    -3.5: "NST",
    -3: "ADT BRT ART CLST UYT",
    -2.5: "NDT",
    -2: "BRST",
    0: "WET",
    1: "CET MET MEZ WEST BST WAT",
    2: "CEST MEST MESZ EET SAST CAT",
    3: "EEST MSK IDT EAT TRT",
    3.5: "IRST",
    4: "MSD",
    4.5: "IRDT",
    5: "PKT",
    5.75: "NPT",
    7: "WIB ICT",
    8: "HKT SGT AWST WITA MYT PHT",
    9: "JST KST WIT AWDT",
    9.5: "ACST",
    10: "AEST CHST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}


class Zone:
    """A zone by its IANA name or offset, or with None the local one. A bad name is a ValueError."""

    def __init__(self, zone: str | tzinfo | None = None) -> None:
        if not isinstance(zone, str | tzinfo | None):
            raise TypeError("a time zone must be a str or a tzinfo")
        self._rules = _parse(zone) if isinstance(zone, str) else zone
        self.is_given = zone is not None

    def offset_on_wall(self, wall: int) -> int:
        """Seconds east when the clock shows this. An hour that is repeated counts as its first."""
        wall = min(max(wall, _EARLIEST), _LATEST)
        return wall - int(
            (_EPOCH + timedelta(seconds=wall)).replace(tzinfo=self._rules).timestamp()
        )

    def offset_at(self, moment: int) -> int:
        return self._in_force(moment)[1]

    def offset_named(self, name: str, wall: int) -> int | None:
        """What a name means: what it does in this zone about that time, or its only meaning."""
        for days in 0, -1, 1, -91, 91, -182, 182:
            used, offset = self._in_force(wall + days * _DAY)
            if used.upper() == name:
                return offset
        meanings = (hours for hours, names in _HOURS.items() if name in names.split())
        return next((int(hours * 3600) for hours in meanings), None)

    def _in_force(self, moment: int) -> tuple[str, int]:
        moment = min(max(moment, _EARLIEST), _LATEST)
        if self._rules is None:
            local = time.localtime(moment)
            return local.tm_zone, local.tm_gmtoff
        there = datetime.fromtimestamp(moment, self._rules)
        return there.tzname() or "", int((there.utcoffset() or timedelta()).total_seconds())


def _parse(name: str) -> tzinfo:
    import re

    if name.upper() in ("UTC", "GMT", "Z"):
        return timezone(timedelta())
    if found := re.fullmatch(r"(?:UTC|GMT)?([-+])([01]?[0-9]|2[0-3])(?::?([0-5][0-9]))?", name):
        east = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-east if found[1] == "-" else east)
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"'{name}' is no time zone such as Europe/Paris, UTC or +05:30") from None
