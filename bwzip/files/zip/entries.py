"""What a zip says of each member: in its directory, or in the header before the member's data."""

import os
import struct
import time
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from bwzip.container.source import ByteSource
from bwzip.errors import BWZError, TruncatedError
from bwzip.files.zip import end as records
from bwzip.files.zip.end import End, number

# A local header (4.3.7) after its magic: flags, method, time, date, CRC, packed size, size, and the
# sizes of the name and the extra fields. A central one (4.3.12) has the same fields two bytes on.
_SHARED_FIELDS = struct.Struct("<4H3I2H")
_LOCAL_FIELDS_AT, _CENTRAL_FIELDS_AT = 6, 8
_LOCAL_SIZE, _CENTRAL_SIZE = 30, 46
_DESCRIPTOR_MAGIC = b"PK\x07\x08"

# Bits of the flags (4.4.4).
_HAS_DESCRIPTOR = 1 << 3
_UTF8_NAME = 1 << 11

# Extra fields (4.5 and 4.6).
_ZIP64, _NTFS_TIMES, _UNIX_TIMES, _OLD_UNIX_TIMES, _UNICODE_NAME = 1, 0xA, 0x5455, 0x5855, 0x7075
_SEE_ZIP64 = 0xFFFFFFFF
_NTFS_TICKS, _NTFS_EPOCH = 10_000_000, -11_644_473_600

# The systems that write names in the code page of DOS (4.4.2): FAT, HPFS, NTFS twice, and VFAT.
_FAT = 0
_DOS_SYSTEMS = (_FAT, 6, 10, 11, 14)

_SCAN_SIZE = 1 << 20


@dataclass(slots=True)
class Entry:
    """`crc` is None for the member within which the file is cut."""

    name: str
    mtime: float | None
    flags: int
    method: int
    crc: int | None
    packed_size: int
    size: int
    header_start: int

    @property
    def is_folder(self) -> bool:
        return self.name.endswith("/")


def damaged() -> BWZError:
    return BWZError("the .zip data is damaged")


def cut_short() -> TruncatedError:
    return TruncatedError("the .zip data is cut short")


def listed_entries(source: ByteSource, end: End) -> Iterator[Entry]:
    """The entries of the directory, in its order."""
    at, stop = end.directory_start, end.directory_start + end.directory_size
    count = 0
    while at < stop and (header := source.read(at, _CENTRAL_SIZE))[:4] == records.CENTRAL_MAGIC:
        if (size := _central_size(header)) > stop - at:
            raise damaged()
        rest = source.read(at + _CENTRAL_SIZE, size - _CENTRAL_SIZE)
        entry = _parse(header[_CENTRAL_FIELDS_AT:], rest, number(header, 42, 4), system=header[5])
        entry.header_start += end.shift
        yield entry
        at, count = at + size, count + 1
    # Some writers let the count wrap round, and do not turn to Zip64.
    if (count - end.count) % 0x10000:
        raise damaged()
    if end.stop > source.size:
        raise cut_short()


def walked_entries(source: ByteSource, at: int) -> Iterator[Entry]:
    """The entries that local headers give from `at` on, for a file whose directory is of no use.

    Directories are stepped over, so zips that were joined are all read. It raises at the end,
    unless the last record was a whole zip's end.
    """
    is_whole = False
    while len(header := source.read(at, _CENTRAL_SIZE)) >= records.END_SIZE:
        magic = header[:4]
        if magic == records.LOCAL_MAGIC and len(header) >= _LOCAL_SIZE:
            start = at + _local_size(header)
            if start > source.size:
                raise cut_short()
            rest = source.read(at + _LOCAL_SIZE, start - at - _LOCAL_SIZE)
            entry = _parse(header[_LOCAL_FIELDS_AT:], rest, at, system=_FAT)
            has_descriptor = entry.flags & _HAS_DESCRIPTOR
            at = _read_descriptor(source, entry, start) if has_descriptor else start
            at += 0 if has_descriptor else entry.packed_size
            yield entry
        elif size := _other_record_size(header):
            at += size
        elif is_whole and not header.strip(b"\0"):
            return
        else:
            raise BWZError("the .zip data is damaged or cut short")
        is_whole = magic == records.END_MAGIC
        if at > source.size:
            raise cut_short()
    if not is_whole or header.strip(b"\0"):
        raise cut_short()


def data_start(source: ByteSource, entry: Entry) -> int:
    """Where a member's data starts. Its local header need not be as long as its central one."""
    header = source.read(min(entry.header_start, source.size), _LOCAL_SIZE)
    if len(header) < _LOCAL_SIZE or not header.startswith(records.LOCAL_MAGIC):
        raise damaged()
    return entry.header_start + _local_size(header)


def _local_size(header: bytes) -> int:
    return _LOCAL_SIZE + number(header, 26, 2) + number(header, 28, 2)


