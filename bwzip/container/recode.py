"""Codes the text of some streams anew, as one."""

from collections.abc import Iterator

from bwzip.container import frames
from bwzip.container.blocks import Block, BlockCoder
from bwzip.container.reader import FrameReader
from bwzip.container.writer import StreamWriter
from bwzip.machine import choose_threads
from bwzip.threads import ordered_map


def recode(reader: FrameReader, writer: StreamWriter, threads: int | None) -> Iterator[bytes]:
    """Yield the text as it goes by. Gaps stay gaps, and a catalogue still describes the text."""
    coder = BlockCoder()

    def decode(block: Block) -> tuple[Block, bytes]:
        return block, coder.decode(block)

    threads = choose_threads(threads, reader.header.block_size)
    for block, text in ordered_map(decode, reader, threads):
        if block.facts.kind in (frames.GAP, frames.CATALOGUE):
            writer.add_block(block)
        else:
            writer.write(text)
        yield text
