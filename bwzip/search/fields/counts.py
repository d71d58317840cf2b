"""Counts the lines of a file of JSON objects by one field, from the indexes alone.

`BlockIndex.json_values` proves that this is exact for a block, or else declines.
"""

from __future__ import annotations

from bwzip.errors import MemoryLimitError
from bwzip.kernels import NATIVE
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.search.blocks.window import stretches_of
from bwzip.search.fields.candidates import LONE_VALUE, by_needles, line_numbers, wrapped
from bwzip.search.fields.filter import bound_to
from bwzip.text import spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from bwzip.search.blocks.window import Window
    from bwzip.search.fields.filter import BoundFilter
    from bwzip.search.haystacks import Haystack
    from bwzip.search.pattern.query import Query
    from bwzip.text.block import Rows, TextBlock

    # How many selected lines have each row of values.
    Counts = dict[bytes, int]

# The proof takes about a step for this many bytes of text, since lines share most members.
_BYTES_PER_STEP = 64


def count_by_index(
    window: Window,
    query: Query,
    haystack: Haystack,
    shown: Sequence[bytes],
    take: Callable[[Counts], object],
) -> list[range]:
    """Give `take` the counts of some blocks by the `shown` field, and return the other blocks.

    If no field is shown, every line counts under the empty row. The search must have no times.
    """
    bound = bound_to(haystack)
    if not (NATIVE and bound) or bound.reader.header or len(bound.reader.names) > 1:
        return [window.blocks]
    if len(shown) > 1 or query.patterns != [b""] or query.conditions:
        return [window.blocks]
    if query.rules.word or query.rules.whole_line:
        return [window.blocks]
    blocks = {n: block for n, block in enumerate(window.text.blocks()) if _may_be_proved(block)}
    visits = (_CountVisit(each, bound, bool(shown), query.rules.invert) for each in blocks.values())
    left, empty = set(window.blocks), set()
    try:
        for number, visit in zip(blocks, visit_all(visits, window.text.threads), strict=True):
            if visit.counts:
                take(visit.counts)
                left.remove(number)
            elif visit.counts is not None:
                empty.add(number)
    except MemoryLimitError:
        pass  # The search meets the same block, and names it.
    # Asking an empty block again costs little, and the search gets long stretches for its threads.
    return stretches_of(left) if left != empty else []


def _may_be_proved(block: TextBlock) -> bool:
    facts, is_whole = block.facts, not (block.starts_mid_line or block.runs_on)
    return is_whole and facts.in_line_order and block.reading.planner.may_use_index(facts)


class _CountVisit(Visit):
    """Afterwards `counts` is None if the block is left to the search, which may decode it."""

    def __init__(self, block: TextBlock, bound: BoundFilter, by_value: bool, invert: bool) -> None:
        super().__init__(block)
        self._name = bound.reader.names[0]
        self._conditions = bound.conditions
        self._by_value = by_value
        self._invert = invert
        self.counts: Counts | None = None

    def ask(self) -> Rows | None:
        """The rows at which lines start, unless the block has no line to count."""
        offers = (by_needles(self.block, None, each) for each in self._conditions)
        if not self._invert and [] in offers:
            self.counts = {}
            return []
        return [(0, self.block.facts.newlines)]

    def walk(self, rows: Rows) -> bool:
        block = self.block
        steps = block.facts.text_size // _BYTES_PER_STEP
        if found := block.walk(steps, block.index.json_values, self._name):
            self._count(*found)
        return True

    def _count(self, values: bytes, packed_counts: bytes) -> None:
        amounts = memoryview(packed_counts).cast("I")
        text = wrapped(values, b'{"v":', b"}")
        tests = [(0, condition) for condition in self._conditions]
        selected = LONE_VALUE.select(text, tests) if tests else spans.span(0, len(text))
        if self._invert:
            selected = spans.invert(selected, len(text))
        chosen = [amounts[number] for number in line_numbers(text, selected)]
        # A line without the field passes no test.
        lines = self.block.facts.newlines + self.block.ends_mid_line
        counts = {b"": (lines - sum(amounts)) * (bool(tests) == self._invert)}
        if self._by_value:
            rows = LONE_VALUE.rows(text, selected).split(b"\n")
            for row, amount in zip(rows, chosen, strict=False):
                counts[row] = counts.get(row, 0) + amount
        else:
            counts[b""] += sum(chosen)
        if not counts[b""]:
            del counts[b""]
        self.counts = counts