def _central_size(header: bytes) -> int:
    return _CENTRAL_SIZE + number(header, 28, 2) + number(header, 30, 2) + number(header, 32, 2)


def _other_record_size(header: bytes) -> int:
    """The size of the record of a directory, or of its end, that starts here. 0 for any other."""
    return {
        records.CENTRAL_MAGIC: _central_size(header),
        records.ZIP64_END_MAGIC: 12 + number(header, 4, 8),
        records.ZIP64_LOCATOR_MAGIC: records.ZIP64_LOCATOR_SIZE,
        records.END_MAGIC: records.END_SIZE + number(header, 20, 2),
    }.get(header[:4], 0)


def _read_descriptor(source: ByteSource, entry: Entry, start: int) -> int:
    """Take the CRC and sizes from the record after the data (4.3.9), and return where that ends.

    A writer that cannot seek puts them there. The record is told from data that has the same magic
    by its packed size, which must be its own distance from `start`.
    """
    for window_start in range(start, source.size, _SCAN_SIZE):
        window = source.read(window_start, _SCAN_SIZE + len(_DESCRIPTOR_MAGIC) - 1)
        found = -1
        while (found := window.find(_DESCRIPTOR_MAGIC, found + 1)) >= 0:
            at = window_start + found
            record = source.read(at, 26)
            for width in 4, 8:  # Nothing says which, but another record must follow.
                size = 8 + 2 * width
                is_followed = b"PK".startswith(record[size : size + 2]) and len(record) >= size
                if is_followed and number(record, 8, width) == (at - start) % (1 << 8 * width):
                    entry.crc, entry.size = number(record, 4, 4), number(record, 8 + width, width)
                    entry.packed_size = at - start
                    return at + size
    entry.crc, entry.packed_size = None, source.size - start
    return source.size


def _parse(fields: bytes, name_and_extras: bytes, header_start: int, system: int) -> Entry:
    flags, method, clock, date, crc, packed_size, size, name_size, extras_size = (
        _SHARED_FIELDS.unpack_from(fields)
    )
    extras = _split_extras(name_and_extras[name_size : name_size + extras_size])
    # The Zip64 field has, in this order, those numbers that did not fit.
    wide, numbers = extras.get(_ZIP64, b""), [size, packed_size, header_start]
    for place, value in enumerate(numbers):
        if value == _SEE_ZIP64 and len(wide) >= 8:
            numbers[place], wide = number(wide, 0, 8), wide[8:]
    size, packed_size, header_start = numbers
    name = _decode_name(name_and_extras[:name_size], flags, extras, system)
    mtime = _mtime(date, clock, extras)
    return Entry(name, mtime, flags, method, crc, packed_size, size, header_start)


def _split_extras(data: bytes) -> dict[int, bytes]:
    extras, at = {}, 0
    while at + 4 <= len(data):
        stop = at + 4 + number(data, at + 2, 2)
        extras[number(data, at, 2)] = data[at + 4 : stop]
        at = stop
    return extras


def _decode_name(stored: bytes, flags: int, extras: dict[int, bytes], system: int) -> str:
    """The name as `os.fsdecode` would give it for the file that unzip makes."""
    name = stored
    unicode_field = extras.get(_UNICODE_NAME, b"")
    # The field has the CRC of the name that it translates, in case another tool has renamed that.
    if unicode_field[5:] and unicode_field[:5] == b"\1" + zlib.crc32(stored).to_bytes(4, "little"):
        name = unicode_field[5:]
    elif not flags & _UTF8_NAME and system in _DOS_SYSTEMS:
        try:
            stored.decode()  # Many writers use UTF-8 without the flag, and little else is valid.
        except UnicodeDecodeError:
            name = stored.decode("cp437").encode()
    if system == _FAT and b"/" not in name:
        name = name.replace(b"\\", b"/")
    # What was read from standard input may have no name (4.4.17). Info-ZIP calls that "-".
    return os.fsdecode(name.partition(b"\0")[0] or b"-")


def _mtime(date: int, clock: int, extras: dict[int, bytes]) -> float | None:
    """The extra fields count in UTC. The header has a local time, in steps of two seconds."""
    if len(field := extras.get(_UNIX_TIMES, b"")) >= 5 and field[0] & 1:
        return number(field, 1, 4)
    if (field := extras.get(_NTFS_TIMES, b""))[4:8] == b"\1\0\x18\0" and any(field[8:16]):
        return _NTFS_EPOCH + number(field, 8, 8) / _NTFS_TICKS
    if len(field := extras.get(_OLD_UNIX_TIMES, b"")) >= 8:
        return number(field, 4, 4)
    year, month, day = 1980 + (date >> 9), date >> 5 & 15, date & 31
    if not (1 <= month <= 12 and day):
        return None
    hour, minute, second = clock >> 11, clock >> 5 & 63, 2 * (clock & 31)
    return time.mktime((year, month, day, hour, minute, second, 0, 0, -1))
