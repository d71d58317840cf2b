"""A range of the bytes or lines of any input. Ranges count from 0, and leave out their end."""

from __future__ import annotations

from bwzip.text import encodings
from bwzip.text.few_lines import few_lines
from bwzip.text.spans import LF, kernel
from bwzip.text.start import drop, first_blocks, judge_start, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.text.encodings import Decoding
    from bwzip.text.opening import Input
    from bwzip.text.stored import StoredText


def bytes_of(file: Input, start: int, stop: int | None) -> Iterator[bytes]:
    if not start and stop is None and (not file.stored or file.stored.past_tears().layout.is_torn):
        yield from file.portions(past_tears=True)
        return
    if file.stored:
        yield from file.stored.portions(start, stop)
        if stop is None and file.stored.layout.damage:
            raise file.stored.layout.damage
        return
    offset = 0
    for portion in file.portions():
        yield portion[max(start - offset, 0) : None if stop is None else stop - offset]
        offset += len(portion)
        if stop is not None and offset >= stop:
            return


def lines_of(file: Input, first: int, stop: int | None, decoding: Decoding) -> Iterator[bytes]:
    """Lines as grep numbers and prints them, except that the last is not given an end it lacks."""
    if text := file.stored:
        encoding, skip, _ = judge_start(first_blocks(text.blocks())[0], decoding)
        if not encoding:
            if walked := few_lines(text, first, stop):
                return iter([walked])
            return bytes_of(file, *offsets_of_lines(text, first, stop, skip))
    return count_off(decoded(file.portions(), decoding), first, stop)


def offsets_of_lines(
    text: StoredText, first: int, stop: int | None, mark_size: int
) -> tuple[int, int | None]:
    """Where the lines start and stop. None is the end of the text."""
    end = None if stop is None or stop > text.layout.newlines else text.line_start(stop)
    return max(text.line_start(first), mark_size), end


def last_lines(file: Input, count: int, decoding: Decoding) -> Iterator[bytes]:
    if (text := file.stored) and not judge_start(first_blocks(text.blocks())[0], decoding)[0]:
        is_unended = any(block.ends_mid_line for block in text.blocks(-1))
        return lines_of(file, max(text.layout.newlines + is_unended - count, 0), None, decoding)
    return _keep_last(decoded(file.portions(), decoding), count)


def _keep_last(portions: Iterable[bytes], count: int) -> Iterator[bytes]:
    from collections import deque

    kept: deque[tuple[bytes, int]] = deque()
    total = 0
    try:
        for portion in portions:
            kept.append((portion, portion.count(LF)))
            total += kept[-1][1]
            while total - kept[0][1] > count:
                total -= kept.popleft()[1]
    finally:
        text = b"".join(portion for portion, _ in kept)
        yield text[kernel.skip_lines(text, len(text), -min(count, total + 1), LF) :]


def decoded(portions: Iterable[bytes], decoding: Decoding) -> Iterator[bytes]:
    """The text without its mark, and as UTF-8 if it has another encoding."""
    head, portions = peek(portions, len, encodings.MARK_SIZE)
    encoding, skip = decoding.choose(b"".join(part[: encodings.MARK_SIZE] for part in head))
    return encodings.to_utf8(drop(portions, skip), encoding) if encoding else drop(portions, skip)


def count_off(portions: Iterable[bytes], first: int, stop: int | None) -> Iterator[bytes]:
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
