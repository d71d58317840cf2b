"""A few lines by their numbers, straight from the index.

In line order, row n of a block is the start of its line n. So those lines are read without their
offsets, which would take walks through all the lines since the last sample.
"""

from __future__ import annotations

from bwzip.errors import BWZError
from bwzip.text.reading import ORDER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.text.stored import StoredText


def few_lines(text: StoredText, first: int, stop: int | None) -> bytes | None:
    """None unless they lie whole in one block in line order, and are quicker to walk than it is
    to decode. The first line of the text is left to the caller, as it may have a mark."""
    if stop is None or not 0 < first < stop <= text.layout.newlines:
        return None
    from bisect import bisect_right

    block = text.hold(bisect_right(text.layout.blocks, first, key=lambda e: e.first_line) - 1)
    first, stop = first - block.entry.first_line, stop - block.entry.first_line
    is_inside = block.starts_mid_line <= first and stop <= block.facts.newlines
    try:
        if not (is_inside and block.facts.in_line_order and block.steps_left()):
            return None
        steps = (stop - first) * block.line_size()
        found = block.walk(steps, block.index.lines, [(first, stop)], ORDER)
    except BWZError as error:
        raise block.explain(error) from None
    return found[0] if found else None
