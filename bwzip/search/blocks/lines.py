"""Finds the selected lines of a run of blocks, through their indexes where that is cheaper.

Threads search the lines that lie wholly within a block. A line that crosses from one block into
another is put together afterwards, and only if it may match.
"""

from __future__ import annotations

from bwzip.errors import BWZError, is_harmless
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.text.block import count_rows
from bwzip.text.chunks import Chunk, ended_chunk, gathered, without_nul_run
from bwzip.text.reading import AMOUNT, TEXT
from bwzip.text.spans import LF, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator

    from bwzip.search.needs import Needs
    from bwzip.search.pattern.query import Query
    from bwzip.text.block import Rows, TextBlock

    Chunks = Generator[Chunk, None, None]
    # It is told of trouble that a search can go on from.
    Complain = Callable[[OSError], None]

# When any one line will do, this many are tried before a block with many hits is decoded.
_SAMPLE_ROWS = 2

# Counting another clause costs about as much as walking to this many hits.
_FEW_ROWS = 1

# `BlockIndex.lines` takes this in place of a mark's size to leave out the block's first line.
_WITHOUT_FIRST_LINE = -1


class LostTextError(BWZError):
    """A gap that `recover` left. It is no damage to this file, but the user should know."""


class LineSearch:
    """The search of blocks for a query's lines. It holds no state, and can be pickled.

    The text's first `skip` bytes are a mark, and no part of a line. If it only `sifts`, it selects
    each line that holds a needle, and the caller applies the query.
    """

    def __init__(self, query: Query, needs: Needs, skip: int = 0, sifts: bool = False) -> None:
        self.query = query
        self.needs = needs
        self.skip = skip
        self.sifts = sifts

    def with_detail(self, detail: int) -> LineSearch:
        return LineSearch(self.query, self.needs.with_detail(detail), self.skip, self.sifts)

    def select(self, text: bytes) -> bytes:
        return self.query.sift(text) if self.sifts else self.query.select(text)

    def run(
        self,
        blocks: Iterable[TextBlock],
        complain: Complain,
        threads: int,
        breadth: int = 0,
        lookahead: int = 1,
        has_more: Callable[[], bool] | None = None,
        end: int | None = None,
    ) -> Chunks:
        """Chunks in order, with every selected line that starts in these blocks.

        If the blocks run out by raising, an unfinished line is dropped. `complain` is told of each
        block that is damaged or lost. The blocks from the offset `end` on serve only to finish a
        line, so one that they leave unfinished is dropped too. The rest is as in `visit_all`.
        """
        visits = (_LineVisit(block, self) for block in blocks)
        visited = visit_all(visits, threads, breadth, lookahead, has_more)
        seam = _Seam(self, complain, threads)
        try:
            for visit in visited:
                yield from self._stitch(seam, visit, complain)
                if end is not None and seam.parts and seam.parts[0].block.entry.text_offset >= end:
                    seam.clear()
        except BWZError as error:
            if is_harmless(error):
                yield from seam.close()
            raise
        finally:
            visited.close()
        yield from seam.close()

    def chunk_of(self, text: bytes, offset: int, line: int) -> Chunk:
        if offset == 0 and self.skip:
            text, offset = text[self.skip :], self.skip
        chunk = ended_chunk(text, offset, line, LF)
        chunk.selected = self.select(chunk.text)
        return chunk

    def _stitch(self, seam: _Seam, visit: _LineVisit, complain: Complain) -> Iterator[Chunk]:
        """The line that ends in this block, and then the block's own lines."""
        block = visit.block
        if block.reading.note_progress:
            block.reading.note_progress(block.facts.body_size)
        if visit.error:
            seam.clear()
            complain(visit.error)
            return
        if visit.is_lost:
            yield from seam.close()
            complain(block.explain(LostTextError("not searched: text that was lost")))
            return
        if block.starts_mid_line and seam.parts:
            seam.extend(visit)
        if block.facts.newlines:
            yield from seam.close()
        # The seam may keep the visit, which must not keep the chunks.
        chunks, visit.chunks = visit.chunks, []
        yield from chunks
        if block.ends_mid_line and (block.facts.newlines or not block.starts_mid_line):
            seam.begin(visit)


