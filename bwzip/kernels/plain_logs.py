"""The timestamp kernels in Python, for installs without a compiler. `_logs.pyi` describes them."""

import re
import struct
from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise

from bwzip.kernels.plain_lines import each_line, pack_joined, unpack

OVERLAPPING, APART, STARTING_IN = range(3)

_ZONED, _LOCAL, _YEARLESS = range(3)
_Stamp = tuple[int, int]
_Counts = tuple[int, int, int]

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_MONTH = f"(?P<b>{'|'.join(map(str.title, _MONTHS))})"
_OFFSET = r"[-+](?:0\d|1[0-4]):?(?:00|15|30|45)"
_SHORT_OFFSET = rf"(?:{_OFFSET}|[-+](?:0\d|1[0-4])(?!:?\d\d))"
_ZONE = rf"(?:(?P<z>Z| {_OFFSET}|{_SHORT_OFFSET}| (?:UTC|GMT){_SHORT_OFFSET}?)(?![^\W_]))?"
_MINUTE = r"(?P<H>\d\d?):(?P<M>\d\d)"
_SECOND = r":(?P<S>\d\d)(?:[.,](?P<f>\d+))?(?!\d)"
_START = r"^(?:\xef\xbb\xbf)?"
_EPOCH = r"(?P<s>[1-9]\d{9})(?P<ms>\d{3})?(?![^\W_])(?:\.(?P<f>\d*))?"
_KEYS = "t|ts|time|date|epoch|time_ms|datetime|unixtime|timestamp|timemillis|timestamp_ms"
_SYSLOG = rf"{_MONTH}  ?(?P<d>\d\d?) {_MINUTE}{_SECOND}"
_FORMS = (
    rf"(?<!\d)(?P<Y>\d{{4}})([-/])(?P<m>\d\d)\2(?P<d>\d\d)[ T]"
    rf"{_MINUTE}(?:{_SECOND}|(?![\d:])){_ZONE}",
    rf"(?<!\d)(?P<d>\d\d?)([-/ ]){_MONTH}\2(?P<Y>\d{{4}})[ :]{_MINUTE}{_SECOND}{_ZONE}",
    rf"(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) {_SYSLOG}(?P<z> UTC| GMT)? (?P<Y>\d{{4}})(?![^\W_])",
    rf"(?<![A-Za-z]){_SYSLOG}",
    rf"{_START}(?P<m>\d\d)-(?P<d>\d\d) {_MINUTE}:(?P<S>\d\d)[.,](?P<f>\d+)",
    rf"{_START}[IWEF](?P<m>\d\d)(?P<d>\d\d) {_MINUTE}:(?P<S>\d\d)[.,](?P<f>\d+)",
    r"(?<!\d)(?P<Y>\d{4})-(?P<m>\d\d)-(?P<d>\d\d)-(?P<H>\d\d)\.(?P<M>\d\d)\.(?P<S>\d\d)\.(?P<f>\d+)"
    r"(?:(?P<minutes>[-+]\d{3})(?![^\W_]))?",
    _START + _EPOCH,
    rf'"[@_]?(?i:{_KEYS})" ?: ?"?{_EPOCH}',
)
_DOUBTFUL = re.compile(rb"(?<!\d)\d\d?([-/.])\d\d?\1(?:\d\d){1,2},? \d\d?:\d\d(?!\d)")

_DIRECTIVES = {
    **dict.fromkeys("mdHIMS", r"\d\d?"),
    "Y": r"\d{4}",
    "y": r"\d\d",
    "j": r"\d{1,3}",
    "f": r"\d+",
    "s": r"\d{13}(?!\d)|\d{9,10}(?!\d)",
    "p": "(?i:[ap]m)",
    "b": f"(?i:(?:{'|'.join(_MONTHS)})[a-z]*)",
    "a": "[A-Za-z]{3,9}",
    "z": r"Z|[-+]\d\d(?::?\d\d)?",
    "Z": "[A-Z]{1,5}",
}


def survey(text: bytes) -> tuple[tuple[_Stamp | None, ...], _Stamp, int, int, int]:
    lines, counts = _stamp_lines(bytes(text), None, ord("\n"))
    stamps = [stamp for _, _, stamp in lines if stamp]
    by_kind = ([micros for kind, micros in stamps if kind == wanted] for wanted in range(3))
    extremes = tuple((min(found), max(found)) if found else None for found in by_kind)
    return extremes, stamps[-1] if stamps else (0, 0), *counts


def in_range(
    text: bytes, format: bytes | None, eol: int, wanted: tuple[bytes, ...]
) -> tuple[bytes, int, int, int]:
    lines, counts = _stamp_lines(text, format, eol)
    runs, is_wanted = [], False
    for start, stop, stamp in lines:
        if stamp:
            is_wanted = any(low <= stamp[1] < high for low, high in unpack(wanted[stamp[0]]))
        runs += [(start, stop)] * is_wanted
    return pack_joined(runs), *counts


