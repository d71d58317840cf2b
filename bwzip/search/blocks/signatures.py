"""Where compressed files lie within a stored tar, asked of the index."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.text.block import count_rows
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.block import Rows, TextBlock
    from bwzip.text.stored import StoredText

# An index in line order cannot find a string that holds an LF.
_MAGICS = [magic for magics in formats.MAGICS.values() for magic in magics if LF not in magic]
_MAGICS += [b"P" + formats.SKIPPABLE_FRAME]


def compressed_starts(text: StoredText) -> Iterator[int]:
    """The offsets of whole records that start like a compressed file. No such file is UTF-8."""
    visits = (
        _MagicVisit(block)
        for block in text.blocks()
        if block.facts.flags & frames.NOT_UTF8 and block.facts.first_nul != frames.NO_NUL
    )
    # This is no part of the search that --stats describes.
    reading, before = text.reading, text.reading.totals
    for visit in visit_all(visits, threads=1):
        reading.skipped, reading.walked = before[:2]
        for start in visit.starts:
            offset = visit.block.entry.text_offset + start
            if offset % formats.TAR_HEAD_SIZE == 0 and _is_compressed(text, offset):
                yield offset


def _is_compressed(text: StoredText, offset: int) -> bool:
    try:
        return formats.identify(text.extract(offset, offset + formats.HEAD_SIZE)) != formats.PLAIN
    except BWZError:
        return False  # The search itself tells of damage.


class _MagicVisit(Visit):
    """Finds where the magics of compressed formats start in a block."""

    def __init__(self, block: TextBlock) -> None:
        super().__init__(block)
        self._found: dict[bytes, Rows] = {}
        self.starts: list[int] = []

    def ask(self) -> Rows | None:
        if not self.block.steps_left():
            return None
        self._found = {magic: rows for magic in _MAGICS if (rows := self.block.index.find(magic))}
        return [each for rows in self._found.values() for each in rows]

    def walk(self, rows: Rows) -> bool:
        block = self.block
        for magic, own in self._found.items():
            steps = count_rows(own) * block.steps_to_sample()
            if (starts := block.walk(steps, block.index.locate, own, len(magic))) is None:
                return False
            self.starts += starts
        return True

    def scan(self, text: bytes) -> None:
        self.starts = []
        for magic in self._found or _MAGICS:
            finder = kernel.Literals([magic], False, kernel.ANYWHERE, LF)
            self.starts += memoryview(finder.ends(text, -len(magic))).cast("q")
