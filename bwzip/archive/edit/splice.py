"""Writes the segments of an edited tar, and recodes only the blocks that the edit cut into."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from bwzip.archive.edit.copying import Copier
from bwzip.archive.edit.plan import Segment
from bwzip.archive.text import TarText
from bwzip.container import frames, layout
from bwzip.container.blocks import Block, BlockCoder
from bwzip.container.frames import Facts
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.threads import OrderedPool

# How far back from a block's end its last LF is looked for: past padding, and a few empty members.
_LONGEST_TAIL = 16 << 10


class _Slice(NamedTuple):
    """A range of the text of one old block."""

    block: layout.Entry
    start: int
    stop: int


@dataclass
class _NewBlock:
    """`coded_like` describes an old block whose coder it inherits. New or stored text has none."""

    parts: list[_Slice | bytes]
    size: int
    coded_like: Facts | None = None

    @property
    def original(self) -> layout.Entry | None:
        """The old block that this one is, if it is exactly one."""
        part = self.parts[0]
        if len(self.parts) == 1 and isinstance(part, _Slice):
            return part.block if self.size == part.block.facts.text_size else None
        return None


def splice(
    text: TarText,
    segments: Iterable[Segment],
    writer: StreamWriter,
    settings_for: Callable[[Facts | None], Settings],
    threads: int,
    more_follows: bool,
) -> None:
    """`settings_for` says how to code what is left of an old block, or for None any other text.

    If `more_follows`, the last block is left open, so that small additions share one.
    """
    block_size = settings_for(None).block_size
    blocks = _merged(_split(text.layout, segments, block_size), settings_for)
    open_block = blocks[-1] if blocks and more_follows else None
    coder, copier = BlockCoder(), Copier(text)
    if copier.has_notes:
        _cut_at_line_ends(blocks, text, block_size)

    def remake(block: _NewBlock) -> Block | bytes:
        plain = _assemble(block, text, coder)
        return plain if block is open_block else coder.encode(plain, settings_for(block.coded_like))

    to_remake = (block for block in blocks if block is open_block or not block.original)
    pool = OrderedPool(threads)
    try:
        for block in blocks:
            # Recoding runs ahead, while this thread copies.
            while not pool.full and (ahead := next(to_remake, None)):
                pool.submit(remake, ahead)
            if block is open_block:
                writer.write(pool.take())
            elif original := block.original:
                writer.add_block(copier.copy(original))
            else:
                writer.add_block(pool.take())
    finally:
        pool.close()


def _split(old: layout.Layout, segments: Iterable[Segment], limit: int) -> Iterator[_NewBlock]:
    """The segments, cut wherever an old block ends."""
    for segment in segments:
        if isinstance(segment, bytes):
            parts = (segment[at : at + limit] for at in range(0, len(segment), limit))
            yield from (_NewBlock([part], len(part)) for part in parts)
            continue
        for block in old.blocks[old.block_at(segment.start) : old.block_at(segment.stop - 1) + 1]:
            start = max(segment.start - block.text_offset, 0)
            stop = min(segment.stop - block.text_offset, block.facts.text_size)
            coded_like = None if block.facts.coder == frames.NO_CODER else block.facts
            yield _NewBlock([_Slice(block, start, stop)], stop - start, coded_like)


def _merged(
    blocks: Iterable[_NewBlock], settings_for: Callable[[Facts | None], Settings]
) -> list[_NewBlock]:
    """Join each changed block to its neighbours while they fit, so that blocks do not dwindle."""
    limit = settings_for(None).block_size

    def may_join(first: _NewBlock, second: _NewBlock) -> bool:
        if first.size + second.size > limit or (first.original and second.original):
            return False
        if not (first.coded_like and second.coded_like):
            return True
        one, other = settings_for(first.coded_like), settings_for(second.coded_like)
        return (one.order, one.extreme) == (other.order, other.extreme)

    merged: list[_NewBlock] = []
    for block in blocks:
        if merged and may_join(last := merged[-1], block):
            last.parts += block.parts
            last.size += block.size
            last.coded_like = last.coded_like or block.coded_like
        else:
            merged.append(block)
    return merged


def _cut_at_line_ends(blocks: list[_NewBlock], text: TarText, limit: int) -> None:
    """Where two changed blocks meet, hand the first one's unfinished line to the second.

    They meet after a member's padding, and a block that starts or ends within a line cannot be
    skipped by its note of times.
    """
    for first, second in pairwise(blocks):
        last = first.parts[-1]
        if first.original or second.original or isinstance(last, bytes):
            continue
        offset, start = last.block.text_offset, max(last.start, last.stop - _LONGEST_TAIL)
        cut = start + text.read(offset + start, offset + last.stop).rfind(b"\n") + 1
        if start < cut < last.stop and second.size + last.stop - cut <= limit:
            first.parts[-1] = last._replace(stop=cut)
            second.parts.insert(0, last._replace(start=cut))
            first.size -= last.stop - cut
            second.size += last.stop - cut
    text.release()


def _assemble(block: _NewBlock, text: TarText, coder: BlockCoder) -> bytes:
    joined = bytearray()
    decoded: layout.Entry | None = None
    plain = memoryview(b"")
    for part in block.parts:
        if isinstance(part, bytes):
            joined += part
            continue
        if part.block is not decoded:
            decoded, plain = part.block, memoryview(coder.decode(part.block.read(text.source)))
        joined += plain[part.start : part.stop]
    return bytes(joined)
