"""Gives a tar a catalogue, and leaves its bytes as they are."""

from collections.abc import Callable

from bwzip.archive.catalogue.pages import PageWriter, catalogue_blocks
from bwzip.archive.edit.copying import Copier
from bwzip.archive.opened import OpenArchive
from bwzip.container import frames
from bwzip.container.writer import FrameWriter


def write_as_archive(tar: OpenArchive, write: Callable[[bytes], object]) -> None:
    """Its blocks are copied without being coded again."""
    pages, layout = PageWriter(), tar.text.layout
    for number in range(len(tar.catalogue.pages)):
        for entry in tar.catalogue.entries_on(number):
            pages.add(entry)
    for fault in tar.catalogue.faults():
        raise fault
    block_size = max(header.block_size for header in layout.headers)
    writer = FrameWriter(write, frames.Header(block_size, True))
    copier = Copier(tar.text)
    for block in layout.blocks:
        writer.add(copier.copy(block))
    for frame in catalogue_blocks(pages):
        writer.add(frame)
    writer.finish()
