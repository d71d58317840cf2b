"""A range of the bytes or lines of any input. Ranges count from 0, and leave out their end."""

from __future__ import annotations

from bwzip.container.pool import ordered_map
from bwzip.search import encodings
from bwzip.search.runs import LF, kernel
from bwzip.search.subjects import StoredSubject, StreamSubject, decode_once

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.search.encodings import Decoding
    from bwzip.search.inputs import Input


def bytes_of(file: Input, start: int, stop: int | None) -> Iterator[bytes]:
    if file.stored:
        yield from file.stored.pieces(start, stop)
        if stop is None and file.stored.layout.damage:
            raise file.stored.layout.damage
        return
    offset = 0
    for piece in _stream(file):
        yield piece[max(start - offset, 0) : None if stop is None else stop - offset]
        offset += len(piece)
        if stop is not None and offset >= stop:
            return


def lines_of(file: Input, first: int, stop: int | None, decoding: Decoding) -> Iterator[bytes]:
    """Lines as grep numbers and prints them, except that the last is not given an end it lacks."""
    if text := file.stored:
        stored = StoredSubject(text, decoding)
        if not stored.encoding:
            end = None if stop is None or stop > text.layout.newlines else text.line_start(stop)
            return bytes_of(file, max(text.line_start(first), stored.skip), end)
    stream = StreamSubject(_stream(file), decoding, threads=1, window=encodings.MARK_SIZE)
    pieces = encodings.to_utf8(stream.pieces, stream.encoding) if stream.encoding else stream.pieces
    return _count_off(pieces, first, stop)


def _stream(file: Input) -> Iterator[bytes]:
    return ordered_map(decode_once, *file.blocks()) if file.is_bwz else file.pieces()


def _count_off(pieces: Iterable[bytes], first: int, stop: int | None) -> Iterator[bytes]:
    passed = 0
    for piece in pieces:
        lines = kernel.count_lines(piece, None, LF)
        if passed + lines >= first:
            start = kernel.skip_lines(piece, 0, max(first - passed, 0), LF)
            if stop is not None and passed + lines >= stop:
                yield piece[start : kernel.skip_lines(piece, 0, stop - passed, LF)]
                return
            yield piece[start:]
        passed += lines