def stamped(text: bytes, format: bytes | None, eol: int) -> tuple[bytes, int, int, int]:
    lines, counts = _stamp_lines(text, format, eol)
    return pack_joined((start, stop) for start, stop, stamp in lines if stamp), *counts


def cut(text: bytes, first_lines: bytes, eol: int) -> bytes:
    edges = sorted({0, len(text), *(start for start, _ in each_line(text, first_lines, eol))})
    return b"".join(struct.pack("qq", *record) for record in pairwise(edges))


def pick(records: bytes, runs: bytes, relation: int) -> bytes:
    edges = memoryview(runs).cast("q")

    def is_kept(start: int, stop: int) -> bool:
        place = bisect_right(edges, start)
        if relation == STARTING_IN:
            return place % 2 == 1
        overlaps = place % 2 == 1 or (place < len(edges) and edges[place] < stop)
        return overlaps == (relation == OVERLAPPING)

    return b"".join(struct.pack("qq", *record) for record in unpack(records) if is_kept(*record))


def _stamp_lines(
    text: bytes, format: bytes | None, eol: int
) -> tuple[list[tuple[int, int, _Stamp | None]], _Counts]:
    lines, plain, doubtful = [], 0, 0
    for start, stop in each_line(text, struct.pack("qq", 0, len(text)), eol):
        line = text[start:stop]
        place, stamp = min(
            _stamps_in(line, format), key=lambda found: found[0], default=(len(line), None)
        )
        doubt = None if format else _DOUBTFUL.search(line)
        is_doubtful = doubt is not None and doubt.end() <= place
        plain, doubtful = plain + bool(stamp and not is_doubtful), doubtful + is_doubtful
        lines.append((start, stop, stamp))
    first = next((start for start, _, stamp in lines if stamp), len(text))
    return lines, (first, plain, doubtful)


def _stamps_in(line: bytes, format: bytes | None) -> Iterator[tuple[int, _Stamp]]:
    """The first of each form, with its place."""
    for form in _patterns(format):
        for match in form.finditer(line):
            fields = {name: value.decode() for name, value in match.groupdict().items() if value}
            try:
                yield match.start(), _stamp_of(fields)
                break
            except (ValueError, OverflowError):
                pass


@cache
def _patterns(format: bytes | None) -> list[re.Pattern[bytes]]:
    if format is None:
        return [re.compile(form.encode()) for form in _FORMS]

    def translate(part: re.Match[str]) -> str:
        if part[1] in _DIRECTIVES:
            return f"(?P<{part[1]}>{_DIRECTIVES[part[1]]})"
        return "[ \t]+" if part[0] == " " else re.escape(part[0][-1])

    source = re.sub("%(.)|.", translate, format.decode("latin-1"), flags=re.DOTALL)
    return [re.compile(rf"(?!(?<=\d)\d){source}(?!(?<=\d)\d)".encode("latin-1"))]


def _stamp_of(fields: dict[str, str]) -> _Stamp:
    micros = int((fields.get("ms", "") + fields.get("f", "")).ljust(6, "0")[:6])
    if "s" in fields:
        return _ZONED, int(fields["s"]) * (10**3 if len(fields["s"]) == 13 else 10**6) + micros
    year = int(fields.get("Y", 2000))
    if "y" in fields:
        year = 1969 + (int(fields["y"]) - 69) % 100
    month = _MONTHS.index(fields["b"][:3].lower()) + 1 if "b" in fields else int(fields.get("m", 1))
    hour = int(fields.get("H", 0)) + int(fields.get("I", 0)) % 12
    hour += 12 * ("I" in fields and fields.get("p", "").lower() == "pm")
    second = int(fields.get("S", 0))
    clock = hour, int(fields.get("M", 0)), second - (second == 60), micros
    time = datetime(year, month, int(fields.get("d", 1)), *clock) + timedelta(
        int(fields.get("j", 1)) - 1
    )
    if "Y" not in fields and "y" not in fields:
        return _YEARLESS, (time - datetime(2000, 1, 1)) // timedelta.resolution
    micros = (time - datetime(1970, 1, 1)) // timedelta.resolution
    if "minutes" in fields:
        return _ZONED, micros - int(fields["minutes"]) * 60 * 10**6
    if "z" not in fields and fields.get("Z") not in ("UTC", "GMT", "Z"):
        return _LOCAL, micros
    digits = re.sub(r"\D", "", zone := fields.get("z", "")).ljust(4, "0")
    east = (int(digits[:2]) * 60 + int(digits[2:])) * (-1 if "-" in zone else 1)
    return _ZONED, micros - east * 60 * 10**6
