"""Tells whether the text of a .bwz is itself a compressed file, a zip or a tar."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.source import ByteSource
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.files.zip import end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.text.stored import StoredText

COMPRESSED_MEMBERS = "holds compressed members, which only --members searches"


def has_layers(stored: StoredText, by_member: bool) -> bool:
    """Whether it must be unpacked further. A tar must only if it is wanted by member."""
    facts = stored.layout.blocks[0].facts
    may_be_tar = by_member and 0 <= facts.first_nul < formats.TAR_HEAD_SIZE
    may_be_packed = facts.flags & frames.NOT_UTF8 or 0 <= facts.first_nul < formats.HEAD_SIZE
    if ends_as_zip(stored):
        return True
    if not (may_be_tar or may_be_packed):
        return False
    head = _start_of(stored, formats.TAR_HEAD_SIZE if may_be_tar else formats.HEAD_SIZE)
    return formats.identify(head[: formats.HEAD_SIZE]) != formats.PLAIN or formats.is_tar(head)


def ends_as_zip(stored: StoredText) -> bool:
    """Whether the text is a zip, with bytes in front or without. The index rules most texts out."""
    if stored.layout.damage or not stored.layout.blocks:
        return False
    facts = stored.layout.blocks[-1].facts
    if facts.first_nul == frames.NO_NUL or not facts.flags & frames.NOT_UTF8:
        return False
    from bwzip.search.blocks.signatures import has_zip_end

    try:
        if not has_zip_end(stored) or formats.is_tar(stored.extract(0, formats.TAR_HEAD_SIZE)):
            return False
        return end.ends_as_zip(TextSource(stored))
    except BWZError:
        return False  # The search itself tells of damage.
    finally:
        stored.release()


def has_compressed_member(stored: StoredText) -> bool:
    """Whether the text is a tar with a member that a search of its bytes cannot see into."""
    blocks = stored.layout.blocks
    if not (blocks and 0 < blocks[0].facts.first_nul < formats.TAR_HEAD_SIZE):
        return False
    from bwzip.search.blocks.signatures import compressed_places

    is_found = any(not is_zip_end for _, is_zip_end in compressed_places(stored))
    return is_found and formats.is_tar(_start_of(stored, formats.TAR_HEAD_SIZE))


def _start_of(stored: StoredText, size: int) -> bytes:
    try:
        return stored.extract(0, size)
    except BWZError:
        return b""  # The search itself tells of damage.
    finally:
        stored.release()


class TextSource(ByteSource):
    """The text of a .bwz, for a zip that is read where it lies in it."""

    def __init__(self, stored: StoredText) -> None:
        self._stored = stored
        self.size = stored.size

    def read(self, offset: int, size: int) -> bytes:
        return self._stored.extract(min(offset, self.size), min(offset + size, self.size))
