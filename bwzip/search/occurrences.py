"""Counts and locates the occurrences of a string, overlapping ones too."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.pool import ordered_map
from bwzip.errors import BWZError
from bwzip.search.block import count_rows
from bwzip.search.runs import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence

    from bwzip.search.block import TextBlock

# Up to this many bytes at a block's end are quicker to walk to twice than to wait for.
_SHORT_REACH = 256


class _Tally:
    """The occurrences within a stretch of text, and the bytes at its ends."""

    __slots__ = ("count", "head", "offset", "starts", "tail")

    def __init__(self, offset: int) -> None:
        self.offset = offset
        self.count = 0
        self.starts: Sequence[int] = ()
        self.head = self.tail = b""


class Occurrences:
    """The search for one string. Its methods yield, in order, (a count, the offsets).

    The offsets are left out unless `locating`. `before` is the text that precedes the blocks: an
    occurrence is found with the block in which it ends.
    """

    def __init__(self, string: bytes, locating: bool) -> None:
        if not string:
            raise ValueError("the pattern is empty")
        self._string = string
        self._locating = locating
        self._finder = kernel.Literals([string], False, kernel.ANYWHERE, LF)
        self._reach = len(string) - 1
        self._crosses_lines = LF in string[:-1]

    def in_blocks(
        self, blocks: Iterable[TextBlock], threads: int, breadth: int = 0, before: bytes = b""
    ) -> Iterator[tuple[int, Sequence[int]]]:
        """A slow source should have `breadth` indexes asked at once."""
        if breadth:
            blocks = ordered_map(self._fetch, blocks, breadth, 2 * breadth)
        return self._join(ordered_map(self._search_block, blocks, threads), before)

    def in_pieces(self, pieces: Iterable[bytes]) -> Iterator[tuple[int, Sequence[int]]]:
        def tallies() -> Iterator[_Tally]:
            offset = 0
            for piece in pieces:
                yield self._scan(piece, offset)
                offset += len(piece)

        return self._join(tallies(), b"")

    def _join(
        self, tallies: Iterable[_Tally | None], recent: bytes
    ) -> Iterator[tuple[int, Sequence[int]]]:
        """Add the occurrences that cross from one stretch into the next. None is a gap."""
        for tally in tallies:
            recent = self._last(recent) if tally else b""
            if tally is None:
                continue
            if recent and tally.head:
                crossing = self._scan(recent + tally.head, tally.offset - len(recent))
                yield crossing.count, crossing.starts
            yield tally.count, tally.starts
            # No tail means that no occurrence can cross the end.
            recent = recent + tally.tail if tally.tail else b""

    def _last(self, text: bytes) -> bytes:
        return text[max(len(text) - self._reach, 0) :]

    def _scan(self, text: bytes, offset: int) -> _Tally:
        tally = _Tally(offset)
        if self._locating:
            tally.starts = memoryview(self._finder.ends(text, offset - len(self._string))).cast("q")
        tally.count = len(tally.starts) if self._locating else self._finder.count(text)
        tally.head, tally.tail = text[: self._reach], self._last(text)
        return tally

    def _fetch(self, block: TextBlock) -> TextBlock:
        """The index keeps what it reads, so asking it now saves a wait later."""
        try:
            if block.planner.worth_asking(block.facts, 1):
                block.index.find(self._string)
                if self._reach <= _SHORT_REACH:
                    self._ends(block, block.index.extract)
        except BWZError as error:
            raise block.explain(error) from None
        return block

    def _search_block(self, block: TextBlock) -> _Tally | None:
        if block.facts.kind == frames.GAP:
            return None
        try:
            return self._ask_index(block) or self._scan(block.decode(), block.entry.text_offset)
        except BWZError as error:
            raise block.explain(error) from None
        finally:
            block.release()

    def _ask_index(self, block: TextBlock) -> _Tally | None:
        """None if it is cheaper to decode the block."""
        if not block.planner.worth_asking(block.facts, 1):
            return None
        tally = _Tally(block.entry.text_offset)
        rows = block.index.find(self._string)
        tally.count = count_rows(rows)
        if self._locating and rows:
            if tally.count * block.steps_to_sample() > block.steps_left():
                return None
            tally.starts = [tally.offset + start for start in block.index.locate(rows)]
        block.planner.walked += bool(tally.starts)
        block.planner.skipped += not tally.starts
        tally.head, tally.tail = self._ends(block, block.extract)
        return tally

    def _ends(self, block: TextBlock, extract: Callable[[int, int], bytes]) -> tuple[bytes, bytes]:
        """The bytes at each end that an occurrence may cross."""
        size = block.facts.text_size
        reach = min(self._reach, size)
        has_head = block.starts_mid_line or self._crosses_lines
        has_tail = block.ends_mid_line or self._crosses_lines
        return extract(0, reach * has_head), extract(size - reach * has_tail, size)
