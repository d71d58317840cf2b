"""The line kernels in Python, for installs without a compiler. `_lines.pyi` describes them."""

import json
import re
import struct
import sys
import unicodedata
from base64 import b64encode
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, islice, pairwise

ANYWHERE, ASCII_WORD, UTF8_WORD, LINE, CRLF_LINE = range(5)

_Span = tuple[int, int]
_Decoration = tuple[bytes, ...]
_Page = tuple[bytes, bytes, bytes, Iterable[bytes], bytes, int]

_CONTROLS = re.compile(r"[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
_NO_BREAK_SPACES = "\x85\xa0\u2007\u202f"


def _is_alnum(char: str) -> bool:
    return char.isalpha() or unicodedata.category(char) in ("Nd", "Nl", "Mc")


def _is_space(char: str) -> bool:
    return char.isspace() and char not in _NO_BREAK_SPACES and not "\x1c" <= char <= "\x1f"


def _is_print(char: str) -> bool:
    return unicodedata.category(char) not in ("Cc", "Cn", "Cs", "Zl", "Zp")


# As near to the C library's classes as Python's tables allow.
_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": _is_alnum,
    "alpha": lambda char: _is_alnum(char) and not "0" <= char <= "9",
    "blank": lambda char: char == "\t" or (_is_space(char) and _is_print(char)),
    "cntrl": lambda char: unicodedata.category(char) in ("Cc", "Zl", "Zp"),
    "graph": lambda char: _is_print(char) and not _is_space(char),
    "lower": str.islower,
    "print": _is_print,
    "punct": lambda char: _is_print(char) and not _is_space(char) and not _is_alnum(char),
    "space": _is_space,
    "upper": str.isupper,
}


def class_spans(name: str) -> bytes:
    test = _CLASSES[name]
    return pack_joined((code, code + 1) for code in range(sys.maxunicode + 1) if test(chr(code)))


class Literals:
    def __init__(self, strings: Sequence[bytes], fold: bool, bounds: int, eol: int) -> None:
        if not all(strings):
            raise ValueError("a literal must not be empty")
        self._strings = {string.lower() if fold else string for string in strings}
        self._lengths = sorted({len(string) for string in strings}, reverse=True)
        self._any = re.compile(b"|".join(map(re.escape, self._strings)) or b"(?!)")
        self._fold, self._bounds, self._eol = fold, bounds, eol

    def select(self, text: bytes) -> bytes:
        return pack_joined(
            (text.rfind(self._eol, 0, start) + 1, skip_lines(text, stop - 1, 1, self._eol))
            for start, stop in self._matches(text, [(0, len(text))], once_a_line=True)
        )

    def spans(self, text: bytes, selected: bytes, start: int = 0, most: int | None = None) -> bytes:
        rest = ((max(first, start), stop) for first, stop in unpack(selected))
        return _pack(islice(self._matches(text, rest, once_a_line=False), most))

    def count(self, data: bytes) -> int:
        return len(self.ends(data, 0)) // 8

    def ends(self, data: bytes, base: int) -> bytes:
        data = data.lower() if self._fold else data
        ends, at = set(), 0
        while found := self._any.search(data, at):
            ends.update(self._stops(data, found.start()))
            at = found.start() + 1
        return struct.pack(f"{len(ends)}q", *sorted(base + end for end in ends))

    def _matches(
        self, text: bytes, selected: Iterable[_Span], once_a_line: bool
    ) -> Iterator[_Span]:
        folded = text.lower() if self._fold else text
        for at, limit in selected:
            while found := self._any.search(folded, at, limit):
                start = found.start()
                at = start + 1
                for stop in self._stops(folded, start):
                    if self._is_bounded(text, start, stop):
                        yield start, stop
                        at = skip_lines(text, stop - 1, 1, self._eol) if once_a_line else stop
                        break

    def _stops(self, text: bytes, start: int) -> list[int]:
        stops = [start + length for length in self._lengths if start + length <= len(text)]
        return [stop for stop in stops if text[start:stop] in self._strings]

    def _is_bounded(self, text: bytes, start: int, stop: int) -> bool:
        if self._bounds in (ASCII_WORD, UTF8_WORD):
            encoding = "utf-8" if self._bounds == UTF8_WORD else "ascii"
            before = text[max(start - 4, 0) : start].decode(encoding, "replace")[-1:]
            after = text[stop : stop + 4].decode(encoding, "replace")[:1]
            return not any(char == "_" or _is_alnum(char) for char in before + after)
        if self._bounds == CRLF_LINE and text[stop : stop + 1] == b"\r":
            stop += 1
        neighbours = text[max(start - 1, 0) : start] + text[stop : stop + 1]
        return self._bounds == ANYWHERE or all(byte == self._eol for byte in neighbours)


