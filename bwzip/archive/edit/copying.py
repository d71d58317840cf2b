"""Takes blocks from one .bwz to another without decoding them."""

from bwzip.archive.text import TarText
from bwzip.container import frames, layout
from bwzip.container.blocks import Block
from bwzip.container.time_notes import stored_notes


class Copier:
    """Each block takes its note of times along, so that a search by time can still skip it."""

    def __init__(self, text: TarText) -> None:
        self._source, blocks = text.source, text.layout.blocks
        bodies = text.layout.skippable_bodies(text.source, frames.TIMES)
        notes = stored_notes(bodies, [block.facts for block in blocks])
        self._notes = dict(zip(blocks, notes, strict=True))
        self.has_notes = any(notes)

    def copy(self, old: layout.Entry) -> Block:
        block = old.read(self._source)
        block.check_body()
        block.time_note = self._notes[old]
        return block
