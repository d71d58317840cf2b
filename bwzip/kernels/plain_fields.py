"""`_fields.pyi` in Python, for an install without a compiler."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator

MAX_FIELDS, MAX_NESTING = 64, 512
LESS, EQUAL, GREATER, NO_NUMBER = 1, 2, 4, 8
TOO_DEEP, OPEN_QUOTE, COMMA_IN_NUMBER, OTHER_COLUMNS = 1, 2, 3, 4

Table = tuple[int, bool, bool, tuple[int, ...], tuple[bytes, ...]]
Test = tuple[int, int, bytes, bool, bool]

_MAX_EXPONENT = 10**15
_NUMBER = re.compile(rb"([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([-+]?)0*(\d+))?")
_NUMBER_WITH_COMMA = re.compile(rb"[-+]?(?=.*,)\d+(?:[,. ]\d+)*")

_ESCAPE = re.compile(
    rb'\\(?:(["\\/bfnrt])|x(H{2})|u([dD][89abAB]HH\\u[dD][c-fC-F]HH|H{4}))'.replace(
        b"H", b"[0-9a-fA-F]"
    )
)
_MEANINGS = bytes.maketrans(b"bfnrt", b"\b\f\n\r\t")

_JSON_STRING = rb'"((?:[^"\\\0-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+)"'
_SPACE = re.compile(rb"[ \t\r\n]*")
_KEY = re.compile(_JSON_STRING + rb"[ \t\r\n]*:[ \t\r\n]*")
_SCALAR = re.compile(
    _JSON_STRING + rb"|-?(?:Infinity|(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?)|true|false|null|NaN"
)
_OPENS_OBJECT = re.compile(rb'\{[ \t\r\n]*"')

_QUOTED = rb'"((?:[^"\\]|\\.)*+)"'
_ACCESS_TAIL = re.compile(rb"] %b (\d{3}) (\d+|-)(?![^ ])(?: %b %b)?" % ((_QUOTED,) * 3), re.DOTALL)
_REQUEST = re.compile(rb"([^ ]*) (.*?)(?: HTTP/[^ ]*)?", re.DOTALL)
_PAIR = re.compile(rb"([-\w.@/\x80-\xff]+)=(?:%b|([^ \t]*))" % _QUOTED, re.DOTALL)
_REST_OF_WORD = re.compile(rb'(?:(?!\{[ \t\r\n]*")[^ \t])*+([ \t]*)')


class UnreadableLineError(Exception):
    pass


class Reader:
    def __init__(self, names: tuple[bytes, ...], table: Table | None, eol: int, /) -> None:
        self._names, self._table, self._eol = names, table, eol

    def select(self, text: bytes, tests: tuple[Test, ...], /) -> bytes:
        def passes(line: bytes) -> bool:
            values = self._values(line)
            return all(self._passes(values[test[0]], test, line) for test in tests)

        return _joined((start, stop) for start, stop, line in self._lines(text) if passes(line))

    def barred(self, text: bytes, /) -> bytes:
        if not self._table:
            return b""
        delimiter, is_zeek, trims, _, headings = self._table
        found = []
        for start, stop, line in self._lines(text):
            if is_zeek and line[:7] == b"#fields" and line[7:] and line not in headings[:1]:
                raise UnreadableLineError(OTHER_COLUMNS, line)
            if not _is_row(line, self._table):
                found.append((start, stop))
            elif not is_zeek and None in _cells(line, delimiter, trims):
                raise UnreadableLineError(OPEN_QUOTE, line)
        return _joined(found)

    def present(self, text: bytes, sought: int, /) -> int:
        found = 0
        for _, _, line in self._lines(text):
            try:
                values = self._values(line)
            except UnreadableLineError:
                continue
            found |= sum(1 << field for field, value in enumerate(values) if value is not None)
            if sought and not sought & ~found:
                break
        return found

    def keys(self, text: bytes, /) -> bytes:
        found = []
        for _, _, line in self._lines(b"" if self._table else text):
            try:
                found += [key + b"\n" for key in _own_fields(line, ())]
            except UnreadableLineError:
                continue
        return b"".join(found)

    def rows(self, text: bytes, selected: bytes, /) -> bytes:
        rows = (self._values(line) for _, _, line in self._lines(text, selected))
        return b"".join(b"\t".join(map(_escaped, row)) + b"\n" for row in rows)

    def column(self, text: bytes, selected: bytes, field: int, /) -> bytes:
        values = (self._values(line)[field] or b"" for _, _, line in self._lines(text, selected))
        return b"".join(value.replace(b"\0", b"\n") + b"\0" for value in values)

    def pick(self, text: bytes, selected: bytes, column: bytes, picked: bytes, /) -> bytes:
        wanted = {start for start, _ in _split(column, picked, 0)}
        pairs = zip(_split(text, selected, self._eol), _split(column, None, 0), strict=False)
        return _joined(line for line, (start, _) in pairs if start in wanted)

    def _lines(
        self, text: bytes, selected: bytes | None = None
    ) -> Iterator[tuple[int, int, bytes]]:
        for start, stop in _split(text, selected, self._eol):
            line = text[start:stop].removesuffix(bytes([self._eol]))
            yield start, stop, line.removeprefix(b"\xef\xbb\xbf").removesuffix(b"\r")

    def _values(self, line: bytes) -> list[bytes | None]:
        if not self._table:
            return list(map(_own_fields(line, self._names).get, self._names))
        delimiter, is_zeek, trims, columns, _ = self._table
        row: list[bytes | None] = []
        if _is_row(line, self._table):
            row += line.split(bytes([delimiter])) if is_zeek else _cells(line, delimiter, trims)
        if None in row[: max(columns, default=-1) + 1]:
            raise UnreadableLineError(OPEN_QUOTE, line)
        return [row[column] if 0 <= column < len(row) else None for column in columns]

    def _passes(self, text: bytes | None, test: Test, line: bytes) -> bool:
        _, outcomes, value, is_numeric, ignores_case = test
        if text is None:
            return False
        if not is_numeric:
            text, value = (text.lower(), value.lower()) if ignores_case else (text, value)
            return bool(outcomes & (LESS if text < value else GREATER if text > value else EQUAL))
        if self._table and not self._table[1]:
            text = text.strip(b" \t")
            if self._table[0] == ord(";") and is_number(with_point := text.replace(b",", b".")):
                text = with_point
            if _NUMBER_WITH_COMMA.fullmatch(text):
                raise UnreadableLineError(COMMA_IN_NUMBER, line)
        if not is_number(text):
            return bool(outcomes & NO_NUMBER)
        ours, theirs = _magnitude(text), _magnitude(value)
        if ours[0] == theirs[0] == -1:
            ours, theirs = theirs, ours
        return bool(outcomes & (LESS if ours < theirs else GREATER if ours > theirs else EQUAL))


def cells(line: bytes, delimiter: int, trims: bool, /) -> list[bytes]:
    return [cell for cell in _cells(line, delimiter, trims) if cell is not None]


def is_number(text: bytes, /) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _magnitude(number: bytes) -> tuple[int, int, bytes]:
    """The sign, and the exponent and digits of the number as 0.DIGITS times a power of ten."""
    match = _NUMBER.fullmatch(number)
    assert match
    sign, whole, fraction, exponent_sign, exponent = match.groups(b"")
    if not (digits := (whole + fraction).lstrip(b"0")):
        return 0, 0, b""
    power = min(int(exponent[:17] or 0), _MAX_EXPONENT) * (-1 if exponent_sign == b"-" else 1)
    return -1 if sign == b"-" else 1, power + len(digits) - len(fraction), digits.rstrip(b"0")


def _split(text: bytes, selected: bytes | None, eol: int) -> Iterator[tuple[int, int]]:
    bounds = array("q", [0, len(text)] if selected is None else selected)
    for start, limit in zip(bounds[::2], bounds[1::2], strict=True):
        while start < limit:
            stop = text.find(eol, start, limit) + 1 or limit
            yield start, stop
            start = stop


def _joined(lines: Iterable[tuple[int, int]]) -> bytes:
    bounds = array("q")
    for start, stop in lines:
        if bounds and bounds[-1] == start:
            bounds[-1] = stop
        else:
            bounds.extend((start, stop))
    return bounds.tobytes()


def _escaped(value: bytes | None) -> bytes:
    text = (value or b"").replace(b"\\", b"\\\\")
    return text.replace(b"\t", b"\\t").replace(b"\n", b"\\n").replace(b"\r", b"\\r")


def _unescaped(written: bytes) -> bytes:
    def meaning(escape: re.Match[bytes]) -> bytes:
        letter, byte, units = escape.groups()
        if letter:
            return letter.translate(_MEANINGS)
        code = bytes.fromhex((byte or units).replace(b"\\u", b"").decode())
        return code if byte else code.decode("utf-16-be", "replace").encode()

    return _ESCAPE.sub(meaning, written)


def _is_row(line: bytes, table: Table) -> bool:
    delimiter, is_zeek, _, _, headings = table
    if is_zeek:
        return line[:1] not in (b"", b"#")
    return line not in headings and bool(line.strip(b' \t"%c' % delimiter))


def _cells(line: bytes, delimiter: int, trims: bool) -> Iterator[bytes | None]:
    """The last is None if its quote stays open."""
    padding = b" \t".replace(bytes([delimiter]), b"") if trims else b""
    cell = re.compile(rb'("(?:[^"]|"")*+")?([^\x%02x]*)' % delimiter)
    at = 0
    while at <= len(line):
        while line[at : at + 1] and line[at] in padding:
            at += 1
        match = cell.match(line, at)
        assert match
        quoted, rest = match.groups(b"")
        if not quoted and rest[:1] == b'"':
            yield None
            return
        yield quoted[1:-1].replace(b'""', b'"') + rest.rstrip(padding)
        at = match.end() + 1


def _own_fields(line: bytes, names: tuple[bytes, ...]) -> dict[bytes, bytes]:
    """The fields of a line that is no row. Of those within inner objects, only `names`."""
    if not _OPENS_OBJECT.match(line) and (entry := _access_entry(line)):
        before, fields, after = entry
        return _word_fields(after, names, _word_fields(before, names, {}) | fields)
    return _word_fields(line, names, {})


def _word_fields(
    line: bytes, names: tuple[bytes, ...], fields: dict[bytes, bytes]
) -> dict[bytes, bytes]:
    """The `fields` found so far, with those of the pairs and the object in this part of a line."""
    at = 0
    while at < len(line):
        if pair := _PAIR.match(line, at):
            key, quoted, bare = pair.groups()
            start, at = pair.end(1) + 1, pair.end()
            if bare and bare[:1] == b'"':
                break
            if _OPENS_OBJECT.match(line, start) and (inner := _object_fields(line, start, names)):
                # The object only adds fields: those of the line itself stay.
                return fields | inner | fields | {key: line[start:]}
            fields[key] = bare if quoted is None else _unescaped(quoted)
        rest = _REST_OF_WORD.match(line, at)
        assert rest
        at = rest.end()
        if not rest[1]:
            return fields | _object_fields(line, at, names) if at < len(line) else fields
    return fields


def _access_entry(line: bytes) -> tuple[bytes, dict[bytes, bytes], bytes] | None:
    """What stands before an access log's entry, its fields, and what follows it."""
    head = line.partition(b'] "')[0]
    if not (tail := _ACCESS_TAIL.match(line, len(head))):
        return None
    head, _, time = head.rpartition(b" [")
    head, dash, user = head.rpartition(b" - ")
    if not dash:
        head, _, user = user.rpartition(b" ")
        head = head.rpartition(b" ")[0]
    host = head.replace(b"\t", b" ").rpartition(b" ")[2]
    if not (host and user and time):
        return None
    request, status, size, referer, agent = tail.groups()
    fields = {b"host": host, b"user": user, b"time": time}
    if parts := _REQUEST.fullmatch(request):
        fields |= {b"method": _unescaped(parts[1]), b"path": _unescaped(parts[2])}
    fields |= {b"status": status, b"bytes": size}
    if referer is not None:
        fields |= {b"referer": _unescaped(referer), b"agent": _unescaped(agent)}
    return head.removesuffix(host), fields, line[tail.end() :]


