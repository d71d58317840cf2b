"""Counts the lines of a file of JSON objects by their fields, from the indexes alone.

`BlockIndex.json_values` proves that this is exact for a block, or else declines.
"""

from __future__ import annotations

from bwzip.errors import MemoryLimitError
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.search.blocks.window import stretches_of
from bwzip.search.fields.candidates import by_needles, line_numbers, wrapped
from bwzip.search.fields.filter import bound_to
from bwzip.search.fields.reader import FieldReader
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

_MAX_NAMES = 8


def count_by_index(
    window: Window,
    query: Query,
    haystack: Haystack,
    shown: Sequence[bytes],
    take: Callable[[Counts], object],
) -> list[range]:
    """Give `take` the counts of some blocks by the `shown` fields, and return the other blocks.

    If no field is shown, every line counts under the empty row. The search must have no times.
    """
    bound = bound_to(haystack)
    if not bound or bound.reader.header or len(bound.reader.names) > _MAX_NAMES:
        return [window.blocks]
    if query.patterns != [b""] or query.conditions:
        return [window.blocks]
    if query.rules.word or query.rules.whole_line:
        return [window.blocks]
    blocks = {n: block for n, block in enumerate(window.text.blocks()) if _may_be_proved(block)}
    visits = (_CountVisit(each, bound, shown, query.rules.invert) for each in blocks.values())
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

    def __init__(
        self, block: TextBlock, bound: BoundFilter, shown: Sequence[bytes], invert: bool
    ) -> None:
        super().__init__(block)
        self._names = bound.reader.names
        self._conditions = bound.conditions
        self._shown = shown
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
        if found := block.walk(steps, block.index.json_values, self._names):
            self._count(*found)
        return True

    def _count(self, values: bytes, packed_counts: bytes) -> None:
        """Each distinct line of values is read once. Its keys are the numbers of the names."""
        names = self._names
        # One more line stands for those that have none of the fields.
        text = (values if names[1:] else wrapped(values, b'{"0":', b"}")) + b"\n"
        amounts = memoryview(packed_counts).cast("I").tolist()
        amounts.append(self.block.facts.newlines + self.block.ends_mid_line - sum(amounts))
        tests = [(names.index(condition.name), condition) for condition in self._conditions]
        selected = spans.span(0, len(text))
        if tests:
            selected = FieldReader([b"%d" % n for n in range(len(names))]).select(text, tests)
        if self._invert:
            selected = spans.invert(selected, len(text))
        chosen = map(amounts.__getitem__, line_numbers(text, selected))
        counts: Counts = {}
        if self._shown:
            reader = FieldReader([b"%d" % names.index(name) for name in self._shown])
            for row, amount in zip(reader.rows(text, selected).split(b"\n"), chosen, strict=False):
                if amount:
                    counts[row] = counts.get(row, 0) + amount
        elif total := sum(chosen):
            counts[b""] = total
        self.counts = counts
