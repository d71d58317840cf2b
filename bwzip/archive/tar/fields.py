"""The fields of one tar record and of a pax extended header, read as GNU tar reads them.

The standard library's `tarfile` differs from GNU tar in too many places to be trusted with an edit:
it takes an incremental tar's times for a folder, for one. Anything malformed raises ValueError.
"""

import re
from collections.abc import Sequence

from bwzip.archive.catalogue.entries import NANOSECONDS, RECORD
from bwzip.files.formats import is_tar_checksum

NAME, MODE, UID, GID = slice(0, 100), slice(100, 108), slice(108, 116), slice(116, 124)
SIZE, MTIME, CHECKSUM, TYPE = slice(124, 136), slice(136, 148), slice(148, 156), slice(156, 157)
LINK, USER, GROUP = slice(157, 257), slice(265, 297), slice(297, 329)
MAJOR, MINOR, PREFIX = slice(329, 337), slice(337, 345), slice(345, 500)

MAGIC_OFFSET = 257
POSIX_MAGIC = b"ustar\0"

MAX_NUMBER = (1 << 63) - 1

_OCTAL = re.compile(rb"\0?\s*([0-7]*)(?:[\0\s]|\Z)")
_BINARY_MARKS = (0x80, 0xFF)
_PAX_RECORD_START = re.compile(rb"[ \t]*(\d{1,20})[ \t]+([^=\0]*)=")
_PAX_TIME = re.compile(rb"(-?\d{1,19})(?:\.(\d*))?")

# In order, as a key may repeat.
PaxRecords = Sequence[tuple[bytes, bytes]]


def check_record(record: bytes) -> None:
    if len(record) != RECORD:
        raise ValueError("short record")
    if not is_tar_checksum(number(record[CHECKSUM]), record):
        raise ValueError("wrong checksum")


def string(field: bytes) -> bytes:
    return field.partition(b"\0")[0]


def number(field: bytes) -> int:
    """Octal, or base 256 after a mark that also gives the sign."""
    if field[0] in _BINARY_MARKS:
        value = int.from_bytes(field[1:]) - (field[0] == 0xFF) * 256 ** (len(field) - 1)
        return _in_range(value)
    if found := _OCTAL.match(field):
        return int(found[1] or b"0", 8)
    raise ValueError("not a number")


def pax_records(data: bytes) -> PaxRecords:
    """Each is `LENGTH KEY=VALUE` and an LF. A NUL in place of one ends them."""
    records = []
    at = 0
    while at < len(data) and data[at]:
        found = _PAX_RECORD_START.match(data, at)
        stop = at + int(found[1]) if found else 0
        if not found or stop <= found.end() or data[stop - 1 : stop] != b"\n":
            raise ValueError("malformed pax record")
        records.append((found[2], data[found.end() : stop - 1]))
        at = stop
    return records


def pax_number(value: bytes) -> int:
    if not value.isdigit():
        raise ValueError("not a number")
    return _in_range(int(value))


def pax_time(value: bytes) -> int:
    """In nanoseconds, rounded down."""
    found = _PAX_TIME.fullmatch(value)
    if not found:
        raise ValueError("not a time")
    _in_range(int(found[1]))
    fraction = (found[2] or b"").rstrip(b"0")
    kept, dropped = fraction[:9].ljust(9, b"0"), fraction[9:]
    magnitude = abs(int(found[1])) * NANOSECONDS + int(kept)
    return -magnitude - bool(dropped) if value.startswith(b"-") else magnitude


def _in_range(value: int) -> int:
    if abs(value) >= MAX_NUMBER:
        raise ValueError("number out of range")
    return value
