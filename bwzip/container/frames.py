"""The fixed records of a stream, packed and parsed. docs/format.md describes each field."""

from __future__ import annotations

from _struct import Struct

from bwzip.errors import BWZError
from bwzip.kernels import codec

MAGIC = b"\x89BWZ"
SYNC = b"\xb7WZ\xf1"
DIRECTORY_MAGIC = b"\xb7WZ\xd1"
END_MAGIC = b"\xb7WZ\xe1"
VERSION = 1

# The one stream flag.
ARCHIVE = 1

# Frame kinds. Those from SKIPPABLE up hold no text, and a reader passes over them.
STORED, UNINDEXED, INDEXED, GAP = range(4)
SKIPPABLE = 0x80
CATALOGUE = 0x80
TIMES = 129
# No file holds this kind. A reader that goes on after a torn stream puts it where the tear was.
TORN = 0x7F

# Coders. Frames with no coded body have NO_CODER.
NO_CODER, TEXT_HUFFMAN, LINE_HUFFMAN, TEXT_STRONG, LINE_STRONG = range(5)

# Text flags, as `codec.survey` finds them.
ENDS_MID_LINE = 1
HAS_CR = 2
NON_ASCII = 4
NOT_UTF8 = 8
UTF8_BOM = 16
UTF16LE_BOM = 32
UTF16BE_BOM = 64
_TEXT_FLAGS = 127

NO_NUL = -1

# The most text in a block, and the most bytes in any body: it bounds every allocation.
MAX_BLOCK_SIZE = 256 << 20

_FACTS = "BBHIIiIII"
_CRC = Struct("<I")
_HEADER = Struct("<4sBBI")
_ENVELOPE = Struct("<4sQQQ" + _FACTS)
_ENTRY = Struct("<" + _FACTS)
_END = Struct("<4sQQQI")

CRC_SIZE = _CRC.size
HEADER_SIZE = _HEADER.size + _CRC.size
ENVELOPE_SIZE = _ENVELOPE.size + _CRC.size
ENTRY_SIZE = _ENTRY.size
END_SIZE = _END.size + _CRC.size
EMPTY_STREAM_SIZE = HEADER_SIZE + len(DIRECTORY_MAGIC) + END_SIZE

NEWER = "written by a newer version of bwzip"


class Header:
    """What a stream says of itself before its first frame."""

    __slots__ = ("archive", "block_size")

    def __init__(self, block_size: int, archive: bool = False) -> None:
        self.block_size = block_size
        self.archive = archive

    def pack(self) -> bytes:
        return _seal(_HEADER.pack(MAGIC, VERSION, ARCHIVE * self.archive, self.block_size))

    @staticmethod
    def parse(data: bytes) -> Header:
        magic, version, flags, block_size = _HEADER.unpack_from(data)
        if magic != MAGIC:
            raise BWZError("not a bwzip file")
        if not _is_sealed(data):
            hint = f", or {NEWER}" if version > VERSION else ""
            raise BWZError(f"damaged stream header{hint}")
        if version > VERSION:
            raise BWZError(f"{NEWER} (format version {version})")
        if flags & ~ARCHIVE:
            raise BWZError(f"{NEWER} (stream flags {flags:#x})")
        if version == 0 or not 1 <= block_size <= MAX_BLOCK_SIZE:
            raise BWZError("damaged stream header")
        return Header(block_size, bool(flags))


class Facts:
    """What a frame holds, wherever it lies. Its envelope and the directory both carry these."""

    __slots__ = (  # noqa: RUF023 (in the order of the format)
        "kind",
        "coder",
        "flags",
        "text_size",
        "newlines",
        "first_nul",
        "body_size",
        "text_crc",
        "body_crc",
    )

    def __init__(
        self,
        kind: int,
        coder: int,
        flags: int,
        text_size: int,
        newlines: int,
        first_nul: int,
        body_size: int,
        text_crc: int,
        body_crc: int,
    ) -> None:
        self.kind = kind
        self.coder = coder
        self.flags = flags
        self.text_size = text_size
        self.newlines = newlines
        self.first_nul = first_nul
        self.body_size = body_size
        self.text_crc = text_crc
        self.body_crc = body_crc

    def fields(self) -> list[int]:
        return _fields_of(self)

    def pack(self) -> bytes:
        return _ENTRY.pack(*_fields_of(self))

    @staticmethod
    def parse_all(data: bytes) -> list[Facts]:
        return [Facts(*fields) for fields in _ENTRY.iter_unpack(data)]

    @property
    def in_line_order(self) -> bool:
        return self.coder in (LINE_HUFFMAN, LINE_STRONG)

    @property
    def is_strong(self) -> bool:
        return self.coder >= TEXT_STRONG

    @property
    def for_index(self) -> tuple[int, int, int, int]:
        """What `BlockIndex` must be told, after the place of the body."""
        return self.body_size, self.text_size, self.text_crc, self.coder

    def check(self, block_size: int = MAX_BLOCK_SIZE) -> None:
        """Refuse values that no writer of this version makes, before anything trusts them."""
        if self.kind >= SKIPPABLE:
            empty = (NO_CODER, 0, 0, 0, NO_NUL, self.body_size, 0)
            sound = tuple(self.fields()[1:8]) == empty and self.body_size <= MAX_BLOCK_SIZE
        else:
            coded = self.kind in (UNINDEXED, INDEXED)
            if self.kind > GAP or self.flags & ~_TEXT_FLAGS or self.coder > LINE_STRONG:
                raise BWZError(f"{NEWER} (unknown block kind, coder or flag)")
            sound = (
                (self.coder != NO_CODER) == coded
                and 1 <= self.text_size <= block_size
                and self.newlines <= self.text_size
                and NO_NUL <= self.first_nul < self.text_size
                and self.body_size <= MAX_BLOCK_SIZE
                and (coded or self.body_size == (self.text_size if self.kind == STORED else 0))
            )
        if not sound:
            raise BWZError("damaged frame: its sizes are impossible")


