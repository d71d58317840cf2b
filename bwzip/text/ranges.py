"""A range of the bytes or lines of any input. Ranges count from 0, and leave out their end."""

from __future__ import annotations

from bwzip.search.haystacks import StoredHaystack, StreamHaystack, decode_once
from bwzip.text import encodings
from bwzip.text.spans import LF, kernel
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.text.encodings import Decoding
    from bwzip.text.opening import Input


def bytes_of(file: Input, start: int, stop: int | None) -> Iterator[bytes]:
    if file.stored:
        yield from file.stored.portions(start, stop)
        if stop is None and file.stored.layout.damage:
            raise file.stored.layout.damage
        return
    offset = 0
    for portion in _stream(file):
        yield portion[max(start - offset, 0) : None if stop is None else stop - offset]
        offset += len(portion)
        if stop is not None and offset >= stop:
            return


def lines_of(file: Input, first: int, stop: int | None, decoding: Decoding) -> Iterator[bytes]:
    """Lines as grep numbers and prints them, except that the last is not given an end it lacks."""
    if text := file.stored:
        stored = StoredHaystack(text, decoding)
        if not stored.encoding:
            end = None if stop is None or stop > text.layout.newlines else text.line_start(stop)
            return bytes_of(file, max(text.line_start(first), stored.skip), end)
    stream = StreamHaystack(_stream(file), decoding, threads=1, window=encodings.MARK_SIZE)
    portions = (
        encodings.to_utf8(stream.portions, stream.encoding) if stream.encoding else stream.portions
    )
    return _count_off(portions, first, stop)


def _stream(file: Input) -> Iterator[bytes]:
    if not file.is_bwz:
        return file.portions()
    return ordered_map(decode_once, *file.blocks(), has_more=file.has_more)


def _count_off(portions: Iterable[bytes], first: int, stop: int | None) -> Iterator[bytes]:
    passed = 0
    for portion in portions:
        lines = kernel.count_lines(portion, None, LF)
        if passed + lines >= first:
            start = kernel.skip_lines(portion, 0, max(first - passed, 0), LF)
            if stop is not None and passed + lines >= stop:
                yield portion[start : kernel.skip_lines(portion, 0, stop - passed, LF)]
                return
            yield portion[start:]
        passed += lines
