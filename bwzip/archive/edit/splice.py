"""Writes the segments of an edited tar, and recodes only the blocks that the edit cut into."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from bwzip.archive.edit.plan import Segment
from bwzip.archive.text import TarText
from bwzip.container import layout
from bwzip.container.blocks import Block, BlockCoder
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.threads import OrderedPool


class _Slice(NamedTuple):
    block: layout.Entry
    start: int
    stop: int


@dataclass
class _NewBlock:
    parts: list[_Slice | bytes]
    size: int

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
    settings: Settings,
    threads: int,
    more_follows: bool,
) -> None:
    """If `more_follows`, the last block is left open, so that small additions share one."""
    blocks = _merged(_split(text.layout, segments, settings.block_size), settings.block_size)
    open_block = blocks[-1] if blocks and more_follows else None
    coder = BlockCoder()

    def remake(block: _NewBlock) -> Block | bytes:
        plain = _assemble(block, text, coder)
        return plain if block is open_block else coder.encode(plain, settings)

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
                copy = original.read(text.source)
                copy.check_body()
                writer.add_block(copy)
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
            yield _NewBlock([_Slice(block, start, stop)], stop - start)


def _merged(blocks: Iterable[_NewBlock], limit: int) -> list[_NewBlock]:
    """Join each changed block to its neighbours while they fit, so that blocks do not dwindle."""
    merged: list[_NewBlock] = []
    for block in blocks:
        last = merged[-1] if merged else None
        if last and last.size + block.size <= limit and not (last.original and block.original):
            last.parts += block.parts
            last.size += block.size
        else:
            merged.append(block)
    return merged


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
