"""The record at the end of a zip, which tells where its directory is (4.3.14 to 4.3.16).

A zip may have any bytes in front of it, so only this record shows that a file is one. Every plain
input is checked for it, which is why this module imports so little.
"""

from __future__ import annotations

from bwzip.errors import UnreadableError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.container.source import ByteSource
    from bwzip.files.stream import Stream
    from bwzip.files.zip.pieces import PieceWatch

LOCAL_MAGIC = b"PK\x03\x04"
CENTRAL_MAGIC = b"PK\x01\x02"
END_MAGIC = b"PK\x05\x06"
ZIP64_END_MAGIC = b"PK\x06\x06"
ZIP64_LOCATOR_MAGIC = b"PK\x06\x07"

# How zips with bytes in front usually start, and what they are called.
_PROGRAM_MAGICS = (b"#!", b"MZ", b"\x7fELF")
_SUFFIXES = (".zip", ".jar", ".war", ".pyz", ".crx")

END_SIZE = 22
ZIP64_LOCATOR_SIZE = 20
_ZIP64_END_SIZE = 56

# How far from the end of the file the record is looked for: it has a comment of up to 64 KiB.
END_REACH = END_SIZE + 0xFFFF
# How much of a stream's start is looked through for a zip's first header.
_LONGEST_FRONT = 1 << 20
_SHORT_STREAM = 32 << 10


class End:
    """What the record says, with the wider numbers of its Zip64 twin if it has one."""

    __slots__ = ("count", "directory_size", "directory_start", "is_split", "shift", "stop")

    def __init__(self, record: bytes, position: int) -> None:
        self.is_split = number(record, 4, 2) != 0  # The number of this part.
        self.count = number(record, 10, 2)
        self.directory_size = number(record, 12, 4)
        self.directory_start = number(record, 16, 4)
        # Where the comment ends. That is beyond the end of a file that is cut within it.
        self.stop = position + END_SIZE + number(record, 20, 2)
        # What to add to the zip's offsets, if bytes were put in front without adjusting them.
        self.shift = 0

    def widen(self, zip64_record: bytes) -> None:
        self.is_split = number(zip64_record, 16, 4) != 0
        self.count = number(zip64_record, 32, 8)
        self.directory_size = number(zip64_record, 40, 8)
        self.directory_start = number(zip64_record, 48, 8)


def number(record: bytes, at: int, size: int) -> int:
    return int.from_bytes(record[at : at + size], "little")


def find_end(source: ByteSource) -> End | None:
    """The last record that leads to a directory. The magic alone may be part of a comment."""
    start = max(source.size - END_REACH, 0)
    tail = source.read(start, source.size - start)
    for at in _candidates(tail):
        if end := _confirmed(source, tail[at : at + END_SIZE], start + at):
            return end
    return None


def ends_as_zip(source: ByteSource) -> bool:
    """Whether a file that does not start as a zip has the members of one, or is its last part."""
    end = find_end(source)
    return end is not None and end.count > 0


def may_lead_to_zip(stream: Stream, name: str, is_live: bool = False) -> bool:
    """Whether a stream is worth keeping, to see if it `ends_as_zip`. Nothing is taken from it.

    Keeping a long one takes disk space, so its name or its first bytes must suggest a zip.
    """
    is_likely = _suggests_zip(name, stream.at_hand())
    size = _LONGEST_FRONT if is_likely else _SHORT_STREAM
    start = stream.at_hand(size) if is_live else stream.peek(size)
    is_short = not is_live and len(start) < size
    return (is_likely or is_short) and LOCAL_MAGIC[-1] in start and LOCAL_MAGIC in start


def _suggests_zip(name: str, start: bytes) -> bool:
    return name.lower().endswith(_SUFFIXES) or start.startswith(_PROGRAM_MAGICS)


def _watch_for_piece(name: str, start: bytes) -> PieceWatch | None:
    """None for nearly every file, which thus does not pay for the import."""
    may_have_front = _suggests_zip(name, start)
    if not (may_have_front or (name[-2:].isdigit() and ".z" in name.lower())):
        return None
    from bwzip.files.zip.pieces import PieceWatch

    return PieceWatch(name, _LONGEST_FRONT if may_have_front else 0)


def watched_for_zip(portions: Iterable[bytes], name: str = "") -> Iterator[bytes]:
    """The same portions. After the last, it raises if they held a zip's members, or a piece."""
    tail, size, watch = b"", 0, None
    for portion in portions:
        if not size:
            watch = _watch_for_piece(name, portion)
        if watch:
            watch.see(portion)
        size += len(portion)
        tail = portion if len(portion) >= END_REACH else tail[-END_REACH:] + portion
        yield portion
    tail = tail[-END_REACH:]
    for at in _candidates(tail):
        end = End(tail[at : at + END_SIZE], at)
        # The directory may have gone by, so the record must be last to be believed.
        is_last = end.stop <= len(tail) and not tail[end.stop :].strip(b"\0")
        if is_last and end.count and (end.is_split or end.directory_size < size):
            raise UnreadableError("ends with a zip, which bwzip reads only as a file of its own")
    if watch:
        watch.check()


def _candidates(tail: bytes) -> Iterator[int]:
    """Where a whole record may start, from the last place to the first."""
    stop = len(tail) - END_SIZE + len(END_MAGIC)
    if END_MAGIC[-1] not in tail:  # Looking for one byte is many times faster, and text has none.
        return
    while stop > 0 and (stop := tail.rfind(END_MAGIC, 0, stop)) >= 0:
        yield stop


def _confirmed(source: ByteSource, record: bytes, position: int) -> End | None:
    end = End(record, position)
    directory_stop = position
    if (zip64_start := _zip64_end(source, position)) is not None:
        end.widen(source.read(zip64_start, _ZIP64_END_SIZE))
        directory_stop = zip64_start
    if end.is_split:
        # The directory may lie in another part, so only the record's place can confirm it.
        return end if end.stop == source.size else None
    if end.count == end.directory_size == 0:
        return end if directory_stop == end.directory_start else None
    # The directory usually reaches up to the record. If it does not, its stated place must do.
    for start in directory_stop - end.directory_size, end.directory_start:
        fits = end.directory_start <= start <= directory_stop - end.directory_size
        if fits and source.read(start, len(CENTRAL_MAGIC)) == CENTRAL_MAGIC:
            end.shift, end.directory_start = start - end.directory_start, start
            return end
    return None


def _zip64_end(source: ByteSource, position: int) -> int | None:
    """Where the Zip64 record starts that belongs to the end record at `position`."""
    locator_start = position - ZIP64_LOCATOR_SIZE
    if locator_start < _ZIP64_END_SIZE:
        return None
    locator = source.read(locator_start, ZIP64_LOCATOR_SIZE)
    if not locator.startswith(ZIP64_LOCATOR_MAGIC):
        return None
    # The stated place is wrong if bytes were put in front, and the usual one if it was extended.
    usual = locator_start - _ZIP64_END_SIZE
    for start in usual, number(locator, 8, 8):
        if start <= usual and source.read(start, len(ZIP64_END_MAGIC)) == ZIP64_END_MAGIC:
            return start
    return None
