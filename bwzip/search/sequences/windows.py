"""Reads the text around places in a block, far enough to hold any occurrence that touches them."""

from __future__ import annotations

from bwzip.search.planner import Planner
from bwzip.text.block import count_rows
from bwzip.text.chunks import PLACE
from bwzip.text.reading import OFFSETS, ORDER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from bwzip.text.block import Rows, TextBlock

    # An offset in the block, and the text from there.
    Window = tuple[int, bytes]


def steps_per_decode(block: TextBlock) -> int:
    """What decoding the block costs in the planner's steps, whatever the strategy."""
    return Planner().affordable_steps(block.facts, block.index.shape()) + 1


def lone_steps(block: TextBlock, size: int) -> int:
    """The cost of reading so many bytes at some offset, in the steps that the planner counts.

    Those are steps of many walks at once, which share the buckets that they decode. A walk that is
    made alone decodes half a bucket for nearly every step. The more of a block's bytes start a run,
    the more of its decoding is that of its buckets.
    """
    shape, steps = block.index.shape(), size + block.steps_to_sample()
    all_buckets = steps_per_decode(block) * shape["runs"] // block.facts.text_size
    return steps + min(all_buckets * steps // (2 * shape["buckets"]), all_buckets)


def stretches_of_lines(text: bytes, places: bytes) -> Iterator[tuple[int, int, bytes]]:
    """What `BlockIndex.lines` gave: each run of lines, after its first one's number and offset."""
    starts = list(PLACE.iter_unpack(places))
    stops = [at for at, _, _ in starts[1:]] + [len(text)]
    for (at, line, offset), stop in zip(starts, stops, strict=False):
        yield line, offset, text[at:stop]


def numbered_lines(text: bytes, places: bytes) -> Iterator[tuple[int, bytes]]:
    """As `stretches_of_lines`, a line at a time and without its LF."""
    for line, _, lines in stretches_of_lines(text, places):
        yield from enumerate(lines.split(b"\n")[:-1], line)


def merged(windows: list[Window]) -> list[Window]:
    """In order, with those that touch joined."""
    joined: list[tuple[int, bytearray]] = []
    for start, text in sorted(windows):
        if joined and (overlap := joined[-1][0] + len(joined[-1][1]) - start) >= 0:
            joined[-1][1].extend(text[overlap:])
        else:
            joined.append((start, bytearray(text)))
    return [(start, bytes(text)) for start, text in joined]


class Windows:
    """A window has `reach` letters on each side, or goes to the end of the block.

    `count_letters` says how many letters a text has. `line_starts` gathers the offsets of some
    lines, with their numbers, as they are met.
    """

    def __init__(self, block: TextBlock, reach: int, count_letters: Callable[[bytes], int]) -> None:
        self._block = block
        self._reach = reach
        self._count_letters = count_letters
        # So many lines should hold those letters, even if each ends in CR and LF.
        self._context = reach // max(block.line_size() - 2, 1) + 1
        self.line_starts: dict[int, int] = {}

    def steps_for_a_row(self) -> int:
        return min(self._steps_by_lines(), self._steps_by_offset())

    def around(self, offset: int) -> Window:
        block, margin = self._block, self._reach + 2 * self._context
        while True:
            start, stop = max(offset - margin, 0), min(offset + margin, block.facts.text_size)
            text = block.extract(start, stop)
            if (start == 0 or self._is_enough(text[: offset - start])) and (
                stop == block.facts.text_size or self._is_enough(text[offset - start :])
            ):
                return start, text
            margin *= 2

    def at_end(self) -> Window:
        """In line order a line's number is its row, so the last lines are read whole and placed."""
        block, lines = self._block, self._block.facts.newlines
        steps = self._context * block.line_size()
        if block.facts.in_line_order and not block.ends_mid_line and lines > self._context:
            first = lines - self._context
            found = block.walk(steps, block.index.lines, [(first, lines)], ORDER)
            if found and self._is_enough(found[0]):
                start = block.facts.text_size - len(found[0])
                self.line_starts[start] = first
                return start, found[0]
        return self.around(block.facts.text_size - 1)

    def around_rows(self, rows: Rows) -> list[Window] | None:
        """None if decoding is cheaper."""
        block, count = self._block, count_rows(rows)
        if count * self.steps_for_a_row() >= block.steps_left():
            return None
        if self._steps_by_lines() < self._steps_by_offset():
            return self._around_lines(rows)
        offsets = block.walk(count * block.steps_to_sample(), block.index.locate, rows, 1)
        return None if offsets is None else list(map(self.around, offsets))

    def _steps_by_offset(self) -> int:
        return self._block.steps_to_sample() + lone_steps(self._block, 2 * self._reach)

    def _steps_by_lines(self) -> int:
        block = self._block
        # The index gives no last line that lacks its LF.
        if block.ends_mid_line:
            return self._steps_by_offset()
        return block.steps_to_sample() + (2 * self._context + 1) * block.line_size()

    def _around_lines(self, rows: Rows) -> list[Window] | None:
        """One walk reads the lines of all the rows, and those next to them."""
        block, context = self._block, self._context
        steps = count_rows(rows) * self._steps_by_lines()
        if not (found := block.walk(steps, block.index.lines, rows, OFFSETS, context, context)):
            return None
        windows, short_ends = [], []
        for line, offset, text in stretches_of_lines(*found):
            self.line_starts[offset] = line
            windows.append((offset, text))
            lines = text.split(b"\n")[:-1]
            if offset and not self._is_enough(b"\n".join(lines[:context]) + b"\n"):
                short_ends.append(offset)
            if not self._is_enough(b"\n".join(lines[-context:]) + b"\n"):
                short_ends.append(offset + len(text) - 1)
        if len(short_ends) * self._steps_by_offset() >= block.steps_left():
            return None
        return merged(windows + list(map(self.around, short_ends)))

    def _is_enough(self, text: bytes) -> bool:
        return self._count_letters(text) >= self._reach
