"""Haystacks: the things that grep searches, each of which yields its lines as chunks."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.search.lines import LineSearch
from bwzip.text import encodings
from bwzip.text.block import TextBlock
from bwzip.text.chunks import Chunk, whole_lines
from bwzip.text.reading import NUMBERS
from bwzip.text.spans import LF
from bwzip.text.start import (
    BINARY_WINDOW,
    drop,
    first_blocks,
    is_binary,
    judge_start,
    peek,
    start_of_one_line,
    utf16_sample,
)
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from bwzip.search.needs import Needs
    from bwzip.search.pattern.query import Query
    from bwzip.search.window import Chunks, Complain
    from bwzip.text.encodings import Decoding
    from bwzip.text.opening import Input
    from bwzip.text.stored import StoredText

# Blocks for each thread: a long walk takes as long as asking about this many indexes.
_LOOKAHEAD = 32


class Haystack:
    """`encoding` is what the text is decoded from, if anything, and `skip` is its mark's size."""

    encoding: str | None = None
    mtime: float | None = None
    skip = 0
    binary = has_narrow_lines = _not_utf8 = False

    def chunks(self, query: Query, needs: Needs, complain: Complain) -> Chunks:
        """In order: every selected line, and the context that is needed.

        Damage that the search can go on from is passed to `complain`. Other damage raises.
        """
        raise NotImplementedError

    def sample(self) -> bytes:
        """The first bytes, if they may be UTF-16."""
        return b""

    def start_of_one_line(self) -> bytes:
        """The first bytes, if no LF is near."""
        return b""

    def is_not_utf8(self) -> bool:
        """Known once a search for a pattern beyond ASCII has gone through the whole text."""
        return self._not_utf8

    def _watch(self, portions: Iterable[bytes], query: Query) -> Iterator[bytes]:
        """Look out for lines that another program added to UTF-16 or UTF-32 in its own encoding."""
        is_wide = str(self.encoding).startswith(("utf-16", "utf-32"))
        is_telling = is_wide and query.clauses and min(map(len, query.clauses[0]), default=0) > 3
        last = b""
        for portion in portions:
            if is_telling and not self.has_narrow_lines:
                self.has_narrow_lines = bool(query.sift(portion))
            last = (last + portion[-2:])[-2:]
            yield portion
        self.has_narrow_lines |= is_wide and last[1:] == b"\n" and last[0] > 0 and last.isascii()

    def _scan(self, portions: Iterable[bytes], query: Query, needs: Needs, threads: int) -> Chunks:
        """Search all of the text that follows the mark."""
        eol = query.rules.eol
        if self.encoding:
            chunks = encodings.decoded_lines(
                self._watch(portions, query), self.encoding, eol, self.skip, needs.detail >= NUMBERS
            )
        else:
            chunks = whole_lines(portions, eol, self.skip, 0, needs.keeps_nuls)
        watching = not self.encoding and not query.is_ascii

        def select(chunk: Chunk) -> Chunk:
            chunk.selected = query.select(chunk.text)
            if watching and not self._not_utf8 and not encodings.is_utf8(chunk.text):
                self._not_utf8 = True
            return chunk

        return ordered_map(select, chunks, threads)


class StreamHaystack(Haystack):
    """Text that can only be read from front to back.

    `window` is how much of it to wait for before deciding whether it is binary.
    """

    def __init__(
        self,
        portions: Iterable[bytes],
        decoding: Decoding,
        threads: int,
        window: int = BINARY_WINDOW,
    ) -> None:
        self._threads = threads
        first, rest = peek(portions, len, window)
        self._head = head = b"".join(portion[:BINARY_WINDOW] for portion in first)[:BINARY_WINDOW]
        self.encoding, self.skip = decoding.choose(head)
        self.binary = is_binary(head, self.encoding)
        self.portions = drop(rest, self.skip)

    def chunks(self, query: Query, needs: Needs, complain: Complain) -> Chunks:
        return self._scan(self.portions, query, needs, self._threads)

    def sample(self) -> bytes:
        return self._head

    def start_of_one_line(self) -> bytes:
        return b"" if LF in self._head else self._head


