"""Fetches regions. In seekable FASTA it goes straight to each; anything else is read once."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.search.sequences import feeding
from bwzip.search.sequences.excerpts import FastqExcerpts
from bwzip.search.sequences.outline import Outline
from bwzip.search.sequences.records import LONGEST_HEADER, Place, RecordReader, name_of
from bwzip.search.sequences.windows import lone_steps
from bwzip.text.block import count_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from bwzip.search.sequences.records import Stretch
    from bwzip.search.sequences.region import Region
    from bwzip.text.block import Rows, TextBlock
    from bwzip.text.stored import StoredText

_SPACES = [bytes([space]) for space in b" \t\r\v\f"]
_FIRST_LOOK = 256

# So few letters are quicker to read through than to jump over.
_SHORTEST_JUMP = 2048


def fetch(
    regions: Sequence[Region], text: feeding.Blocks | Iterable[bytes], stored: StoredText | None
) -> Iterator[tuple[Region, bytes | None]]:
    """The letters of each region in turn, in portions, and then None for its end."""
    kind, first_header = feeding.sniff(text.first) if isinstance(text, feeding.Blocks) else (b"", 0)
    if stored and kind == feeding.FASTA:
        for region in regions:
            yield from _in_order([region], _go_to(region, stored, first_header))
        return

    def refuse_gap(gap: str) -> None:
        for region in regions:
            region.may_be_lost = True
            if region.name is not None and not region.is_done:
                raise BWZError(gap)

    names = [name for region in regions for name in region.names]
    by_kind: dict[bytes, feeding.Excerpting] = {
        feeding.FASTQ: lambda block: FastqExcerpts(
            block, lambda asked: _header_rows(asked, feeding.FASTQ, names), line=0
        )
    }
    yield from _in_order(regions, feeding.read_records(text, RecordReader(), by_kind, refuse_gap))


def _in_order(
    regions: Sequence[Region], stretches: Iterable[Stretch]
) -> Iterator[tuple[Region, bytes | None]]:
    """A region that the file has before its turn is kept in memory until then."""
    waiting: list[tuple[Region, list[bytes]]] = [(region, []) for region in regions]
    for stretch in stretches:
        for region, kept in waiting:
            kept += filter(None, [region.take(stretch)])
        while waiting:
            region, kept = waiting[0]
            yield from ((region, letters) for letters in kept)
            kept.clear()
            if not region.is_done:
                break
            yield waiting.pop(0)[0], None
        if not waiting:
            return
    for region, kept in waiting:
        yield from ((region, letters) for letters in [*kept, None])


def _go_to(region: Region, text: StoredText, first_header: int) -> Iterator[Stretch]:
    """The region's header, and then the text from shortly before the region on."""
    if not (found := _find_header(text, region.names, first_header)):
        region.may_be_lost = any(entry.facts.kind == frames.GAP for entry in text.layout.blocks)
        return
    offset, header = found
    reader = RecordReader()
    yield from reader.feed(b">" + name_of(header[1:]) + b"\n")
    offset, skipped = _skip_letters(text, offset + len(header), region.start)
    reader.jump(Place.at(b"", skipped), text.extract(offset - 1, offset) == b"\n")
    # The end of the record is not known, so a short one is not made to pay for a long region.
    look = _FIRST_LOOK
    while offset < text.size:
        if region.stop is not None:
            missing = region.stop - max(region.passed, skipped)
            look = min(look, missing + missing // 16 + _FIRST_LOOK)
        stop = _prepare_read(text, offset, min(offset + look, text.size))
        yield from feeding.read_portions(text.portions(offset, stop), reader)
        offset, look = stop, 8 * look
    if text.damage:
        raise text.damage


def _skip_letters(text: StoredText, offset: int, most: int) -> tuple[int, int]:
    """A later offset in the same sequence, and the letters up to it: at most so many."""
    skipped = 0
    while most - skipped >= _SHORTEST_JUMP and offset < text.size:
        block = text.hold(text.layout.block_at(offset))
        if not block.reading.planner.may_use_index(block.facts):
            break
        base = block.entry.text_offset
        try:
            outline = Outline(block, block.extract(0, 1), {})
            reached, letters = outline.advance(offset - base, most - skipped)
        except BWZError as error:
            raise block.explain(error) from None
        offset, skipped = base + reached, skipped + letters
        if reached < block.facts.text_size:
            break
    return offset, skipped


def _prepare_read(text: StoredText, start: int, stop: int) -> int:
    """Where a read of about this range should stop. A long one takes whole, decoded blocks."""
    block = text.hold(text.layout.block_at(start))
    if block.facts.kind == frames.GAP:
        raise block.explain(BWZError("a part of the record was lost"))
    if not block.steps_left() or lone_steps(block, stop - start) >= block.steps_left():
        block.try_decoding()
        last = text.layout.blocks[text.layout.block_at(stop - 1)]
        stop = last.text_offset + last.facts.text_size
    # It stops short of a gap, which is an error only if the region goes on.
    return next(text.between_gaps(start, stop, 0))[1]


def _find_header(text: StoredText, names: list[bytes], first: int) -> tuple[int, bytes] | None:
    """The offset and the line of the first header with one of these names."""
    searches = (_HeaderSearch(block, names, first) for block in text.blocks())
    for search in visit_all(searches, text.threads, text.breadth):
        if search.error:
            raise search.error
        for offset in sorted(search.offsets):
            if name_of((header := _line_from(text, offset))[1 : LONGEST_HEADER + 1]) in names:
                return offset, header
    if text.damage:
        raise text.damage
    return None


def _line_from(text: StoredText, offset: int) -> bytes:
    line = b""
    while b"\n" not in line and (start := offset + len(line)) < text.size:
        line += text.extract(start, min(start + max(len(line), _FIRST_LOOK), text.size))
    return b"".join(line.partition(b"\n")[:2])


def _header_starts(mark: bytes, names: list[bytes]) -> list[bytes]:
    """A header with one of these names starts with one of these strings. Spaces may lead it."""
    starts = [mark + name + end for name in names for end in [*_SPACES, b"\n"]]
    return starts + [mark + space for space in _SPACES]


def _header_rows(block: TextBlock, mark: bytes, names: list[bytes]) -> Rows | None:
    """Rows in at least every header with one of these names that follows an LF of the block."""
    if not block.reading.planner.worth_asking(block.facts, len(names)):
        return None
    count = block.index.count_at_edges
    present = [name for name in names if count(b"\n" + mark + name)]
    starts = (start for start in _header_starts(mark, present) if count(b"\n" + start))
    return [rows for start in starts for rows in block.index.find(start.removesuffix(b"\n"))]


class _HeaderSearch(Visit):
    """Finds the `offsets` in the text of the headers in a block that may have one of the names."""

    def __init__(self, block: TextBlock, names: list[bytes], first_header: int) -> None:
        super().__init__(block)
        self._names = names
        self._starts = _header_starts(feeding.FASTA, names)
        self._base = block.entry.text_offset
        self.offsets: set[int] = set()
        # It may follow a byte-order mark, and so start no line.
        self._first_header = first_header - self._base

    def ask(self) -> Rows | None:
        return _header_rows(self.block, feeding.FASTA, self._names)

    def skip(self) -> None:
        """The index does not see a header with no LF before it, or whose name is cut off."""
        block = self.block
        if 0 <= self._first_header < block.facts.text_size:
            self._consider(self._first_header)
        if not block.starts_mid_line:
            self._consider(0)
        if block.ends_mid_line and block.facts.newlines:
            self._consider(block.line_start(block.facts.newlines))

    def walk(self, rows: Rows) -> bool:
        block = self.block
        steps = count_rows(rows) * 3 * block.steps_to_sample()
        if (offsets := block.walk(steps, block.index.locate, rows, 1)) is None:
            return False
        # An offset is that of a string's first or last byte, as the block's order has it.
        for offset in offsets:
            start = max(offset - max(map(len, self._starts)), 0)
            if line := block.extract(start, offset + 1).rfind(b"\n>") + 1:
                self._consider(start + line)
        self.skip()
        return True

    def scan(self, text: bytes) -> None:
        present = [name for name in self._names if b"\n>" + name in text]
        for start in _header_starts(feeding.FASTA, present):
            offset = 0
            while offset := text.find(b"\n" + start, offset) + 1:
                self.offsets.add(self._base + offset)
        self.skip()

    def _consider(self, offset: int) -> None:
        """Keep the start of a line, unless what the block has of the line rules it out."""
        stop = min(offset + max(map(len, self._starts)), self.block.facts.text_size)
        line = self.block.extract(offset, stop)
        if any(start.startswith(line[: len(start)]) for start in self._starts):
            self.offsets.add(self._base + offset)