# A JSON value's text, and its members if it is an object.
_Member = tuple[bytes, "dict[bytes, _Member]"]


def _object_fields(line: bytes, start: int, names: tuple[bytes, ...]) -> dict[bytes, bytes]:
    """Empty unless the line is one sound object from `start` on."""
    try:
        (_, members), stop = _json_value(line, start, 0)
    except ValueError:
        return {}
    if stop < len(line):
        return {}
    found = {name: _look_up(members, name) for name in (*members, *names)}
    return {name: text for name, text in found.items() if text is not None}


def _look_up(members: dict[bytes, _Member], name: bytes) -> bytes | None:
    if name in members:
        return members[name][0]
    for dot in re.finditer(rb"\.", name):
        outer = members.get(name[: dot.start()])
        if outer and (found := _look_up(outer[1], name[dot.end() :])) is not None:
            return found
    return None


def _after_space(line: bytes, at: int) -> int:
    space = _SPACE.match(line, at)
    return space.end() if space else at


def _json_value(line: bytes, start: int, depth: int) -> tuple[_Member, int]:
    """The value at `start`, and the place after the white space that follows it."""
    if scalar := _SCALAR.match(line, start):
        text = scalar[0] if scalar[1] is None else _unescaped(scalar[1])
        return (text, {}), _after_space(line, scalar.end())
    closer = {b"{": b"}", b"[": b"]"}.get(line[start : start + 1])
    if not closer:
        raise ValueError
    if depth == MAX_NESTING:
        raise UnreadableLineError(TOO_DEEP, line)
    members: dict[bytes, _Member] = {}
    at = _after_space(line, start + 1)
    has_more = not line.startswith(closer, at)
    while has_more:
        if closer == b"]":
            _, at = _json_value(line, at, depth + 1)
        elif key := _KEY.match(line, at):
            members[_unescaped(key[1])], at = _json_value(line, key.end(), depth + 1)
        else:
            raise ValueError
        if has_more := line.startswith(b",", at):
            at = _after_space(line, at + 1)
    if not line.startswith(closer, at):
        raise ValueError
    return (line[start : at + 1], members), _after_space(line, at + 1)
