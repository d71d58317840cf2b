"""Where compressed files lie within a stored tar, asked of the index."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.text.block import count_rows
from bwzip.text.spans import LF, kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.block import TextBlock
    from bwzip.text.stored import StoredText

_MAGICS = [magic for magics in formats.MAGICS.values() for magic in magics]
_MAGICS += [b"P" + formats.SKIPPABLE_FRAME]


def compressed_starts(text: StoredText) -> Iterator[int]:
    """The offsets of whole records that start like a compressed file. No such file is UTF-8."""
    for block in text.blocks():
        if block.facts.flags & frames.NOT_UTF8 and block.facts.first_nul != frames.NO_NUL:
            try:
                for start in _magics_in(block):
                    if (offset := block.entry.text_offset + start) % formats.TAR_HEAD_SIZE == 0:
                        if (
                            formats.identify(text.extract(offset, offset + formats.HEAD_SIZE))
                            != formats.PLAIN
                        ):
                            yield offset
            except BWZError:
                pass  # The search itself tells of damage.
            finally:
                block.release()


def _magics_in(block: TextBlock) -> Iterator[int]:
    for magic in _MAGICS:
        starts = None
        if block.steps_left() and LF not in magic:
            rows = block.index.find(magic)
            steps = count_rows(rows) * block.steps_to_sample()
            starts = block.walk(steps, block.index.locate, rows, len(magic)) if rows else []
        if starts is None and LF not in magic:
            finder = kernel.Literals([magic], False, kernel.ANYWHERE, LF)
            starts = list(memoryview(finder.ends(block.decode(), -len(magic))).cast("q"))
        yield from starts or ()