def count_lines(text: bytes, selected: bytes | None, eol: int) -> int:
    if selected is None:
        return text.count(eol)
    return sum(text.count(eol, start, stop) for start, stop in unpack(selected))


def skip_lines(text: bytes, start: int, lines: int, eol: int) -> int:
    while lines > 0 and start < len(text):
        start, lines = text.find(eol, start) + 1 or len(text), lines - 1
    while lines < 0 < start:
        start, lines = text.rfind(eol, 0, start - 1) + 1, lines + 1
    return start


def widen(
    text: bytes,
    selected: bytes,
    before: int,
    after: int,
    owed: int,
    eol: int,
    places: bytes = bytes(24),
) -> bytes:
    edges = [*memoryview(places).cast("q")[::3], len(text)]
    wide = [(0, min(skip_lines(text, 0, owed, eol), edges[1]))]
    for start, stop in unpack(selected):
        floor, ceiling = edges[bisect_right(edges, start) - 1], edges[bisect_left(edges, stop)]
        start, stop = skip_lines(text, start, -before, eol), skip_lines(text, stop, after, eol)
        wide.append((max(start, floor), min(stop, ceiling)))
    return pack_joined(wide)


def first_lines(text: bytes, selected: bytes, count: int, eol: int) -> bytes:
    return pack_joined(islice(each_line(text, selected, eol), min(count, len(text))))


def place_lines(text: bytes, selected: bytes, places: bytes, eol: int) -> bytes:
    ahead = [*struct.iter_unpack("qqq", places)][::-1]
    placed = []
    at = line = offset = 0
    for start, _ in each_line(text, selected, eol):
        while ahead and ahead[-1][0] <= start:
            at, line, offset = ahead.pop()
        line += text.count(eol, at, start) if line >= 0 else 0
        offset += start - at if offset >= 0 else 0
        placed.append(struct.pack("qqq", at := start, line, offset))
    return b"".join(placed)


def intersect(first: bytes, second: bytes) -> bytes:
    edges = sorted(
        (at, number % 2 == 0)
        for spans in (first, second)
        for number, at in enumerate(memoryview(spans).cast("q"))
    )
    depths = accumulate(1 if opens else -1 for _, opens in edges)
    return pack_joined(
        (start[0], stop[0])
        for (start, stop), depth in zip(pairwise(edges), depths, strict=False)
        if depth == 2
    )


def lines_of(text: bytes, spans: bytes, eol: int) -> bytes:
    return pack_joined(
        (text.rfind(eol, 0, start) + 1, skip_lines(text, max(start, stop - 1), 1, eol))
        for start, stop in unpack(spans)
    )


def content(text: bytes, drops_cr: bool, drops_marks: bool) -> bytes:
    forms = [b"(?!)", *[rb"\r(?=\n)"] * drops_cr, *[rb"^\xef\xbb\xbf"] * drops_marks]
    dropped = re.finditer(b"|".join(forms), text, re.MULTILINE)
    edges = [0, *(edge for found in dropped for edge in found.span()), len(text)]
    return pack_joined(zip(edges[::2], edges[1::2], strict=True))


def tally_spans(text: bytes, spans: bytes) -> dict[bytes, int]:
    return Counter(text[start:stop] for start, stop in unpack(spans))


def tally_lines(text: bytes) -> dict[bytes, int]:
    return Counter(text.split(b"\n")[:-1])


def gather(text: bytes, selected: bytes) -> bytes:
    return b"".join(text[start:stop] for start, stop in unpack(selected))


def scatter(inner: bytes, selected: bytes) -> bytes:
    spans = []
    outer = unpack(selected)
    limit = shift = 0
    for start, stop in unpack(inner):
        while start < stop:
            while start >= limit:
                run_start, run_stop = next(outer)
                shift, limit = run_start - limit, limit + run_stop - run_start
            spans.append((start + shift, min(stop, limit) + shift))
            start = min(stop, limit)
    return _pack(spans)


