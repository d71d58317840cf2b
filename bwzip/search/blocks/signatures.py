"""Where compressed files lie within a stored tar, asked of the index."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.files.zip.end import END_MAGIC, END_REACH
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.text.block import count_rows
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.text.block import Rows, TextBlock
    from bwzip.text.stored import StoredText

# Each string, with how far into a file it stands. An index in line order cannot find one that holds
# an LF, so only what precedes that is looked for.
_SIGNS = {sign.partition(b"\n")[0]: place for sign, place in formats.SIGNS}


def compressed_places(text: StoredText) -> Iterator[tuple[int, bool]]:
    """Offsets at which compressed files show, each with whether it is only the end of a zip.

    The others are whole records that start like such a file. A zip may start with anything.
    """
    for sign, offset in _find([*_SIGNS], text, text.blocks()):
        start = offset - _SIGNS[sign]
        if start >= 0 and start % formats.TAR_HEAD_SIZE == 0 and _is_compressed(text, start):
            yield start, False
        if sign == END_MAGIC:
            yield offset, True


def has_zip_end(text: StoredText) -> bool:
    """Whether the magic of a zip's last record is near the end of the text."""
    near = max(text.size - END_REACH, 0)
    blocks = (text.hold(number) for number in text.blocks_of(near, text.size))
    return any(offset >= near for _, offset in _find([END_MAGIC], text, blocks))


def _find(
    signs: list[bytes], text: StoredText, blocks: Iterable[TextBlock]
) -> Iterator[tuple[bytes, int]]:
    """Each sign with its offset, in those blocks that are binary, as any compressed file is."""
    visits = (
        _SignVisit(block, signs)
        for block in blocks
        if block.facts.flags & frames.NOT_UTF8 and block.facts.first_nul != frames.NO_NUL
    )
    # This is no part of the search that --stats describes.
    reading, before = text.reading, text.reading.totals
    for visit in visit_all(visits, threads=1):
        reading.skipped, reading.walked = before[:2]
        yield from ((sign, visit.block.entry.text_offset + start) for sign, start in visit.starts)


def _is_compressed(text: StoredText, offset: int) -> bool:
    try:
        return formats.identify(text.extract(offset, offset + formats.HEAD_SIZE)) != formats.PLAIN
    except BWZError:
        return False  # The search itself tells of damage.


class _SignVisit(Visit):
    """Finds where some strings start in a block."""

    def __init__(self, block: TextBlock, signs: list[bytes]) -> None:
        super().__init__(block)
        self._signs = signs
        self._found: dict[bytes, Rows] = {}
        self.starts: list[tuple[bytes, int]] = []

    def ask(self) -> Rows | None:
        if not self.block.steps_left():
            return None
        self._found = {sign: rows for sign in self._signs if (rows := self.block.index.find(sign))}
        return [each for rows in self._found.values() for each in rows]

    def walk(self, rows: Rows) -> bool:
        block = self.block
        for sign, own in self._found.items():
            steps = count_rows(own) * block.steps_to_sample()
            if (starts := block.walk(steps, block.index.locate, own, len(sign))) is None:
                return False
            self.starts += ((sign, start) for start in starts)
        return True

    def scan(self, text: bytes) -> None:
        self.starts = []
        for sign in self._found or self._signs:
            ends = kernel.Literals([sign], False, kernel.ANYWHERE, LF).ends(text, -len(sign))
            self.starts += ((sign, start) for start in memoryview(ends).cast("q"))