class _LineVisit(Visit):
    """Finds the selected lines that lie wholly within a block, as `chunks`.

    `head` and `tail` are the parts of lines that cross its ends. If it was not decoded they are
    just the bytes next to the ends, and `has_needle` says whether the first clause occurs in it.
    """

    def __init__(self, block: TextBlock, search: LineSearch) -> None:
        super().__init__(block)
        self._search = search
        self.chunks: list[Chunk] = []
        self.head = self.tail = b""
        self.is_decoded = False
        self.has_needle = True

    def weight(self) -> int:
        return len(self.head) + len(self.tail) + sum(len(chunk.text) for chunk in self.chunks)

    def ask(self) -> Rows | None:
        """The fewest rows that any clause or test offers. Each selected line holds one of them."""
        block, query = self.block, self._search.query
        fewest: Rows | None = None
        for rows in self._offers():
            if fewest is None or count_rows(rows) < count_rows(fewest):
                fewest = rows
            if count_rows(rows) <= _FEW_ROWS:
                break
        if not self.has_needle:
            # A needle may still lie across an end of the block.
            size = block.facts.text_size
            reach = min(query.reach - 1, size)
            if block.starts_mid_line:
                self.head = block.extract(0, reach)
            if block.runs_on:
                self.tail = block.extract(size - reach, size)
        return fewest

    def walk(self, rows: Rows) -> bool:
        if not self.block.facts.newlines:
            return True  # No line lies wholly within it.
        if self._search.needs.any_line and count_rows(rows) > _SAMPLE_ROWS:
            first, stop = rows[0]
            self._read_lines([(first, min(first + _SAMPLE_ROWS, stop))])
            if self.chunks:
                return True
        return self._read_lines(rows)

    def scan(self, text: bytes) -> None:
        block, entry, needs = self.block, self.block.entry, self._search.needs
        start = (text.find(LF) + 1 or len(text)) if block.starts_mid_line else 0
        stop = max(text.rfind(LF) + 1, start)
        self.head, self.tail, self.is_decoded = text[:start], text[stop:], True
        if not (block.facts.newlines or needs.keeps_nuls):
            self.head, self.tail = without_nul_run(self.head), without_nul_run(self.tail)
        self.chunks = []
        if start < stop:
            place = (entry.text_offset + start, entry.first_line + block.starts_mid_line)
            chunk = self._search.chunk_of(text[start:stop], *place)
            if chunk.selected or needs.has_context:
                self.chunks.append(chunk)

    def _offers(self) -> Iterator[Rows]:
        block, query = self.block, self._search.query
        planner = block.reading.planner
        for clause in query.clauses:
            if planner.worth_asking(block.facts, len(clause)):
                rows = [found for needle in clause for found in block.index.find(needle)]
                if clause is query.clauses[0]:
                    self.has_needle = bool(rows)
                yield rows
        if query.tests and not query.reads_all and planner.may_use_index(block.facts):
            for test in query.tests:
                if (offered := test.rows(block)) is not None:
                    yield offered

    def _read_lines(self, rows: Rows) -> bool:
        """Walk to the lines of the rows, and keep those that are selected."""
        block, entry, search = self.block, self.block.entry, self._search
        needs, is_exact = search.needs, search.query.is_exact
        skip = search.skip if entry.text_offset == 0 else 0
        if needs.detail == AMOUNT and is_exact and not skip:
            return self._count_lines(rows)
        detail = max(needs.detail, TEXT)
        steps = block.steps_for_lines(count_rows(rows), detail, needs.before + needs.after)
        lines = block.walk(
            steps,
            block.index.lines,
            rows,
            detail,
            needs.before,
            needs.after,
            _WITHOUT_FIRST_LINE if block.starts_mid_line else skip,
            entry.first_line,
            entry.text_offset,
        )
        if not lines:
            return False
        # Lines of context come along, and a needle may lie in the mark: those must be matched.
        is_certain = is_exact and not (needs.has_context or skip)
        if selected := span(0, len(lines[0])) if is_certain else search.select(lines[0]):
            self.chunks.append(gathered(*lines))
            self.chunks[-1].selected = selected
        return True

    def _count_lines(self, rows: Rows) -> bool:
        """Count the lines of the rows. Empty lines stand for them, as nobody will read them."""
        block, hits = self.block, count_rows(rows)
        has_whole_lines = not (block.starts_mid_line or block.ends_mid_line)
        count: int | None = 1
        if not (has_whole_lines and (hits == 1 or self._search.needs.any_line)):
            steps = block.steps_for_lines(hits, AMOUNT, 0)
            count = block.walk(steps, block.index.count_lines, rows, block.starts_mid_line)
        if count:
            self.chunks.append(Chunk(b"\n" * count, -1, -1, span(0, count)))
        return count is not None


class _Seam:
    """The line that is open at the end of the last block. `parts` are the blocks that it is in."""

    def __init__(self, search: LineSearch, complain: Complain, threads: int) -> None:
        self._search = search
        self._complain = complain
        self._threads = threads
        self.clear()

    def clear(self) -> None:
        self.parts: list[_LineVisit] = []
        self._may_match = False
        self._recent = b""  # Its last bytes, in which a needle that crosses the end would begin.

    def begin(self, visit: _LineVisit) -> None:
        self.parts = [visit]
        self._may_match = visit.has_needle
        self._recent = visit.tail

    def extend(self, visit: _LineVisit) -> None:
        query = self._search.query
        self.parts.append(visit)
        self._may_match |= visit.has_needle
        if not self._may_match:
            self._may_match = bool(query.sift(self._recent + visit.head))
            self._recent = (self._recent + visit.tail)[-query.reach - 1 :]

    def close(self) -> Iterator[Chunk]:
        """The line as a chunk, if it may match."""
        chunk = None
        try:
            if self._may_match:
                chunk = self._read()
        except BWZError as error:
            self._complain(error)
        self.clear()
        if chunk:
            yield chunk

    def _read(self) -> Chunk:
        from bwzip.threads import ordered_map

        threads = self._threads if len(self.parts) > 2 else 1
        texts = list(ordered_map(self._read_part, self.parts, threads))
        entry = self.parts[0].block.entry
        offset = entry.text_offset + entry.facts.text_size - len(texts[0])
        line = entry.first_line + entry.facts.newlines
        return self._search.chunk_of(b"".join(texts), offset, line)

    def _read_part(self, visit: _LineVisit) -> bytes:
        block, is_first = visit.block, visit is self.parts[0]
        if visit.is_decoded:
            return visit.tail if is_first else visit.head
        start, stop = 0, block.facts.text_size
        try:
            if is_first:
                start = block.line_start(block.facts.newlines)
            elif block.facts.newlines:
                stop = block.line_start(1)
            part = block.extract(start, stop)
            return part if self._search.needs.keeps_nuls else without_nul_run(part)
        except BWZError as error:
            raise block.explain(error) from None
        finally:
            block.release()