def render(
    write: Callable[[bytes], object],
    page: _Page,
    context: _Decoration,
    selected: _Decoration,
    separator: bytes,
    numbers: bool,
    offsets: bool,
    only_matches: bool,
    on_nul: Callable[[], object] | None,
    measure: Callable[[bytes], int] = len,
) -> None:
    """`measure`, which the C lacks, says how many stored bytes a part of a line stands for."""

    def prefix(decoration: _Decoration, number: int, offset: int) -> bytes:
        head, number_on, number_off, offset_on, offset_off = decoration[:5]
        head += b"%s%d%s" % (number_on, number, number_off) if numbers else b""
        return head + (b"%s%d%s" % (offset_on, offset, offset_off) if offsets else b"")

    text, expected = page[0], None
    touching = {one[1] for one, other in pairwise(unpack(page[1])) if one[1] == other[0]}
    for start, stop, number, offset, is_selected, found in _shown_lines(page):
        if expected not in (None, number) or (expected and start in touching):
            write(separator)
        expected = number + 1
        decoration = selected if is_selected else context
        if is_selected and on_nul and 0 in text[start:stop]:
            on_nul()
        elif only_matches:
            for at, end in found:
                offset, start = offset + measure(text[start:at]), at
                match = _paint(decoration[6], text[at:end], decoration)
                write(prefix(decoration, number, offset) + match + bytes([page[5]]))
        else:
            write(
                prefix(decoration, number, offset)
                + _paint_line(text, start, stop, found, decoration)
            )


def render_json(
    write: Callable[[bytes], object], page: _Page, context_head: bytes, selected_head: bytes
) -> None:
    for start, stop, number, offset, is_selected, found in _shown_lines(page):
        head = selected_head if is_selected else context_head
        line = json_field(b"line", page[0][start : stop - 1])
        matches = json.dumps([[at - start, end - start] for at, end in found]).encode()
        fields = (head, number, offset, line, matches)
        write(b'%s, "line_number": %d, "offset": %d, %s, "matches": %s}\n' % fields)


def json_field(key: bytes, text: bytes) -> bytes:
    fields = {key.decode(): (decoded := text.decode(errors="replace"))}
    if decoded.encode() != text:
        fields[f"{key.decode()}_base64"] = b64encode(text).decode()
    written = json.dumps(fields, ensure_ascii=False)[1:-1]
    return _CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", written).encode()


def _shown_lines(page: _Page) -> Iterator[tuple[int, int, int, int, bool, list[_Span]]]:
    """Of each line: its span, number and offset, whether it is selected, and its matches."""
    text, shown, selected, batches, places, eol = page
    runs_left, matches_left = [*unpack(selected)][::-1], [*unpack(b"".join(batches))][::-1]
    for start, line, offset in struct.iter_unpack("qqq", place_lines(text, shown, places, eol)):
        stop = skip_lines(text, start, 1, eol)
        _pop_through(runs_left, start)
        found = [match for match in _pop_through(matches_left, stop) if match[0] >= start]
        yield start, stop, line + 1, offset, bool(runs_left) and runs_left[-1][0] <= start, found


def each_line(text: bytes, selected: bytes, eol: int) -> Iterator[_Span]:
    for start, stop in unpack(selected):
        while start < stop:
            yield start, (start := skip_lines(text, start, 1, eol))


def _paint_line(
    text: bytes, at: int, stop: int, matches: list[_Span], decoration: _Decoration
) -> bytes:
    plain_on, match_on = decoration[5:7]
    parts = []
    for start, end in matches:
        parts += [plain_on, text[at:start], _paint(match_on, text[start:end], decoration)]
        at = end
    rest = text[at : stop - 1].removesuffix(b"\r")
    return b"".join(
        [*parts, rest and _paint(plain_on, rest, decoration), text[at + len(rest) : stop]]
    )


def _paint(on: bytes, text: bytes, decoration: _Decoration) -> bytes:
    return on + text + decoration[7] if on else text


def _pop_through(descending: list[_Span], offset: int) -> list[_Span]:
    """Take the spans that end by `offset`."""
    spans = []
    while descending and descending[-1][1] <= offset:
        spans.append(descending.pop())
    return spans


def unpack(spans: bytes) -> Iterator[_Span]:
    return struct.iter_unpack("qq", spans)


def _pack(spans: Iterable[_Span]) -> bytes:
    return b"".join(struct.pack("qq", *span) for span in spans)


def pack_joined(spans: Iterable[_Span]) -> bytes:
    selected: list[_Span] = []
    for start, stop in spans:
        if selected and start <= selected[-1][1]:
            selected[-1] = (selected[-1][0], max(stop, selected[-1][1]))
        elif start < stop:
            selected.append((start, stop))
    return _pack(selected)