class _BlockHaystack(Haystack):
    """A .bwz file, whose first blocks tell what kind of text it holds."""

    def __init__(self, first: list[TextBlock], decoding: Decoding) -> None:
        self._first = first
        self.encoding, self.skip, self.binary = judge_start(first, decoding)

    def sample(self) -> bytes:
        return utf16_sample(self._first)

    def start_of_one_line(self) -> bytes:
        return start_of_one_line(self._first)


class PipedHaystack(_BlockHaystack):
    """A .bwz file that can only be read from front to back."""

    def __init__(
        self,
        blocks: Iterable[TextBlock],
        decoding: Decoding,
        threads: int,
        has_more: Callable[[], bool] | None,
    ) -> None:
        self._threads = threads
        self._has_more = has_more
        self._flags: list[int] = []
        first, self._blocks = first_blocks(blocks, has_more)
        super().__init__(first, decoding)

    def chunks(self, query: Query, needs: Needs, complain: Complain) -> Chunks:
        if self.encoding or query.rules.eol != LF or needs.before or needs.after:
            portions = drop(
                ordered_map(
                    TextBlock.decode_once, self._blocks, self._threads, has_more=self._has_more
                ),
                self.skip,
            )
            return self._scan(portions, query, needs, threads=1)
        search = LineSearch(query, needs, complain, self.skip)
        return search.run(map(self._note, self._blocks), self._threads, has_more=self._has_more)

    def is_not_utf8(self) -> bool:
        return self._not_utf8 or _is_not_utf8(self._flags)

    def _note(self, block: TextBlock) -> TextBlock:
        self._flags.append(block.facts.flags)
        return block


class StoredHaystack(_BlockHaystack):
    """A .bwz file that can be read at any offset."""

    def __init__(self, text: StoredText, decoding: Decoding) -> None:
        self.text = text
        super().__init__(first_blocks(text.blocks())[0], decoding)

    def chunks(self, query: Query, needs: Needs, complain: Complain) -> Chunks:
        text = self.text
        if self.encoding or query.rules.eol != LF:
            return self._scan(text.portions(self.skip), query, needs, text.threads)
        found = find_lines(text, LineSearch(query, needs, complain, self.skip))
        if not needs.before and not needs.after:
            return found
        from bwzip.search.window import Window

        return Window(text, 0, text.size, 0, self.skip).surround(found, needs, complain)

    def is_not_utf8(self) -> bool:
        return _is_not_utf8([entry.facts.flags for entry in self.text.layout.blocks])


def haystack_of(file: Input, decoding: Decoding) -> Haystack:
    if file.stored:
        return StoredHaystack(file.stored, decoding)
    if file.is_bwz:
        blocks, threads = file.blocks()
        return PipedHaystack(blocks, decoding, threads, file.has_more)
    return StreamHaystack(
        file.portions(), decoding, file.scan_threads(), 1 if file.is_live else BINARY_WINDOW
    )


def find_lines(
    text: StoredText, search: LineSearch, first: int = 0, stop: int | None = None
) -> Chunks:
    """Run a search over the lines that start in blocks `first` to `stop`."""
    if text.workers and (first, stop) == (0, None):
        yield from text.workers.find_lines(text, search)
        return
    entries = text.layout.blocks
    end = len(entries) if stop is None else min(stop, len(entries))

    def blocks() -> Iterator[TextBlock]:
        yield from text.blocks(first, end)
        for block in text.blocks(end):
            if not block.starts_mid_line:
                return
            yield block
            if block.facts.newlines:
                return
        if text.damage:
            raise text.damage

    chunks = search.run(blocks(), text.threads, text.breadth, _LOOKAHEAD)
    try:
        for chunk in chunks:
            if end == len(entries) or chunk.offset < entries[end].text_offset:
                yield chunk
    finally:
        chunks.close()


def _is_not_utf8(flags: list[int]) -> bool:
    """Judged by the blocks of whole lines, as a cut within a line may split a character."""
    cuts = [0, *(flag & frames.ENDS_MID_LINE for flag in flags[:-1]), 0]
    return any(
        flag & frames.NOT_UTF8 and not cuts[number] and not cuts[number + 1]
        for number, flag in enumerate(flags)
    )
