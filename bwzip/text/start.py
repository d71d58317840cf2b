"""What the start of a text tells: its encoding, its mark, and whether it is binary."""

from __future__ import annotations

import codecs

from bwzip.container import frames
from bwzip.errors import BWZError, UnreadableError
from bwzip.text import encodings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator
    from typing import TypeVar

    from bwzip.text.block import TextBlock
    from bwzip.text.encodings import Decoding

    Item = TypeVar("Item")

# A file is binary if this much of its start holds a NUL.
BINARY_WINDOW = 32 << 10

_LONG_LINE = 4 << 10
_MARK_FLAGS = frames.UTF8_BOM | frames.UTF16LE_BOM | frames.UTF16BE_BOM


def first_blocks(
    blocks: Iterable[TextBlock],
    has_more: Callable[[], bool] | None = None,
    size: int = BINARY_WINDOW,
) -> tuple[list[TextBlock], Iterator[TextBlock]]:
    return peek(blocks, lambda block: block.facts.text_size, size, has_more)


def judge_start(first: list[TextBlock], decoding: Decoding) -> tuple[str | None, int, bool]:
    """The encoding, the size of the mark and whether the text is binary, mostly from headers."""
    head = b""
    if first and first[0].facts.flags & frames.UTF8_BOM:
        head = codecs.BOM_UTF8
    elif first and may_have_mark(
        first[0].facts.flags, first[0].facts.first_nul, first[0].facts.text_size
    ):
        head = read_start(first, encodings.MARK_SIZE)
    encoding, skip = decoding.choose(head)
    has_nul = any(
        block.facts.first_nul != frames.NO_NUL
        and block.entry.text_offset + block.facts.first_nul < BINARY_WINDOW
        for block in first
    )
    if encoding and has_nul:
        has_nul = is_binary(read_start(first, BINARY_WINDOW), encoding)
    return encoding, skip, has_nul


def may_have_mark(flags: int, first_nul: int, size: int) -> bool:
    # No flag tells of a mark that is split between blocks, or of big-endian UTF-32's.
    return bool(flags & _MARK_FLAGS) or first_nul == 0 or size < encodings.MARK_SIZE


def is_binary(head: bytes, encoding: str | None) -> bool:
    return "\0" in head.decode(encoding, "replace") if encoding else 0 in head


def utf16_sample(first: list[TextBlock]) -> bytes:
    # Most binary files soon have two NULs in a row, which is quicker to see than a whole sample.
    nuls = [
        block.entry.text_offset + block.facts.first_nul
        for block in first
        if block.facts.first_nul >= 0
    ]
    if not nuls or nuls[0] >= encodings.SAMPLE_SIZE:
        return b""
    start = read_start(first, nuls[0] + 3)
    return b"" if start.endswith(bytes(3)) else read_start(first, encodings.SAMPLE_SIZE)


def start_of_one_line(first: list[TextBlock]) -> bytes:
    """The first bytes if these blocks have no LF, which their headers tell."""
    if any(block.facts.newlines for block in first):
        return b""
    return read_start(first, _LONG_LINE)


def read_start(first: list[TextBlock], size: int) -> bytes:
    start = b""
    for block in first:
        if block.facts.kind == frames.TORN:
            continue
        try:
            start += block.extract(0, min(size - len(start), block.facts.text_size))
        except BWZError as error:
            raise block.explain(error) from None
        finally:
            block.release()
    return start


def peek(
    items: Iterable[Item],
    measure: Callable[[Item], int],
    size: int,
    has_more: Callable[[], bool] | None = None,
) -> tuple[list[Item], Iterator[Item]]:
    """The first items, of `size` in all, and then all of them. Damage raises in its own place."""
    iterator = iter(items)
    first: list[Item] = []
    damage = None
    try:
        for item in iterator:
            first.append(item)
            if (size := size - measure(item)) <= 0 or (has_more and not has_more()):
                break
    except (BWZError, UnreadableError) as error:
        damage = error

    def everything() -> Iterator[Item]:
        yield from first
        if damage:
            raise damage
        yield from iterator

    return first, everything()


def drop(portions: Iterable[bytes], size: int) -> Iterator[bytes]:
    for portion in portions:
        yield portion[size:]
        size = max(size - len(portion), 0)
