"""The one place that decides whether a block is skipped, walked or decoded.

Each question of a block is a `Visit`. It first *asks* the index, which gives rows without reading
any text. With no rows the block is *skipped*. With some, the visit *walks* from them through the
index to the text that it needs, unless the planner finds it cheaper to *decode* the whole block.
"""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError, MemoryLimitError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable
    from typing import TypeVar

    from bwzip.text.block import Rows, TextBlock

    AnyVisit = TypeVar("AnyVisit", bound="Visit")

# No block is begun while finished visits that wait for their turn hold this many bytes.
_BACKLOG_BYTES = 20 << 20


class Visit:
    """One question of one block. A subclass keeps the answer in itself.

    Afterwards `error` is the block's damage, with its place. Nothing is called for a block whose
    text `is_lost`.
    """

    def __init__(self, block: TextBlock) -> None:
        self.block = block
        self.is_lost = block.facts.kind == frames.GAP
        self.rows: Rows | None = None
        self.error: BWZError | None = None

    def ask(self) -> Rows | None:
        """The rows to walk from: none if the index has told all, and None if it cannot help."""
        raise NotImplementedError

    def skip(self) -> None:
        """Called if there is no row to walk from."""

    def walk(self, rows: Rows) -> bool:
        """Answer by `block.walk`. False if that declines, because decoding is cheaper."""
        raise NotImplementedError

    def scan(self, text: bytes) -> None:
        """Answer from the block's text."""
        raise NotImplementedError

    def weight(self) -> int:
        """About how many bytes the answer holds."""
        return 0


def visit_all(
    visits: Iterable[AnyVisit],
    threads: int,
    breadth: int = 0,
    lookahead: int = 1,
    has_more: Callable[[], bool] | None = None,
) -> Generator[AnyVisit, None, None]:
    """Make the visits on threads, and yield them in order.

    A slow source should have `breadth` indexes asked at once. If blocks cost no memory until they
    are visited, let each thread run `lookahead` blocks ahead, so that one long walk does not hold
    up the others. `has_more` tells whether a pipe has its next block ready.
    """
    if threads == 1 and not breadth:
        return (_answer(_ask(each)) for each in visits)
    from bwzip.threads import SLACK, Backlog, ordered_map

    if breadth:
        return ordered_map(_answer, ordered_map(_ask, visits, breadth, 2 * breadth), threads)
    window = lookahead * threads + SLACK
    backlog = Backlog(lambda visit: visit.weight(), _BACKLOG_BYTES)
    return ordered_map(lambda each: _answer(_ask(each)), visits, threads, window, backlog, has_more)


def _ask(visit: AnyVisit) -> AnyVisit:
    try:
        if not visit.is_lost:
            visit.rows = visit.ask()
    except BWZError as error:
        visit.error = visit.block.explain(error)
    return visit


def _answer(visit: AnyVisit) -> AnyVisit:
    block, rows = visit.block, visit.rows
    try:
        if visit.error or visit.is_lost:
            pass
        elif rows is not None and not rows:
            visit.skip()
            block.reading.skipped += 1
        elif rows and visit.walk(rows):
            block.reading.walked += 1
        else:
            visit.scan(block.decode())
    except MemoryLimitError:
        raise  # The next block would be refused too.
    except BWZError as error:
        visit.error = block.explain(error)
    finally:
        block.release()
    return visit
