"""The haystacks that can only be read from front to back."""

from __future__ import annotations

from bwzip.search.blocks.lines import LineSearch
from bwzip.search.haystacks import BlockHaystack, Haystack, blocks_are_not_utf8
from bwzip.text.spans import LF
from bwzip.text.start import BINARY_WINDOW, drop, first_blocks, is_binary, peek, read_start
from bwzip.text.stored import decode_past_tears

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.haystacks import Label
    from bwzip.search.needs import Needs
    from bwzip.search.pattern.query import Query
    from bwzip.text.block import TextBlock
    from bwzip.text.encodings import Decoding


class StreamHaystack(Haystack):
    """Text that can only be read from front to back.

    If it `is_live`, it is judged by its first portion, as more may be long in coming.
    """

    def __init__(
        self,
        label: Label,
        portions: Iterable[bytes],
        decoding: Decoding,
        threads: int = 1,
        is_live: bool = False,
    ) -> None:
        super().__init__(label)
        self._threads = threads
        self.is_live = is_live
        self._portions = portions
        self._start = start = self._stored_start(BINARY_WINDOW)
        self.encoding, self.skip = decoding.choose(start)
        self.binary = is_binary(start, self.encoding)

    def chunks(
        self, query: Query, needs: Needs, complain: Complain, blocks: range | None = None
    ) -> Chunks:
        return self._scan(drop(self._portions, self.skip), query, needs, self._threads)

    def sample(self) -> bytes:
        return self._start

    def start_of_one_line(self) -> bytes:
        return b"" if LF in self._start else self._start

    def _stored_start(self, size: int) -> bytes:
        first, self._portions = peek(self._portions, len, 1 if self.is_live else size)
        return b"".join(portion[:size] for portion in first)[:size]


class PipedHaystack(BlockHaystack):
    """A .bwz file that can only be read from front to back."""

    def __init__(
        self,
        label: Label,
        blocks: Iterable[TextBlock],
        decoding: Decoding,
        threads: int,
        has_more: Callable[[], bool] | None,
        is_live: bool = False,
    ) -> None:
        self.is_live = is_live
        self._threads = threads
        self._has_more = has_more
        self._flags: list[int] = []
        first, self._blocks = first_blocks(blocks, has_more)
        super().__init__(label, first, decoding)

    def chunks(
        self, query: Query, needs: Needs, complain: Complain, blocks: range | None = None
    ) -> Chunks:
        # Context may lie in a block that has gone by, so then all of them are decoded.
        if self.encoding or query.rules.eol != LF or needs.has_context:
            portions = decode_past_tears(self._blocks, self._threads, self._has_more)
            return self._scan(drop(portions, self.skip), query, needs, threads=1)
        noted = map(self._note_flags, self._blocks)
        search = LineSearch(query, needs, self.skip)
        return search.run(noted, complain, self._threads, has_more=self._has_more)

    def is_not_utf8(self) -> bool:
        return self._not_utf8 or blocks_are_not_utf8(self._flags)

    def _stored_start(self, size: int) -> bytes:
        first, self._blocks = first_blocks(self._blocks, self._has_more, size)
        return read_start(first, size)

    def _note_flags(self, block: TextBlock) -> TextBlock:
        self._flags.append(block.facts.flags)
        return block
