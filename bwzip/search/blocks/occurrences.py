"""Counts and locates the occurrences of a string, overlapping ones too."""

from __future__ import annotations

from bwzip.errors import TearError
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.text.block import count_rows
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from bwzip.text.block import Rows, TextBlock

# Up to this many bytes at a block's ends are read while its index is asked, which saves a slow
# source a wait. More might take a decode, and only a few blocks should be decoded at once.
_SHORT_REACH = 256

_OFFSET_SIZE = 8

# With no more ways to write a string than branches, the index finds exactly its occurrences.
_MOST_BRANCHES = 4096
_MOST_SPELLINGS = 1 << 16


def spellings_of(cases: Sequence[Sequence[bytes]]) -> list[bytes]:
    """The ways to write a string whose characters have these forms, but for ASCII's case."""
    from bwzip.search.pattern import needles

    needle = tuple(map(tuple, cases))
    if needles.count_spellings(needle) > _MOST_SPELLINGS:
        raise ValueError("the pattern has too many letters beyond ASCII to ignore their case")
    return list(needles.spellings(needle))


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
        self._spellings = spellings_of(cases) if cases else [string]
        self._cases = cases
        self._finder = kernel.Literals(self._spellings, bool(cases), kernel.ANYWHERE, LF)
        self._reach = len(string) - 1
        self._crosses_lines = LF in string[:-1]

    def in_blocks(
        self, blocks: Iterable[TextBlock], threads: int, breadth: int = 0, before: bytes = b""
    ) -> Iterator[tuple[int, Sequence[int]]]:
        """A slow source should have `breadth` indexes asked at once."""

        def stretches() -> Iterator[_Matches | None]:
            visits = (_OccurrenceVisit(block, self) for block in blocks)
            tear = None  # It is raised only after the occurrences that follow it.
            for visit in visit_all(visits, threads, breadth):
                if visit.error and not isinstance(visit.error, TearError):
                    raise visit.error
                tear = tear or visit.error
                yield None if visit.is_lost or visit.error else visit.matches
            if tear:
                raise tear

        return self._join(stretches(), before)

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
            and block.reading.planner.worth_asking(block.facts, 1)
            and self._ways() <= _MOST_BRANCHES
        )

    def _count_with_lf(self, block: TextBlock) -> int | None:
        """Such an index can still count a string whose only LFs are its first and last byte."""
        string = self._string
        if self._locating or self._cases or not block.reading.planner.may_use_index(block.facts):
            return None
        if string == b"\n":
            return block.facts.newlines
        # It takes a last line without LF to have one.
        if LF in string[1:-1] or (block.ends_mid_line and string[-1] == LF):
            return None
        return block.index.count_at_edges(string)

    def _ways(self) -> int:
        ways = 1
        for forms in self._cases:
            ways = min(ways * len(forms), _MOST_BRANCHES + 1)
        return ways

    def _find(self, block: TextBlock) -> list[tuple[int, int]]:
        return block.index.find(self._cases or self._string, _MOST_BRANCHES)

    def _ends(self, block: TextBlock) -> tuple[bytes, bytes]:
        """The bytes at each end that an occurrence may cross."""
        size = block.facts.text_size
        reach = min(self._reach, size)
        has_head = block.starts_mid_line or self._crosses_lines
        has_tail = block.runs_on or self._crosses_lines
        return block.extract(0, reach * has_head), block.extract(size - reach * has_tail, size)


class _OccurrenceVisit(Visit):
    def __init__(self, block: TextBlock, search: Occurrences) -> None:
        super().__init__(block)
        self._search = search
        self.matches = _Matches(block.entry.text_offset)

    def weight(self) -> int:
        return _OFFSET_SIZE * len(self.matches.starts)

    def ask(self) -> Rows | None:
        search = self._search
        if search._may_ask(self.block):
            rows = search._find(self.block)
            self.matches.count = count_rows(rows)
        elif (count := search._count_with_lf(self.block)) is not None:
            rows, self.matches.count = [], count
        else:
            return None
        if search._reach <= _SHORT_REACH:
            self._read_ends()
        return rows if search._locating else []

    def skip(self) -> None:
        if self._search._reach > _SHORT_REACH:
            self._read_ends()

    def walk(self, rows: Rows) -> bool:
        block, matches = self.block, self.matches
        steps = matches.count * block.steps_to_sample()
        starts = block.walk(steps, block.index.locate, rows, len(self._search._string))
        if starts is None:
            return False
        matches.starts = [matches.offset + start for start in starts]
        self.skip()
        return True

    def scan(self, text: bytes) -> None:
        self.matches = self._search._scan(text, self.block.entry.text_offset)

    def _read_ends(self) -> None:
        self.matches.head, self.matches.tail = self._search._ends(self.block)
