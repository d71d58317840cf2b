"""The lines of a chunk one at a time, for the Python interface and for JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from bwzip.text import spans
from bwzip.text.encodings import stored_size

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.chunks import Chunk


class Hit(NamedTuple):
    """A line without its LF, its number from 1, and the offset of its start in the stored text."""

    line_number: int
    offset: int
    line: bytes


def each_line(
    chunk: Chunk, lines: bytes, encoding: str | None, eol: int = spans.LF
) -> Iterator[tuple[int, Hit]]:
    """The lines of these line spans, each with its place in the chunk's text."""
    text, number, offset = chunk.text, chunk.line + 1, chunk.offset
    at = 0
    for start, stop in spans.unpack(lines):
        number += text.count(eol, at, start)
        offset += stored_size(text[at:start], encoding) if encoding else start - at
        at = start
        while at < stop:
            end = text.index(eol, at) + 1
            yield at, Hit(number, offset, text[at : end - 1])
            number += 1
            offset += stored_size(text[at:end], encoding) if encoding else end - at
            at = end
