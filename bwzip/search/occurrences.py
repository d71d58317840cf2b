"""Counts and locates the occurrences of a string, overlapping ones too."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.text.block import count_rows
from bwzip.text.spans import LF, kernel
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from bwzip.text.block import TextBlock

# Up to this many bytes at a block's end are quicker to walk to twice than to wait for.
_SHORT_REACH = 256

# With no more ways to write a string than branches, the index finds exactly its occurrences.
_MOST_BRANCHES = 4096
_MOST_SPELLINGS = 1 << 16


class _Matches:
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
    occurrence is found with the block in which it ends. `cases` has the forms of each character,
    all of one size, if case is ignored.
    """

    def __init__(
        self, string: bytes, locating: bool, cases: Sequence[Sequence[bytes]] = ()
    ) -> None:
        if not string:
            raise ValueError("the pattern is empty")
        self._string = string
        self._locating = locating
        self._spellings = [string]
        if cases:
            from bwzip.search.pattern import needles

            needle = tuple(map(tuple, cases))
            if needles.count_spellings(needle) > _MOST_SPELLINGS:
                raise ValueError(
                    "the pattern has too many letters beyond ASCII to ignore their case"
                )
            self._spellings = list(needles.spellings(needle))
        self._cases = cases
        self._finder = kernel.Literals(self._spellings, bool(cases), kernel.ANYWHERE, LF)
        self._reach = len(string) - 1
        self._crosses_lines = LF in string[:-1]

    def in_blocks(
        self, blocks: Iterable[TextBlock], threads: int, breadth: int = 0, before: bytes = b""
    ) -> Iterator[tuple[int, Sequence[int]]]:
        """A slow source should have `breadth` indexes asked at once."""
        if breadth:
            blocks = ordered_map(self._fetch, blocks, breadth, 2 * breadth)
        return self._join(ordered_map(self._search_block, blocks, threads), before)

    def in_portions(self, portions: Iterable[bytes]) -> Iterator[tuple[int, Sequence[int]]]:
        def stretches() -> Iterator[_Matches]:
            offset = 0
            for portion in portions:
                yield self._scan(portion, offset)
                offset += len(portion)

        return self._join(stretches(), b"")

    def _join(
        self, stretches: Iterable[_Matches | None], recent: bytes
    ) -> Iterator[tuple[int, Sequence[int]]]:
        """Add the occurrences that cross from one stretch into the next. None is a gap."""
        for matches in stretches:
            recent = self._last(recent) if matches else b""
            if matches is None:
                continue
            if recent and matches.head:
                crossing = self._scan(recent + matches.head, matches.offset - len(recent))
                yield crossing.count, crossing.starts
            yield matches.count, matches.starts
            # No tail means that no occurrence can cross the end.
            recent = recent + matches.tail if matches.tail else b""

    def _last(self, text: bytes) -> bytes:
        return text[max(len(text) - self._reach, 0) :]

    def _scan(self, text: bytes, offset: int) -> _Matches:
        matches = _Matches(offset)
        if self._locating:
            matches.starts = memoryview(self._finder.ends(text, offset - len(self._string))).cast(
                "q"
            )
        matches.count = len(matches.starts) if self._locating else self._finder.count(text)
        matches.head, matches.tail = text[: self._reach], self._last(text)
        return matches

    def _may_ask(self, block: TextBlock) -> bool:
        """An index in line order knows nothing that holds an LF."""
        is_blind = block.facts.in_line_order and LF in self._string
        return (
            not is_blind
            and block.reading.budget.worth_asking(block.facts, 1)
            and self._ways() <= _MOST_BRANCHES
        )

    def _ways(self) -> int:
        ways = 1
        for forms in self._cases:
            ways = min(ways * len(forms), _MOST_BRANCHES + 1)
        return ways

    def _find(self, block: TextBlock) -> list[tuple[int, int]]:
        return block.index.find(self._cases or self._string, _MOST_BRANCHES)

    def _fetch(self, block: TextBlock) -> TextBlock:
        """The index keeps what it reads, so asking it now saves a wait later."""
        try:
            if self._may_ask(block):
                self._find(block)
                if self._reach <= _SHORT_REACH:
                    self._ends(block)
        except BWZError as error:
            raise block.explain(error) from None
        return block

    def _search_block(self, block: TextBlock) -> _Matches | None:
        if block.facts.kind == frames.GAP:
            return None
        try:
            return self._ask_index(block) or self._scan(block.decode(), block.entry.text_offset)
        except BWZError as error:
            raise block.explain(error) from None
        finally:
            block.release()

    def _ask_index(self, block: TextBlock) -> _Matches | None:
        """None if it is cheaper to decode the block."""
        if not self._may_ask(block):
            return None
        matches = _Matches(block.entry.text_offset)
        rows = self._find(block)
        matches.count = count_rows(rows)
        if self._locating and rows:
            steps = matches.count * block.steps_to_sample()
            starts = block.walk(steps, block.index.locate, rows, len(self._string))
            if starts is None:
                return None
            matches.starts = [matches.offset + start for start in starts]
        block.reading.walked += bool(matches.starts)
        block.reading.skipped += not matches.starts
        matches.head, matches.tail = self._ends(block)
        return matches

    def _ends(self, block: TextBlock) -> tuple[bytes, bytes]:
        """The bytes at each end that an occurrence may cross."""
        size = block.facts.text_size
        reach = min(self._reach, size)
        has_head = block.starts_mid_line or self._crosses_lines
        has_tail = block.runs_on or self._crosses_lines
        return block.extract(0, reach * has_head), block.extract(size - reach * has_tail, size)
