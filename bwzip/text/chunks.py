"""Chunks: whole lines with their place, on their way from a file to the printer."""

from __future__ import annotations

from struct import Struct

from bwzip.errors import TrailingDataError
from bwzip.text.spans import kernel, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable

PLACE = Struct("qqq")

_KEPT_NULS = 256


class Chunk:
    """Lines that follow `offset` bytes and `line` lines, of which some are `selected`.

    Every line has its end, even if the file's last did not. The place is -1 if nobody needs it.

    Lines that come from an index need not follow each other in the file. Then `places` has three
    64-bit integers for each stretch of lines that do: its position in `text`, the lines before it
    and its offset in the file.
    """

    __slots__ = ("line", "offset", "places", "selected", "text")

    def __init__(
        self, text: bytes, offset: int, line: int, selected: bytes = b"", places: bytes = b""
    ) -> None:
        self.text = text
        self.offset = offset
        self.line = line
        self.selected = selected
        self.places = places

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


def gathered(text: bytes, places: bytes) -> Chunk:
    """A chunk of what `BlockIndex.lines` gives."""
    _, line, offset = PLACE.unpack_from(places) if places else (0, -1, -1)
    return Chunk(text, offset, line, places=places)


def ended(text: bytes, eol: int) -> bytes:
    return text + bytes([eol]) if text and text[-1] != eol else text


def without_nul_run(part: bytes) -> bytes:
    """A part of a line, shortened if it is nothing but NULs."""
    return part[:_KEPT_NULS] if part[:1] == b"\0" and part.count(0) == len(part) else part


def whole_lines(
    portions: Iterable[bytes], eol: int, offset: int = 0, line: int = 0, keeps_nuls: bool = True
) -> Generator[Chunk, None, None]:
    """Cut a stream at the ends of lines. If it fails, the line in hand is lost with it."""
    begun: list[bytes | memoryview] = []
    trailing, dropped = None, 0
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
    except TrailingDataError as error:
        trailing = error
    if begun:
        yield Chunk(b"".join([*begun, bytes([eol])]), offset, line)
    if trailing:
        raise trailing
