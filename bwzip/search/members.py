"""Searches stretches of one stored text as files of their own, as the members of an archive are.

One search runs over the whole text and offers the lines that hold a needle. Those lines may take
in what lies between members, so they are cut to a member before they are matched.
"""

from __future__ import annotations

from bisect import bisect_right

from bwzip.container import frames
from bwzip.search.haystacks import Haystack, find_lines
from bwzip.search.lines import LineSearch
from bwzip.search.needs import Needs
from bwzip.search.window import Window
from bwzip.text import encodings
from bwzip.text.reading import OFFSETS
from bwzip.text.spans import LF
from bwzip.text.start import BINARY_WINDOW, is_binary, may_have_mark

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.query import Query
    from bwzip.search.window import Chunks, Complain
    from bwzip.text.chunks import Chunk
    from bwzip.text.encodings import Decoding
    from bwzip.text.stored import StoredText


class SharedSearch:
    """Ask it about ascending offsets. Going back is allowed, but then means reading the text."""

    def __init__(
        self, text: StoredText, query: Query, needs: Needs, decoding: Decoding, complain: Complain
    ) -> None:
        self.text = text
        self.query = query
        self.decoding = decoding
        search = LineSearch(
            query, Needs(OFFSETS, needs.before, needs.after), complain, 0, query.sift
        )
        self._chunks = _unbroken(find_lines(text, search), query)
        self._chunk: Chunk | None = None
        self._edges: list[int] = []
        self._passed = 0  # Candidates before this offset are forgotten.
        self._finished = False
        self._by_index = query.rules.eol == LF and decoding.encoding is None

    def next_candidate(self, offset: int) -> int | None:
        """The least offset from this one on at which a selected line may lie.

        It knows nothing of members that have to be decoded from UTF-16 or UTF-32.
        """
        if self.has_passed(offset):
            return offset if offset < self.text.size else None
        while chunk := self._reach(offset):
            place = bisect_right(self._edges, offset - chunk.offset)
            if place < len(self._edges):
                return offset if place % 2 else chunk.offset + self._edges[place]
            offset = chunk.offset + len(chunk.text)
        return None

    def member(self, start: int, stop: int, line: int, flags: int, first_nul: int) -> Haystack:
        """Bytes `start` to `stop`, which follow `line` LFs, with facts such as a block has."""
        return _Member(self, start, stop, line, flags, first_nul)

    def close(self) -> None:
        self._chunks.close()
        self.text.release()

    def _reach(self, offset: int) -> Chunk | None:
        """The first chunk that ends after `offset`."""
        while not self._finished:
            if self._chunk is not None:
                stop = self._chunk.offset + len(self._chunk.text)
                if stop > offset:
                    return self._chunk
                self._passed = self._chunk.offset + self._edges[-1] if self._edges else self._passed
            self._chunk = next(self._chunks, None)
            self._finished = self._chunk is None
            self._edges = memoryview(self._chunk.selected).cast("q").tolist() if self._chunk else []
        return None

    def candidates(self, window: Window, query: Query) -> Chunks:
        at = window.start + window.skip
        while at < window.stop and (chunk := self._reach(at)) and chunk.offset < window.stop:
            clipped = window.clip(chunk)
            clipped.selected = query.select(clipped.text)
            yield clipped
            at = chunk.offset + len(chunk.text)

    def has_passed(self, offset: int) -> bool:
        return not self._by_index or offset < self._passed


def _unbroken(found: Chunks, query: Query) -> Chunks:
    """The same lines, in chunks that are one stretch each."""
    try:
        for chunk in found:
            for part in chunk.stretches() if chunk.places else [chunk]:
                part.selected = part.selected or query.sift(part.text)
                yield part
    finally:
        found.close()


class _Member(Haystack):
    def __init__(
        self, shared: SharedSearch, start: int, stop: int, line: int, flags: int, first_nul: int
    ) -> None:
        self._shared = shared
        self._first_nul = first_nul
        self._window = Window(shared.text, start, stop, line, 0)
        head = (
            self._read(encodings.MARK_SIZE)
            if may_have_mark(flags, first_nul, stop - start)
            else b""
        )
        self.encoding, self.skip = shared.decoding.choose(head)
        self._window.skip = self.skip
        self.binary = 0 <= first_nul < BINARY_WINDOW
        if self.binary and self.encoding:
            self.binary = is_binary(self._read(BINARY_WINDOW), self.encoding)
        self._not_utf8 = bool(flags & frames.NOT_UTF8)

    def chunks(self, query: Query, needs: Needs, complain: Complain) -> Chunks:
        window = self._window
        if (
            self.encoding
            or query is not self._shared.query
            or self._shared.has_passed(window.start)
        ):
            portions = window.text.portions(window.start + self.skip, window.stop)
            return self._scan(portions, query, needs, threads=1)
        found = self._shared.candidates(window, query)
        return window.surround(found, needs, complain) if needs.before or needs.after else found

    def sample(self) -> bytes:
        is_near = 0 <= self._first_nul < encodings.SAMPLE_SIZE
        return self._read(encodings.SAMPLE_SIZE) if is_near else b""

    def _read(self, size: int) -> bytes:
        window = self._window
        return window.text.extract(window.start, min(window.start + size, window.stop))
