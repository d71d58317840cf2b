"""Finds the selected lines of a run of blocks, through their indexes where that is cheaper.

Threads search the lines that lie wholly within a block. A line that crosses from one block into
another is put together afterwards, and only if it may match.
"""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError, MemoryLimitError, is_harmless
from bwzip.text.block import count_rows
from bwzip.text.chunks import Chunk, ended, gathered, without_nul_run
from bwzip.text.reading import AMOUNT, TEXT
from bwzip.text.spans import LF, span
from bwzip.threads import SLACK, Backlog, ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable, Iterator

    from bwzip.search.needs import Needs
    from bwzip.search.pattern.query import Query
    from bwzip.text.block import Rows, TextBlock

# When any one line will do, this many are tried before a block with many hits is decoded.
_SAMPLE_ROWS = 2

# Counting another clause costs about as much as walking to this many hits.
_FEW_ROWS = 1

# No block is begun while the results of later ones than the printer's hold this much text.
_BACKLOG_BYTES = 20 << 20


class _Found:
    """What a thread found in a block.

    `head` and `tail` are the parts of lines that cross its ends. If it was not `decoded` they are
    just the bytes next to the ends, and `has_needle` says whether the first clause occurs in it.
    """

    __slots__ = (
        "block",
        "chunks",
        "decoded",
        "error",
        "has_needle",
        "head",
        "rows",
        "tail",
    )

    def __init__(self, block: TextBlock) -> None:
        self.block = block
        self.rows: Rows | None = None
        self.chunks: list[Chunk] = []
        self.head = self.tail = b""
        self.decoded = False
        self.has_needle = True
        self.error: BWZError | None = None

    def weight(self) -> int:
        return len(self.head) + len(self.tail) + sum(len(chunk.text) for chunk in self.chunks)


