"""Chunks: whole lines with their place, on their way from a file to the printer."""

from __future__ import annotations

from _struct import Struct

from bwzip.errors import BWZError, is_harmless
from bwzip.text.spans import SIZE, joined, kernel, last_stop, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable

PLACE = Struct("qqq")

_KEPT_NULS = 256


class Chunk:
    """Lines that follow `offset` bytes and `line` lines, of which some are `selected`.

    Every line has its end. If the file's last did not, the chunk that holds it `lacks_end`. The
    place is -1 if nobody needs it.

    Lines that come from an index need not follow each other in the file. Then `places` has three
    64-bit integers for each stretch of lines that do: its position in `text`, the lines before it
    and its offset in the file.

    In a search by record, `records` has a span for each selected one. If the sink needs them,
    `times` are marks, as in `kernels/_logs.pyi`, which are right for the selected lines.
    """

    __slots__ = ("lacks_end", "line", "offset", "places", "records", "selected", "text", "times")

    def __init__(
        self, text: bytes, offset: int, line: int, selected: bytes = b"", places: bytes = b""
    ) -> None:
        self.text = text
        self.offset = offset
        self.line = line
        self.selected = selected
        self.places = places
        self.records: bytes | None = None
        self.lacks_end = False
        self.times = b""

    def count(self, eol: int) -> int:
        """How many lines, or records, are selected."""
        if self.records is not None:
            return len(self.records) // SIZE
        return kernel.count_lines(self.text, self.selected, eol)

    def selected_times(self, eol: int) -> bytes:
        """The time of each selected line, or record, as 64-bit integers."""
        from bwzip.kernels import logs

        units = self.selected if self.records is None else self.records
        return logs.times_of(self.text, self.times, units, self.records is None, eol)

    def keep_first(self, count: int, eol: int) -> int:
        """Select no more than this many, and return how many that is."""
        if (found := self.count(eol)) > count and self.records is not None:
            self.records = self.records[: count * SIZE]
            self.selected = joined(self.text, self.records, eol)
        elif found > count:
            self.selected = kernel.first_lines(self.text, self.selected, count, eol)
        return min(found, count)

    def drop_first(self, count: int, eol: int) -> None:
        if self.records is not None:
            self.records = self.records[count * SIZE :]
            self.selected = joined(self.text, self.records, eol)
        elif count:
            start = last_stop(kernel.first_lines(self.text, self.selected, count, eol))
            self.selected = kernel.intersect(self.selected, span(start, len(self.text)))

    def all_places(self) -> bytes:
        """`places`, also for a chunk that is one stretch."""
        return self.places or PLACE.pack(0, self.line, self.offset)

    def last_stretch(self) -> int:
        """Its position."""
        position: int = PLACE.unpack(self.all_places()[-PLACE.size :])[0]
        return position

    def line_at(self, position: int, eol: int) -> int:
        """The lines of the file before a position, which belongs to the stretch that it ends."""
        start, line = 0, self.line
        if self.places:
            from bisect import bisect_left

            places = memoryview(self.places).cast("q")
            at = 3 * max(bisect_left(places[::3], position) - 1, 0)
            start, line = places[at], places[at + 1]
        return line + kernel.count_lines(self.text, span(start, position), eol)

    def stretches(self) -> list[Chunk]:
        """The same lines, as chunks without `places` or a selection."""
        places = list(PLACE.iter_unpack(self.all_places()))
        stops = [*(place[0] for place in places[1:]), len(self.text)]
        return [
            Chunk(self.text[start:stop], offset, line)
            for (start, line, offset), stop in zip(places, stops, strict=True)
        ]


def part_of(
    chunk: Chunk,
    start: int,
    stop: int,
    eol: int,
    encoding: str | None,
    known: tuple[int, int, int] | None = None,
) -> Chunk:
    """Some lines of one stretch. `known` is an earlier position, with its offset and line."""
    at, offset, line = known or (0, chunk.offset, chunk.line)
    offset += stored_size(chunk.text[at:start], encoding) if encoding else start - at
    line += kernel.count_lines(chunk.text, span(at, start), eol)
    part = Chunk(
        chunk.text[start:stop], offset if chunk.offset >= 0 else -1, line if chunk.line >= 0 else -1
    )
    part.lacks_end = chunk.lacks_end and stop == len(chunk.text)
    if chunk.times:
        from bwzip.kernels import logs

        part.times = logs.marks_between(chunk.times, start, stop)
    return part


def stored_size(text: bytes, encoding: str) -> int:
    """How many bytes of the file some decoded text came from."""
    return len(text.decode(errors="ignore").encode(encoding, "replace"))


def gathered(text: bytes, places: bytes) -> Chunk:
    """A chunk of what `BlockIndex.lines` gives."""
    _, line, offset = PLACE.unpack_from(places) if places else (0, -1, -1)
    return Chunk(text, offset, line, places=places)


def ended(text: bytes, eol: int) -> bytes:
    return text + bytes([eol]) if text and text[-1] != eol else text


def ended_chunk(text: bytes, offset: int, line: int, eol: int) -> Chunk:
    """A chunk of lines of which the last may lack its end."""
    chunk = Chunk(ended(text, eol), offset, line)
    chunk.lacks_end = len(chunk.text) > len(text)
    return chunk


def without_nul_run(part: bytes) -> bytes:
    """A part of a line, shortened if it is nothing but NULs."""
    return part[:_KEPT_NULS] if part[:1] == b"\0" and part.count(0) == len(part) else part


def whole_lines(
    portions: Iterable[bytes], eol: int, offset: int = 0, line: int = 0, keeps_nuls: bool = True
) -> Generator[Chunk, None, None]:
    """Cut a stream at the ends of lines. If it fails, the line in hand is lost with it."""
    begun: list[bytes | memoryview] = []
    fault, dropped = None, 0
    try:
        for portion in portions:
            cut = portion.rfind(eol) + 1
            if dropped and cut:
                # What follows a shortened line needs a chunk of its own, to have its true offset.
                end = portion.index(eol) + 1
                yield Chunk(text := b"".join([*begun, portion[:end]]), offset, line)
                offset, line, dropped = offset + len(text) + dropped, line + 1, 0
                begun, portion, cut = [], portion[end:], cut - end
            if cut:
                is_exact = cut == len(portion) and not begun
                text = portion if is_exact else b"".join([*begun, memoryview(portion)[:cut]])
                begun = []
                yield Chunk(text, offset, line)
                offset, line = offset + len(text), line + kernel.count_lines(text, None, eol)
            if cut < len(portion):
                begun.append(portion[cut:] if keeps_nuls else without_nul_run(portion[cut:]))
                dropped += len(portion) - cut - len(begun[-1])
    except BWZError as error:
        if not is_harmless(error):
            raise
        fault = error
    if begun:
        last = Chunk(b"".join([*begun, bytes([eol])]), offset, line)
        last.lacks_end = True
        yield last
    if fault:
        raise fault
