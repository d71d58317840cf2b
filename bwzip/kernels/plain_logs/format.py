"""The twin of `logs/format.c`."""

import re
from functools import cache

from bwzip.kernels import stamps
from bwzip.kernels.plain_logs import forms
from bwzip.kernels.stamps import DAY, SECOND

_OFFSET = r"[Zz]|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?+"


def _short_or_full(names: list[str]) -> str:
    return "(?i:" + "|".join(f"{name[:3]}(?:{name[3:]})?" for name in names) + ")"


_DIRECTIVES = {
    "Y": r"\d{4}",
    "y": r"\d\d",
    "m": r"1[0-2]|0?[1-9]",
    "d": r" ?+(?:3[01]|[12]\d|0?[1-9])",
    "j": r"36[0-6]|3[0-5]\d|[12]\d\d|0?[1-9]\d|0{0,2}[1-9]",
    "H": r" ?+(?:2[0-3]|[01]?\d)",
    "I": r" ?+(?:1[0-2]|0?[1-9])",
    "M": r"[0-5]?\d",
    "S": r"60|[0-5]?\d",
    "f": r"\d++",
    "s": r"\d{10}|\d{9}|\d{13}",
    "p": "(?i:[ap]m)",
    "b": _short_or_full(forms.MONTHS),
    "a": _short_or_full(forms.WEEKDAYS),
    "z": _OFFSET,
    "Z": rf"[A-Z]{{1,5}}+|{_OFFSET}",
}


def find_formatted(line: bytes, format: bytes) -> tuple[int, int, int] | None:
    """Where the leftmost stamp starts, its tag and its value."""
    at = 0
    while found := _pattern(format).search(line, at):
        if stamp := _stamp_of({key: part.decode() for key, part in found.groupdict(b"").items()}):
            return found.start(), *stamp
        at = found.start() + 1
    return None


@cache
def _pattern(format: bytes) -> re.Pattern[bytes]:
    def translate(part: re.Match[str]) -> str:
        if part[1] in _DIRECTIVES:
            return f"(?P<{part[1]}>{_DIRECTIVES[part[1]]})"
        return "[ \t]++" if part[0] == " " else re.escape(part[0][-1])

    source = re.sub("%(.)|.", translate, format.decode("latin-1"), flags=re.DOTALL)
    return re.compile(rf"(?!(?<=\d)\d){source}(?!(?<=\d)\d)".encode("latin-1"))


def _stamp_of(parts: dict[str, str]) -> tuple[int, int] | None:
    micros = forms.millionths(parts.get("f", ""))
    if seconds := parts.get("s"):
        return forms.UTC, int(seconds) * (1000 if len(seconds) == 13 else SECOND) + micros
    year = stamps.full_year(int(parts["y"])) if "y" in parts else int(parts.get("Y", 0))
    hour = int(parts.get("H", 0))
    if "I" in parts:
        hour = int(parts["I"]) % 12 + 12 * (parts.get("p", "").lower() == "pm")
    clock = forms.time_of_day(hour, int(parts.get("M", 0)), int(parts.get("S", 0)), micros)
    calendar = stamps.DATED if year else stamps.YEARLESS
    if "j" not in parts:
        month = forms.month_of(parts.get("b") or parts.get("m", "1"))
        days = forms.day_number(calendar, year, month, int(parts.get("d", 1)))
    elif not year:
        calendar, days = stamps.ORDINAL, int(parts["j"]) - 1
    elif int(parts["j"]) < 366 or forms.count_days(year, 2, 29) is not None:
        days = (forms.count_days(year, 1, 1) or 0) + int(parts["j"]) - 1
    else:
        days = None
    if days is None or clock is None or parts.get("Y") == "0000":
        return None
    zone = parts.get("z") or parts.get("Z")
    return calendar | (forms.zone_of(zone) if zone else 0), days * DAY + clock