def _fields_of(facts: Facts) -> list[int]:
    return [getattr(facts, name) for name in Facts.__slots__]


class Envelope:
    """A frame's facts and its place in its stream: the frames, text and lines before it."""

    __slots__ = ("facts", "first_line", "ordinal", "text_offset")

    def __init__(self, ordinal: int, text_offset: int, first_line: int, facts: Facts) -> None:
        self.ordinal = ordinal
        self.text_offset = text_offset
        self.first_line = first_line
        self.facts = facts

    def pack(self) -> bytes:
        place = (self.ordinal, self.text_offset, self.first_line)
        return _seal(_ENVELOPE.pack(SYNC, *place, *_fields_of(self.facts)))

    @staticmethod
    def parse(data: bytes, block_size: int = MAX_BLOCK_SIZE) -> Envelope:
        sync, ordinal, text_offset, first_line, *fields = _ENVELOPE.unpack_from(data)
        if sync != SYNC or not _is_sealed(data):
            raise BWZError("damaged block header")
        facts = Facts(*fields)
        facts.check(block_size)
        return Envelope(ordinal, text_offset, first_line, facts)


class End:
    """The last record of a stream. It binds the number, order and size of the frames."""

    __slots__ = ("directory_crc", "frames", "stream_size", "text_size")

    def __init__(self, frames: int, text_size: int, stream_size: int, directory_crc: int) -> None:
        self.frames = frames
        self.text_size = text_size
        self.stream_size = stream_size
        self.directory_crc = directory_crc

    def pack(self) -> bytes:
        return _seal(
            _END.pack(END_MAGIC, self.frames, self.text_size, self.stream_size, self.directory_crc)
        )

    @staticmethod
    def parse(data: bytes) -> End:
        magic, *fields = _END.unpack_from(data)
        if magic != END_MAGIC or not _is_sealed(data):
            raise BWZError("damaged end marker")
        return End(*fields)


class StreamTotals:
    """The running totals of a stream, from which each envelope and the end marker follow."""

    __slots__ = ("directory_crc", "frames", "newlines", "position", "text_size")

    def __init__(self) -> None:
        self.frames = self.text_size = self.newlines = self.directory_crc = 0
        self.position = HEADER_SIZE

    def add(self, facts: Facts) -> Envelope:
        envelope = Envelope(self.frames, self.text_size, self.newlines, facts)
        self.frames += 1
        self.text_size += facts.text_size
        self.newlines += facts.newlines
        self.position += ENVELOPE_SIZE + facts.body_size
        self.directory_crc = codec.crc32c(facts.pack(), self.directory_crc)
        return envelope

    def end(self) -> End:
        stream_size = self.position + len(DIRECTORY_MAGIC) + self.frames * ENTRY_SIZE + END_SIZE
        return End(self.frames, self.text_size, stream_size, self.directory_crc)


def resembles_magic(start: bytes) -> bool:
    """Whether these first bytes are the magic, a part of it, or one byte away from it."""
    if len(start) < len(MAGIC):
        return bool(start) and MAGIC.startswith(start)
    return sum(found != wanted for found, wanted in zip(start, MAGIC, strict=False)) <= 1


def starts_torn(start: bytes) -> bool:
    """Whether these first bytes are the magic, or a part of it that another stream follows."""
    return any(start.startswith(MAGIC[:size] + MAGIC) for size in range(len(MAGIC)))


def holds_record(data: bytes) -> bool:
    """Whether a sound envelope or end marker lies anywhere in `data`."""
    for magic, size in ((SYNC, ENVELOPE_SIZE), (END_MAGIC, END_SIZE)):
        at = data.find(magic)
        while 0 <= at <= len(data) - size:
            if _is_sealed(data[at : at + size]):
                return True
            at = data.find(magic, at + 1)
    return False


def find_header(data: bytes | bytearray, start: int = 0) -> int:
    """Where the first sound stream header lies in `data`, or -1."""
    at = data.find(MAGIC, start)
    while 0 <= at <= len(data) - HEADER_SIZE:
        if _is_sealed(bytes(data[at : at + HEADER_SIZE])):
            return at
        at = data.find(MAGIC, at + 1)
    return -1


def torn_facts() -> Facts:
    """A tear counts as one LF, so that no line runs across it."""
    return Facts(TORN, NO_CODER, 0, 1, 1, NO_NUL, 0, 0, 0)


def _seal(record: bytes) -> bytes:
    return record + _CRC.pack(codec.crc32c(record))


def _is_sealed(record: bytes) -> bool:
    return _seal(record[: -_CRC.size]) == record
