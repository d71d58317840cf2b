"""The lines of a text by number, as grep numbers and prints them.

The directory knows how many LFs precede each block, so only the blocks of those lines are read.
Text in UTF-16 or UTF-32 has other bytes that look like an LF, and is read from its start.
"""

from __future__ import annotations

from operator import index
from typing import TYPE_CHECKING

from bwzip.text import ranges
from bwzip.text.encodings import Decoding
from bwzip.text.few_lines import few_lines
from bwzip.text.start import first_blocks, judge_start

if TYPE_CHECKING:
    from bwzip.text.stored import StoredText


def encoding_and_mark(text: StoredText) -> tuple[str | None, int]:
    """The encoding that a byte-order mark names, unless that is UTF-8, and the mark's size."""
    encoding, mark_size, _ = judge_start(first_blocks(text.blocks())[0], Decoding())
    return encoding, mark_size


def count_lines(text: StoredText) -> int:
    """A last line without LF counts too."""
    if text.damage:
        raise text.damage
    encoding, mark_size = encoding_and_mark(text)
    if not encoding:
        is_unended = text.size > mark_size and next(text.blocks(-1)).ends_mid_line
        return text.layout.newlines + is_unended
    newlines, is_unended = 0, False
    for portion in filter(None, ranges.decoded(text.portions(), Decoding())):
        newlines, is_unended = newlines + portion.count(b"\n"), not portion.endswith(b"\n")
    return newlines + is_unended


def read_lines(text: StoredText, start: int | None, stop: int | None) -> list[bytes]:
    """The lines of a slice, without their LF."""
    start, stop = 0 if start is None else index(start), None if stop is None else index(stop)
    # Only a count from the end needs the whole text to be sound.
    if start < 0 or (stop is not None and stop < 0):
        start, stop, _ = slice(start, stop).indices(count_lines(text))
    if stop is not None and stop <= start:
        return []
    encoding, mark_size = encoding_and_mark(text)
    if encoding:
        portions = ranges.count_off(ranges.decoded(text.portions(), Decoding()), start, stop)
    elif walked := few_lines(text, start, stop):
        portions = iter([walked])
    else:
        portions = text.portions(*ranges.offsets_of_lines(text, start, stop, mark_size))
    lines = b"".join(portions).split(b"\n")
    if not lines[-1]:
        lines.pop()
    return lines
