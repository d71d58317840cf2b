"""Tar headers to entries and back. The standard library's `tarfile` knows the format."""

import decimal
import tarfile
from typing import Any

from bwzip.archive import entries
from bwzip.archive.entries import NANOSECONDS, Entry
from bwzip.archive.text import TarText
from bwzip.errors import BWZError

# With these, any bytes in a name come back unchanged, whatever the locale.
_CODING: dict[str, Any] = {"encoding": "utf-8", "errors": "surrogateescape"}

_TYPES = {
    entries.FILE: tarfile.REGTYPE,
    entries.HARD_LINK: tarfile.LNKTYPE,
    entries.SYMLINK: tarfile.SYMTYPE,
    entries.CHARACTER_DEVICE: tarfile.CHRTYPE,
    entries.BLOCK_DEVICE: tarfile.BLKTYPE,
    entries.DIRECTORY: tarfile.DIRTYPE,
    entries.FIFO: tarfile.FIFOTYPE,
}
# GNU tar adds a folder with a list of its names, a volume label, and the rest of a split file.
_KINDS = {flag: kind for kind, flag in _TYPES.items()}
_KINDS |= {b"D": entries.DIRECTORY, b"V": entries.OTHER, b"M": entries.OTHER}

_MAX_STRING = 64 << 10
_MAX_EXTENDED_HEADER = 16 << 20
_MAX_NUMBER = (1 << 63) - 1


class BadHeaderError(BWZError):
    """The bytes could be read, but are not a tar header."""


def pack_header(entry: Entry, extended: dict[str, str] | None = None) -> bytes:
    """The header for an entry, which is told its size. `extended` adds pax records."""
    info = tarfile.TarInfo(_text(entry.name))
    info.type, info.linkname, info.mode = _TYPES[entry.kind], _text(entry.link), entry.mode
    info.uid, info.gid = entry.uid, entry.gid
    info.uname, info.gname = _text(entry.user), _text(entry.group)
    info.size, info.mtime = entry.size, entry.seconds
    info.devmajor, info.devminor = entry.major, entry.minor
    records = dict(extended or {})
    if entry.nanoseconds:  # A float would lose the last digits.
        whole, fraction = divmod(abs(entry.mtime_ns), NANOSECONDS)
        records["mtime"] = f"{'-' * (entry.seconds < 0)}{whole}.{fraction:09}".rstrip("0")
    info.pax_headers = records
    header = info.tobuf(tarfile.PAX_FORMAT, **_CODING)
    entry.header_size, entry.header_newlines = len(header), header.count(b"\n")
    return header


def foreign_records(text: TarText, entry: Entry) -> dict[str, str]:
    """The member's pax records that an entry has no field for, such as extended attributes."""
    info, _ = _read_info(text, entry.offset, {})
    known = (*tarfile.PAX_FIELDS, "hdrcharset")
    return {key: value for key, value in info.pax_headers.items() if key not in known}


def sparse_map(text: TarText, entry: Entry) -> list[tuple[int, int]]:
    """The offset and size of each stored part of a sparse file."""
    info: Any = _read_info(text, entry.offset, {})[0]
    parts = [(offset, size) for offset, size in info.sparse or () if size]
    position = 0
    for offset, size in parts:
        if size < 0 or not position <= offset <= entry.size - size:
            raise BadHeaderError("damaged map of a sparse file")
        position = offset + size
    if sum(size for _, size in parts) > entry.slack:
        raise BadHeaderError("damaged map of a sparse file")
    return parts


def read_header(text: TarText, offset: int, global_records: dict[str, str]) -> Entry:
    """The entry whose header is at `offset`, without its counts of lines and its text flags.

    A global pax header is an entry of its own, and adds to `global_records`.
    """
    record = text.read(offset, offset + entries.RECORD)
    try:
        first = tarfile.TarInfo.frombuf(record, **_CODING)
        if first.type == tarfile.XGLTYPE and first.size >= 0:
            try:
                _read_info(text, offset, global_records)
            except BWZError:
                pass  # It reads on into the next header, which is judged in its own turn.
            slack = entries.RECORD + entries.padded(first.size)
            return Entry(entries.OTHER, slack=slack, offset=offset)
        info, stop = _read_info(text, offset, global_records)
        entry = _entry_of(info)
    except (tarfile.TarError, ValueError, ArithmeticError):
        raise BadHeaderError("damaged tar header") from None
    entry.offset, entry.header_size = offset, info.offset_data - offset
    entry.slack = stop - entry.stop
    if min(entry.size, entry.slack, entry.major, entry.minor) < 0:
        raise BadHeaderError("damaged tar header")
    return entry


def _entry_of(info: tarfile.TarInfo) -> Entry:
    kind = entries.SPARSE_FILE if info.issparse() else _KINDS.get(info.type, entries.FILE)
    exact_time = decimal.Decimal(info.pax_headers.get("mtime", info.mtime))
    if not abs(exact_time) < _MAX_NUMBER:
        raise ValueError("time out of range")
    seconds, nanoseconds = divmod(int(exact_time * NANOSECONDS), NANOSECONDS)
    entry = Entry(
        kind,
        name=_bytes(info.name.rstrip("/") or info.name),
        link=_bytes(info.linkname),
        mode=info.mode & 0o7777,
        uid=info.uid,
        gid=info.gid,
        user=_bytes(info.uname),
        group=_bytes(info.gname),
        seconds=seconds,
        nanoseconds=nanoseconds,
        major=info.devmajor,
        minor=info.devminor,
    )
    entry.size = info.size if entry.has_content else 0
    if max(map(abs, (entry.uid, entry.gid, entry.major, entry.minor, entry.size))) > _MAX_NUMBER:
        raise ValueError("number out of range")
    return entry


def _read_info(
    text: TarText, offset: int, global_records: dict[str, str]
) -> tuple[tarfile.TarInfo, int]:
    """One member's headers, and where the next member begins."""
    file: Any = _HeaderFile(text, offset)
    try:
        # A TarFile reads its first member at once. A new one each time can start anywhere, keeps
        # no list, and does not take a bad header for the end.
        tar = tarfile.TarFile(
            fileobj=file, format=tarfile.PAX_FORMAT, pax_headers=global_records, **_CODING
        )
        info = tar.next()
    except (tarfile.TarError, ValueError, IndexError, RecursionError):
        info = None
    if info is None:
        raise BadHeaderError("damaged tar header")
    return info, tar.offset


class _HeaderFile:
    """The least of a file that `tarfile` needs to read a header."""

    def __init__(self, text: TarText, position: int) -> None:
        self._text = text
        self._position = position
        self._limit = position + _MAX_EXTENDED_HEADER

    def read(self, size: int) -> bytes:
        start = self._position
        if size < 0 or start + size > self._limit:
            raise ValueError("header too large")
        self._position = min(start + size, self._text.size)
        return self._text.read(start, self._position)

    def tell(self) -> int:
        return self._position


def _text(name: bytes) -> str:
    return name.decode(**_CODING)


def _bytes(name: str) -> bytes:
    if len(name) > _MAX_STRING:
        raise ValueError("name too long")
    return name.encode(**_CODING).partition(b"\0")[0]
