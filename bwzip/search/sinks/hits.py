"""The lines of a chunk one at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from bwzip.text.chunks import PLACE, stored_size
from bwzip.text.spans import LF, kernel, unpack

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.chunks import Chunk


class Hit(NamedTuple):
    """A line without its LF, its number from 1, and the offset of its start in the stored text."""

    line_number: int
    offset: int
    line: bytes


def each_hit(chunk: Chunk, encoding: str | None) -> Iterator[Hit]:
    text = chunk.text
    places = stored_places(chunk, chunk.selected, encoding, LF) if encoding else chunk.all_places()
    for at, line, offset in PLACE.iter_unpack(kernel.place_lines(text, chunk.selected, places, LF)):
        yield Hit(line + 1, offset, text[at : text.index(LF, at)])


def each_record(chunk: Chunk, encoding: str | None) -> Iterator[list[Hit]]:
    hits = each_hit(chunk, encoding)
    for record in unpack(chunk.records or b""):
        yield [next(hits) for _ in range(chunk.text.count(LF, *record))]


def stored_places(chunk: Chunk, lines: bytes, encoding: str, eol: int) -> bytes:
    """Places that give these lines of a decoded chunk their offsets in the stored text."""
    places = [chunk.all_places()]
    counted, offset = 0, chunk.offset
    for at, line, _ in PLACE.iter_unpack(kernel.place_lines(chunk.text, lines, places[0], eol)):
        if at:
            counted, offset = at, offset + stored_size(chunk.text[counted:at], encoding)
            places.append(PLACE.pack(at, line, offset))
    return b"".join(places)
