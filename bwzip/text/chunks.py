"""Chunks: whole lines with their place, on their way from a file to the printer."""

from __future__ import annotations

from bwzip.errors import TrailingDataError
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable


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

    def stretches(self) -> list[Chunk]:
        """The same lines, as chunks without `places`."""
        if not self.places:
            return [self]
        places = memoryview(self.places).cast("q")
        stops = [*places[3::3], len(self.text)]
        return [
            Chunk(self.text[start:stop], offset, line)
            for start, line, offset, stop in zip(
                places[::3], places[1::3], places[2::3], stops, strict=True
            )
        ]


def ended(text: bytes, eol: int) -> bytes:
    return text + bytes([eol]) if text and text[-1] != eol else text


def whole_lines(
    portions: Iterable[bytes], eol: int, offset: int = 0, line: int = 0
) -> Generator[Chunk, None, None]:
    """Cut a stream at the ends of lines. If it fails, the line in hand is lost with it."""
    begun: list[bytes | memoryview] = []
    trailing = None
    try:
        for portion in portions:
            cut = portion.rfind(eol) + 1
            if cut:
                is_exact = cut == len(portion) and not begun
                text = portion if is_exact else b"".join([*begun, memoryview(portion)[:cut]])
                begun = []
                yield Chunk(text, offset, line)
                offset, line = offset + len(text), line + kernel.count_lines(text, None, eol)
            if cut < len(portion):
                begun.append(portion[cut:])
    except TrailingDataError as error:
        trailing = error
    if begun:
        yield Chunk(b"".join([*begun, bytes([eol])]), offset, line)
    if trailing:
        raise trailing
