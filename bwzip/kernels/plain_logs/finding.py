"""The twin of `logs/finding.c` and `logs/json_time.c`. It tries every word, and needs no clues."""

import re
from codecs import BOM_UTF8
from typing import NamedTuple

from bwzip.kernels.plain_logs import forms
from bwzip.kernels.plain_logs.format import find_formatted
from bwzip.kernels.plain_logs.standing import COLOUR, FIELD, HEADER, LEADING, TIME_KEY, standing_of

_SURE_KEYS = (
    b"ts time timestamp realtimetimestamp timeunixnano asctime timemillis timems timestampms "
    b"timelocal timeiso8601 eventtime logtime instant"
).split()
_LIKELY_KEYS = (
    b"t date datetime epoch unixtime created starttime startutc observedtimeunixnano "
    b"observedtimestamp requestreceivedtimestamp"
).split()
_NO_KEY, _LIKELY, _SURE = range(3)

_JSON_TOKEN = re.compile(rb'"((?:[^"\\]|\\.?)*+)(?:"[ \t]*(:[ \t]*)?)?|[][{}]', re.DOTALL)
_WRAPPER = re.compile(rb'(?:\{[ \t]*(?:("epochSecond":)|"\$date":)[ \t]*)?"?')
_NANOSECONDS = re.compile(rb'[ \t]*,[ \t]*"nanoOfSecond":[ \t]*(\d{1,9})')
_JSON_KEY = re.compile(rb'"([^"]{0,32})" ?: ?"?\Z')
_ANNOUNCER = re.compile(rb"audit\(\Z|\A\[\Z|\A(?=\x1b.{0,10}\Z).*%s\Z" % COLOUR, re.DOTALL)

_CLUE = re.compile(rb"\d:\d|\d{8}|-\d\d\.\d\d\.")
_WORD = re.compile(rb"(?<!\d)\d|(?<![A-Za-z])[A-Za-z]|(?<=[\d;\[]m)[A-Za-z]")
_LONG_NUMBER = re.compile(rb"\d{10}")
_COMMON_LOG = re.compile(rb"(?:[A-Za-z]+,?[ \t]+)?\d\d?([-/. ])[A-Za-z]+\1(?:\d\d){1,2}:")
_NUMBERED_RECORD = re.compile(rb"\d+ (?:[^ ]* ){0,5}?(1\d{9}) ")


class Date(NamedTuple):
    tag: int
    value: int
    standing: int


def find_date(line: bytes, format: bytes | None) -> Date | None:
    if format:
        if not (found := find_formatted(line, format)):
            return None
        prefix = line[: found[0]].rpartition(b"\0")[2].removeprefix(BOM_UTF8)
        return Date(*found[1:], standing_of(prefix, False))
    date = _read_line(line.removeprefix(BOM_UTF8))
    if (date and date.standing >= HEADER) or 0 not in line:
        return date
    return _read_line(line.rpartition(b"\0")[2].removeprefix(BOM_UTF8)) or date


def _read_line(line: bytes) -> Date | None:
    stamp = None
    if line[:1].isdigit():
        stamp = forms.read_opening(line, 0)
    elif line.startswith(b"{"):
        stamp = _json_time(line)
    if stamp:
        return Date(stamp.tag, stamp.value, LEADING)
    date = _further_along(line) if _CLUE.search(line) else None
    record = None if date else _NUMBERED_RECORD.match(line)
    if record and (stamp := forms.read_epoch(line, record.start(1))):
        return Date(stamp.tag, stamp.value, FIELD)
    return date


def _further_along(line: bytes) -> Date | None:
    date, at = None, 0
    while word := _WORD.search(line, at):
        start, at = word.start(), word.end()
        is_within_word = word[0].isalpha() and line[start - 1 : start].isalpha()
        if is_within_word and not re.search(COLOUR + rb"\Z", line[:start]):
            continue
        stamp = forms.read_date_and_clock(line, start)
        if not stamp and _LONG_NUMBER.match(line, start) and _is_announced(line[:start]):
            stamp = forms.read_epoch(line, start)
        if not stamp:
            continue
        prefix, at = line[:start], start + stamp.size
        if date and not TIME_KEY.search(prefix):
            continue
        standing = standing_of(prefix, bool(_COMMON_LOG.match(line, start)))
        if not date or standing == LEADING:
            date = Date(stamp.tag, stamp.value, standing)
        if date.standing >= HEADER:
            break
    return date


def _is_announced(prefix: bytes) -> bool:
    key = _JSON_KEY.search(prefix[-40:])
    return bool((key and _kind_of(key[1])) or TIME_KEY.search(prefix) or _ANNOUNCER.search(prefix))


def _kind_of(key: bytes) -> int:
    plain = key.lower().translate(None, b"@_-") if len(key) <= 32 else b""
    if plain in _SURE_KEYS or key.lower() == b"@t":
        return _SURE
    return _LIKELY if plain in _LIKELY_KEYS else _NO_KEY


def _json_time(line: bytes) -> forms.Stamp | None:
    likely, depth = None, 0
    for token in _JSON_TOKEN.finditer(line):
        depth += (token[0] in b"{[") - (token[0] in b"}]")
        if not depth:
            break
        kind = _kind_of(token[1]) if depth == 1 and token[2] else _NO_KEY
        if kind == _SURE or (kind == _LIKELY and not likely):
            stamp = _json_value(line, token.end())
            if stamp and kind == _SURE:
                return stamp
            likely = likely or stamp
    return likely


def _json_value(line: bytes, at: int) -> forms.Stamp | None:
    wrapper = _WRAPPER.match(line, at)
    if not wrapper or not (wrapper[0] or line[at : at + 1].isdigit()):
        return None
    stamp = forms.read_opening(line, wrapper.end())
    if stamp and wrapper[1] and (nanos := _NANOSECONDS.match(line, wrapper.end() + stamp.size)):
        return stamp._replace(value=stamp.value + int(nanos[1]) // 1000)
    return stamp
