"""Searches stretches of one stored text as files of their own, as the members of an archive are.

One search runs over the whole text and offers *candidates*: the lines that hold a needle. Those
may take in what lies between members, so they are cut to a member before they are matched.
"""

from __future__ import annotations

from bisect import bisect_right

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.search.blocks.lines import LineSearch
from bwzip.search.blocks.window import Window, stretches_of
from bwzip.search.haystacks import Haystack
from bwzip.search.needs import Needs
from bwzip.text import encodings
from bwzip.text.chunks import ended_chunk
from bwzip.text.reading import OFFSETS
from bwzip.text.spans import LF
from bwzip.text.start import BINARY_WINDOW, is_binary, may_have_mark

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.haystacks import Label
    from bwzip.search.pattern.query import Query
    from bwzip.search.request import Request
    from bwzip.text.chunks import Chunk


class SharedSearch:
    """The search of the `whole` text. Ask it about ascending offsets: it forgets what it passed."""

    def __init__(self, whole: Window, request: Request, needs: Needs, complain: Complain) -> None:
        self.text = whole.text
        self.query = query = request.rough_query()
        self.decoding = request.decoding
        self._by_index = query.rules.eol == LF and request.decoding.encoding is None
        # A record may begin in a block of wanted times, and have its needle in the next.
        times = request.times if self._by_index and not request.by_record else None
        self._ruled_out: set[int] = set()
        if times and times.has_range and times.follows_notes:
            from bwzip.search.times.noted import ruled_out

            self._ruled_out = ruled_out(times, self.text)
        search = LineSearch(query, Needs(OFFSETS, needs.before, needs.after), sifts=True)
        self._chunks = self._sift(whole, search, complain)
        self._chunk: Chunk | None = None
        self._edges: list[int] = []  # Where the chunk's runs of candidates start and stop, in turn.
        self._passed = 0  # Candidates before this offset are forgotten.
        self._is_finished = False

    def next_candidate(self, offset: int) -> int | None:
        """The least offset from this one on at which a selected line may lie.

        It knows nothing of members that have to be decoded from UTF-16 or UTF-32.
        """
        if not self.knows(offset):
            return offset if offset < self.text.size else None
        while chunk := self._reach(offset):
            place = bisect_right(self._edges, offset - chunk.offset)
            if place < len(self._edges):
                is_within_run = place % 2
                return offset if is_within_run else chunk.offset + self._edges[place]
            offset = chunk.offset + len(chunk.text)
        return None

    def serves(self, query: Query, start: int, stop: int) -> bool:
        """Whether each line of this range that the query selects is still to come."""
        return (
            self.knows(start)
            and all(clause in query.clauses for clause in self.query.clauses)
            and self._ruled_out.isdisjoint(self.text.blocks_of(start, stop))
        )

    def candidates(self, window: Window, start: int, stop: int, line: int) -> Chunks:
        """The chunks from `start`, which follows `line` lines of the window, up to `stop`.

        They end early if, between two of them, another reader has moved the search further on.
        """
        at = start
        while at < stop and self.knows(at) and (chunk := self._reach(at)) and chunk.offset < stop:
            first = max(chunk.offset, start)
            text = chunk.text[first - chunk.offset : stop - chunk.offset]
            before = line if first == start else chunk.line - window.line
            yield ended_chunk(text, first - window.start, before, LF)
            at = chunk.offset + len(chunk.text)

    def close(self) -> None:
        self._chunks.close()
        self.text.release()

    def knows(self, offset: int) -> bool:
        """Whether no candidate from this offset on has been forgotten."""
        return self._by_index and offset >= self._passed

    def _reach(self, offset: int) -> Chunk | None:
        """The first chunk that ends after `offset`."""
        while not self._is_finished:
            if self._chunk is not None:
                stop = self._chunk.offset + len(self._chunk.text)
                if stop > offset:
                    return self._chunk
                self._passed = self._chunk.offset + self._edges[-1] if self._edges else self._passed
            self._chunk = next(self._chunks, None)
            self._is_finished = self._chunk is None
            self._edges = memoryview(self._chunk.selected).cast("q").tolist() if self._chunk else []
        return None

    def _sift(self, whole: Window, search: LineSearch, complain: Complain) -> Chunks:
        """The candidates, in chunks whose lines follow each other in the text."""
        self.text.reading.skipped += len(self._ruled_out)
        for blocks in stretches_of(set(whole.blocks) - self._ruled_out):
            found = whole.find_lines(search, blocks, complain)
            try:
                for chunk in found:
                    for part in chunk.stretches() if chunk.places else [chunk]:
                        part.selected = part.selected or self.query.sift(part.text)
                        yield part
            finally:
                found.close()


