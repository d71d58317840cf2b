"""Takes a reader through any input: by excerpts if it has blocks, and else through all its text."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import Forgiving
from bwzip.search.blocks.visit import visit_all
from bwzip.search.planner import SCAN
from bwzip.search.sequences.excerpts import Excerpts
from bwzip.text.block import TextBlock
from bwzip.text.encodings import Decoding
from bwzip.text.ranges import decoded
from bwzip.text.start import first_blocks, judge_start, read_start
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from bwzip.search.sequences.records import RecordReader, Stretch, TextReader
    from bwzip.text.opening import Input

    Excerpting = Callable[[TextBlock], Excerpts]

FASTA, FASTQ = b">", b"@"

# How far the first header is looked for: at first, and after blank lines.
_LOOKS = (4, 1 << 12)


class Blocks:
    """The blocks of a .bwz file, and how many to decode and to ask at once."""

    def __init__(self, blocks: Iterable[TextBlock], threads: int, breadth: int = 0) -> None:
        self.first, self.all = first_blocks(blocks)
        self.threads = threads
        self.breadth = breadth


def text_of(file: Input) -> Blocks | Iterable[bytes]:
    if not file.is_bwz:
        return file.portions()
    return Blocks(*file.blocks(), file.stored.breadth if file.stored else 0)


def sniff(first: list[TextBlock]) -> tuple[bytes, int]:
    """FASTA or FASTQ, and the offset of the first header. The kind is empty if it cannot be told
    cheaply, or if the bytes that the index knows are not those of the text."""
    if not first or first[0].facts.kind == frames.UNINDEXED:
        return b"", 0
    encoding, mark_size, _ = judge_start(first, Decoding())
    if encoding or first[0].reading.planner.strategy == SCAN:
        return b"", 0
    for look in _LOOKS:
        start = read_start(first, mark_size + look)[mark_size:]
        if rest := start.lstrip(b"\r\n"):
            blanks = start.removesuffix(rest)
            is_header = rest[:1] in (FASTA, FASTQ) and not blanks.endswith(b"\r")
            return rest[:1] * is_header, mark_size + len(blanks)
    return b"", 0


def read_records(
    text: Blocks | Iterable[bytes],
    reader: RecordReader,
    by_kind: dict[bytes, Excerpting],
    tell_of_gap: Callable[[str], object],
) -> Iterator[Stretch]:
    """`by_kind` says how to excerpt the blocks of FASTA, of FASTQ, or of both."""
    # Bytes after the last stream are only warned of, and that must not hide a fault of the text.
    with Forgiving() as forgiving:
        if not isinstance(text, Blocks):
            yield from read_portions(decoded(text, Decoding()), reader)
        else:
            yield from _read_record_blocks(text, reader, by_kind, tell_of_gap)
    yield from reader.finish()
    if forgiving.fault:
        raise forgiving.fault


def read_portions(portions: Iterable[bytes], reader: TextReader) -> Iterator[Stretch]:
    for portion in portions:
        yield from reader.feed(portion)


def read_blocks(
    blocks: Blocks,
    reader: TextReader,
    excerpting: Excerpting,
    tell_of_gap: Callable[[str], object] | None = None,
) -> Iterator[Stretch]:
    for visit in visit_all(map(excerpting, blocks.all), blocks.threads, blocks.breadth):
        if visit.error:
            raise visit.error
        if visit.is_lost:
            start, facts = visit.block.entry.text_offset, visit.block.facts
            if tell_of_gap:
                tell_of_gap(f"bytes {start}:{start + facts.text_size} of the text were lost")
            reader.pass_gap(facts.text_size, facts.newlines)
        else:
            yield from visit.feed(reader)


def _read_record_blocks(
    blocks: Blocks,
    reader: RecordReader,
    by_kind: dict[bytes, Excerpting],
    tell_of_gap: Callable[[str], object],
) -> Iterator[Stretch]:
    encoding, mark_size, _ = judge_start(blocks.first, Decoding())
    if encoding:
        portions = ordered_map(TextBlock.decode_once, blocks.all, blocks.threads)
        return read_portions(decoded(portions, Decoding()), reader)
    by_index = by_kind.get(sniff(blocks.first)[0], Excerpts)

    def excerpting(block: TextBlock) -> Excerpts:
        marked = mark_size - block.entry.text_offset
        return Excerpts(block, marked) if marked > 0 else by_index(block)

    return read_blocks(blocks, reader, excerpting, tell_of_gap)