class LineSearch:
    """`select` takes the place of the query's own. The text's first `skip` bytes are no part of a
    line. `complain` is told of each block that is damaged or lost, and the search then goes on.
    """

    def __init__(
        self,
        query: Query,
        needs: Needs,
        complain: Callable[[BWZError], None],
        skip: int = 0,
        select: Callable[[bytes], bytes] | None = None,
    ) -> None:
        self.query = query
        self.needs = needs
        self.complain = complain
        self.skip = skip
        self.select = select or query.select

    def run(
        self,
        blocks: Iterable[TextBlock],
        threads: int,
        breadth: int = 0,
        lookahead: int = 1,
        has_more: Callable[[], bool] | None = None,
    ) -> Generator[Chunk, None, None]:
        """Chunks in order, with every selected line that starts in these blocks.

        If the blocks run out by raising, an unfinished line is dropped. A slow source should have
        `breadth` indexes asked at once. If `blocks` cost no memory, let each thread run
        `lookahead` blocks ahead, so that one long walk does not hold up the others.
        """
        if breadth:
            results = ordered_map(
                self._read, ordered_map(self._ask, blocks, breadth, 2 * breadth), threads
            )
        else:
            pace = (lookahead * threads + SLACK, Backlog(_Found.weight, _BACKLOG_BYTES), has_more)
            results = ordered_map(
                lambda block: self._read(self._ask(block)), blocks, threads, *pace
            )
        seam = _Seam(self.query)
        try:
            for found in results:
                yield from self._stitch(seam, found, threads)
        except BWZError as error:
            if is_harmless(error):
                yield from self._close(seam, threads)
            raise
        finally:
            results.close()
        yield from self._close(seam, threads)

    def _stitch(self, seam: _Seam, found: _Found, threads: int) -> Iterator[Chunk]:
        block = found.block
        block.reading.note_progress(block.facts.body_size)
        if found.error:
            seam.clear()
            self.complain(block.explain(found.error))
            return
        if block.facts.kind == frames.GAP:
            yield from self._close(seam, threads)
            self.complain(block.explain(LostTextError("not searched: text that was lost")))
            return
        if block.starts_mid_line and seam.parts:
            seam.extend(found)
        if block.facts.newlines:
            yield from self._close(seam, threads)
        chunks, found.chunks = found.chunks, []
        yield from chunks
        if block.ends_mid_line and (block.facts.newlines or not block.starts_mid_line):
            seam.begin(found)

    def _close(self, seam: _Seam, threads: int) -> Iterator[Chunk]:
        try:
            line = seam.read(threads, self.needs.keeps_nuls) if seam.may_match else None
        except BWZError as error:
            line = None
            self.complain(error)
        seam.clear()
        if line:
            yield self._chunk(*line)

    def _chunk(self, text: bytes, offset: int, line: int) -> Chunk:
        if offset == 0 and self.skip:
            text, offset = text[self.skip :], self.skip
        text = ended(text, LF)
        return Chunk(text, offset, line, self.select(text))

    def _ask(self, block: TextBlock) -> _Found:
        """Count the clauses, and keep the rows of the rarest."""
        found = _Found(block)
        try:
            for clause in self.query.clauses:
                if not block.reading.budget.worth_asking(block.facts, len(clause)):
                    continue
                rows = [found for needle in clause for found in block.index.find(needle)]
                if clause is self.query.clauses[0]:
                    found.has_needle = bool(rows)
                if found.rows is None or count_rows(rows) < count_rows(found.rows):
                    found.rows = rows
                if count_rows(rows) <= _FEW_ROWS:
                    break
            if not found.has_needle:
                self._peek_at_ends(found)
        except BWZError as error:
            found.error = error
        return found

    def _read(self, found: _Found) -> _Found:
        """Skip, walk or decode the block."""
        block, rows = found.block, found.rows
        try:
            if found.error or block.facts.kind == frames.GAP:
                pass
            elif rows is not None and (not rows or self._walk(found, rows)):
                block.reading.walked += bool(rows)
                block.reading.skipped += not rows
            else:
                self._scan(found)
        except MemoryLimitError:
            raise
        except BWZError as error:
            found.error = error
        finally:
            block.release()
        return found

    def _walk(self, found: _Found, rows: Rows) -> bool:
        """Read the lines of the rows by walking, unless decoding is cheaper."""
        if not found.block.facts.newlines:
            return True
        if self.needs.any_line and count_rows(rows) > _SAMPLE_ROWS:
            first, stop = rows[0]
            self._read_lines(found, [(first, min(first + _SAMPLE_ROWS, stop))])
            if found.chunks:
                return True
        return self._read_lines(found, rows)

    def _read_lines(self, found: _Found, rows: Rows) -> bool:
        block, entry, needs = found.block, found.block.entry, self.needs
        skip = -1 if block.starts_mid_line else self.skip * (entry.text_offset == 0)
        if needs.detail == AMOUNT and self.query.is_exact and skip <= 0:
            return self._count_lines(found, rows)
        detail = max(needs.detail, TEXT)
        steps = block.steps_for_lines(count_rows(rows), detail, needs.before + needs.after)
        request = (detail, needs.before, needs.after, skip, entry.first_line, entry.text_offset)
        lines = block.walk(steps, block.index.lines, rows, *request)
        if not lines:
            return False
        is_certain = self.query.is_exact and not (needs.before or needs.after or skip > 0)
        if selected := span(0, len(lines[0])) if is_certain else self.select(lines[0]):
            found.chunks.append(gathered(*lines))
            found.chunks[-1].selected = selected
        return True

    def _count_lines(self, found: _Found, rows: Rows) -> bool:
        block, hits = found.block, count_rows(rows)
        is_plain = not (block.starts_mid_line or block.ends_mid_line)
        count: int | None = 1
        if not (is_plain and (hits == 1 or self.needs.any_line)):
            steps = block.steps_for_lines(hits, AMOUNT, 0)
            count = block.walk(steps, block.index.count_lines, rows, block.starts_mid_line)
        if count:
            found.chunks.append(Chunk(b"\n" * count, -1, -1, span(0, count)))
        return count is not None

    def _scan(self, found: _Found) -> None:
        block, entry = found.block, found.block.entry
        text = block.decode()
        start = (text.find(LF) + 1 or len(text)) if block.starts_mid_line else 0
        stop = max(text.rfind(LF) + 1, start)
        found.head, found.tail, found.decoded = text[:start], text[stop:], True
        if not (block.facts.newlines or self.needs.keeps_nuls):
            found.head, found.tail = without_nul_run(found.head), without_nul_run(found.tail)
        found.chunks = []
        if start < stop:
            place = (entry.text_offset + start, entry.first_line + block.starts_mid_line)
            chunk = self._chunk(text[start:stop], *place)
            if chunk.selected or self.needs.before or self.needs.after:
                found.chunks.append(chunk)

    def _peek_at_ends(self, found: _Found) -> None:
        block, size = found.block, found.block.facts.text_size
        reach = min(self.query.reach - 1, size)
        if block.starts_mid_line:
            found.head = block.extract(0, reach)
        if block.runs_on:
            found.tail = block.extract(size - reach, size)


class LostTextError(BWZError):
    """A gap that `recover` left. It is no damage to this file, but the user should know."""


class _Seam:
    """The line that is open at the end of the last block."""

    def __init__(self, query: Query) -> None:
        self._query = query
        self.clear()

    def clear(self) -> None:
        self.parts: list[_Found] = []
        self.may_match = False
        self._recent = b""

    def begin(self, found: _Found) -> None:
        self.parts = [found]
        self.may_match = found.has_needle
        self._recent = found.tail

    def extend(self, found: _Found) -> None:
        self.parts.append(found)
        self.may_match |= found.has_needle
        if not self.may_match:
            self.may_match = bool(self._query.sift(self._recent + found.head))
            self._recent = (self._recent + found.tail)[-self._query.reach - 1 :]

    def read(self, threads: int, keeps_nuls: bool) -> tuple[bytes, int, int]:
        """The line, its offset and the lines before it."""
        first = self.parts[0]

        def read_part(found: _Found) -> bytes:
            block = found.block
            if found.decoded:
                return found.tail if found is first else found.head
            start, stop = 0, block.facts.text_size
            try:
                if found is first:
                    start = block.line_start(block.facts.newlines)
                elif block.facts.newlines:
                    stop = block.line_start(1)
                part = block.extract(start, stop)
                return part if keeps_nuls else without_nul_run(part)
            except BWZError as error:
                raise block.explain(error) from None
            finally:
                block.release()

        texts = list(ordered_map(read_part, self.parts, threads if len(self.parts) > 2 else 1))
        entry = first.block.entry
        offset = entry.text_offset + entry.facts.text_size - len(texts[0])
        return b"".join(texts), offset, entry.first_line + entry.facts.newlines