class MemberHaystack(Haystack):
    """A `part` of the shared text: its start, its stop and the LFs before it.

    `flags` and `first_nul` are facts such as a block has. After the search, `is_intact` says
    whether all of the part could be read.
    """

    def __init__(
        self,
        label: Label,
        shared: SharedSearch,
        part: tuple[int, int, int],
        flags: int,
        first_nul: int,
        is_intact: Callable[[], bool],
    ) -> None:
        super().__init__(label)
        self._shared = shared
        self._first_nul = first_nul
        self._is_intact = is_intact
        self._place = place = Window(shared.text, part=part)
        has_mark = may_have_mark(flags, first_nul, place.stop - place.start)
        head = self._stored_start(encodings.MARK_SIZE) if has_mark else b""
        self.encoding, self.skip = shared.decoding.choose(head)
        place.skip = self.skip
        self.window = None if self.encoding else place
        self.binary = 0 <= first_nul < BINARY_WINDOW
        if self.binary and self.encoding:
            self.binary = is_binary(self._stored_start(BINARY_WINDOW), self.encoding)
        self._not_utf8 = bool(flags & frames.NOT_UTF8)

    def chunks(
        self, query: Query, needs: Needs, complain: Complain, blocks: range | None = None
    ) -> Chunks:
        place = self._place
        start, line, stop = place.start + self.skip, 0, place.stop
        if blocks is not None:
            (start, line), (stop, _) = map(self._first_line_in, (blocks.start, blocks.stop))
        is_served = not self.encoding and self._shared.serves(query, start, stop)
        for chunk in self._shared.candidates(place, start, stop, line) if is_served else ():
            start = place.start + chunk.offset + len(chunk.text)
            line = chunk.line_at(len(chunk.text), LF)
            chunk.selected = query.select(chunk.text)
            yield chunk
        # A stage may have looked ahead meanwhile, as it does to learn the year of the stamps.
        if start < stop and not (is_served and self._shared.knows(start)):
            portions = place.text.portions(start, stop)
            yield from self._scan(portions, query, needs, 1, (start - place.start, line))
        if stop == place.stop and not self._is_intact():
            complain(damaged_member())

    def sample(self) -> bytes:
        is_near = 0 <= self._first_nul < encodings.SAMPLE_SIZE
        return self._stored_start(encodings.SAMPLE_SIZE) if is_near else b""

    def _stored_start(self, size: int) -> bytes:
        place = self._place
        return place.text.extract(place.start, min(place.start + size, place.stop))

    def _first_line_in(self, number: int) -> tuple[int, int]:
        """Where the member's first line from this block on starts, and its lines before that."""
        place, own = self._place, self._place.blocks
        if number <= own.start:
            return place.start + self.skip, 0
        if number >= own.stop:
            return place.stop, 0
        block = next(place.text.blocks(number))
        line = block.entry.first_line + block.starts_mid_line
        offset = place.text.line_start(line) if block.starts_mid_line else block.entry.text_offset
        return min(offset, place.stop), line - place.line


def damaged_member() -> BWZError:
    """A member with damage is named, so that `-c` and `-L` do not say that it has no match."""
    return BWZError("a part of it is damaged or missing")
