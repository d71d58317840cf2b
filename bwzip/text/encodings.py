"""Text that is not stored as UTF-8: byte-order marks, decoding, and hints at a missed encoding."""

from __future__ import annotations

import codecs

from bwzip.errors import BWZError, is_harmless
from bwzip.text.chunks import stored_size, whole_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator

    from bwzip.text.chunks import Chunk

MARK_SIZE = 4
SAMPLE_SIZE = 128

# UTF-32's little-endian mark begins like UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, None),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)

# Without a mark, these names mean what Windows writes.
_UNMARKED = {"utf-8": None, "utf-8-sig": None, "utf-16": "utf-16-le", "utf-32": "utf-32-le"}

# Decoding is done in portions that stay in the cache.
_PORTION_SIZE = 1 << 20


class Decoding:
    """How files are to be read: by their `marks`, if they have one, or else as `encoding`."""

    __slots__ = ("encoding", "marks")

    def __init__(self, encoding: str | None = None, marks: bool = True) -> None:
        if encoding is not None:
            b"a\0\0\0".decode(encoding, "replace")  # LookupError unless it is an encoding of text
            encoding = codecs.lookup(encoding).name
            encoding = _UNMARKED.get(encoding, encoding)
        self.encoding = encoding
        self.marks = marks

    def choose(self, head: bytes) -> tuple[str | None, int]:
        """For a file that starts with `head`: what to decode it from, and the size of its mark."""
        for mark, encoding in _MARKS if self.marks else ():
            if head.startswith(mark):
                return encoding, len(mark)
        return self.encoding, 0


def to_utf8(portions: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    try:
        for portion in portions:
            for at in range(0, len(portion), _PORTION_SIZE):
                yield decoder.decode(portion[at : at + _PORTION_SIZE]).encode(errors="replace")
    except BWZError as error:
        if is_harmless(error):
            yield decoder.decode(b"", final=True).encode(errors="replace")
        raise
    yield decoder.decode(b"", final=True).encode(errors="replace")


def decoded_lines(
    portions: Iterable[bytes], encoding: str, eol: int, offset: int, placed: bool
) -> Generator[Chunk, None, None]:
    """Chunks of UTF-8. If `placed`, their offsets are those of the stored bytes."""
    for chunk in whole_lines(to_utf8(portions, encoding), eol):
        chunk.offset = offset
        offset += stored_size(chunk.text, encoding) if placed else 0
        yield chunk


def is_utf8(text: bytes) -> bool:
    try:
        return text.isascii() or text.decode() is not None
    except UnicodeDecodeError:
        return False


def unmarked_utf16(sample: bytes) -> str | None:
    """The kind of UTF-16 that a file's first bytes look like, if any."""
    sample = sample[: min(len(sample), SAMPLE_SIZE) & ~1]
    for encoding, high in (("utf-16le", 1), ("utf-16be", 0)):
        # In any script there are spaces, digits and ends of lines, whose high byte is zero.
        if sample[high::2].count(0) > max(len(sample) // 20, 4 * sample[1 - high :: 2].count(0)):
            if "".join(sample.decode(encoding, "ignore").split()).isprintable():
                return encoding
    return None
