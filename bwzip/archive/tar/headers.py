"""Tar headers to entries, read as GNU tar reads them, and back through `tarfile`."""

import tarfile
from collections.abc import Collection, Iterable
from typing import Any, Protocol

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import NANOSECONDS, RECORD, Entry, padded
from bwzip.archive.tar import fields, sparse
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

# The size of these says nothing of what follows them.
_WITHOUT_DATA = b"123456"

_MAX_STRING = 64 << 10
_MAX_EXTENDED_HEADER = 16 << 20


class Ranges(Protocol):
    size: int

    def read(self, start: int, stop: int) -> bytes: ...


class BadHeaderError(BWZError):
    """The bytes could be read, but are not a tar header."""


def pack_header(
    entry: Entry, extended: dict[str, str] | None = None, inherited: Collection[str] = ()
) -> bytes:
    """The header for an entry, which is told its size. `extended` adds pax records.

    `inherited` are the keys of the global headers before it, which it must overrule.
    """
    info = tarfile.TarInfo(_text(entry.name))
    info.type, info.linkname, info.mode = _TYPES[entry.kind], _text(entry.link), entry.mode
    info.uid, info.gid = entry.uid, entry.gid
    info.uname, info.gname = _text(entry.user), _text(entry.group)
    info.size, info.mtime = entry.size, entry.seconds
    info.devmajor, info.devminor = entry.major, entry.minor
    records = dict(extended or {})
    own = {"path": info.name, "linkpath": info.linkname, "uname": info.uname, "gname": info.gname}
    own |= {key: str(getattr(info, key)) for key in ("uid", "gid", "size", "mtime")}
    records |= {key: value for key, value in own.items() if key in inherited}
    if entry.nanoseconds:  # A float would lose the last digits.
        whole, fraction = divmod(abs(entry.mtime_ns), NANOSECONDS)
        records["mtime"] = f"{'-' * (entry.seconds < 0)}{whole}.{fraction:09}".rstrip("0")
    info.pax_headers = records
    header = info.tobuf(tarfile.PAX_FORMAT, **_CODING)
    entry.header_size, entry.header_newlines = len(header), header.count(b"\n")
    return header


def foreign_records(text: Ranges, entry: Entry) -> dict[str, str]:
    """The member's pax records that an entry has no field for, such as extended attributes."""
    records = {_text(key): _text(value) for key, value in _read(text, entry.offset, {}).records}
    return {key: records[key] for key in records if key not in (*tarfile.PAX_FIELDS, "hdrcharset")}


def global_keys(text: Ranges, others: Iterable[Entry]) -> set[str]:
    """What the global headers among these entries set."""
    found = (_read(text, entry.offset, {}) for entry in others)
    return {_text(key) for headers in found if headers.is_global for key, _ in headers.records}


def sparse_spans(text: Ranges, entry: Entry) -> list[sparse.Span]:
    layout = _read(text, entry.offset, {}).sparse_map
    try:
        return sparse.spans(layout or sparse.SparseMap(0, [(1, 1)]), entry.data_start, entry.stop)
    except ValueError:
        raise BadHeaderError("damaged map of a sparse file") from None


def read_header(text: Ranges, offset: int, global_records: dict[bytes, bytes]) -> Entry:
    """The entry whose header is at `offset`, without its counts of lines and its text flags.

    A global pax header is an entry of its own, and replaces the `global_records`.
    """
    return read_header_and_map(text, offset, global_records)[0]


def read_header_and_map(
    text: Ranges, offset: int, global_records: dict[bytes, bytes]
) -> tuple[Entry, sparse.SparseMap | None]:
    headers = _read(text, offset, global_records)
    if not headers.is_global:
        return headers.entry, headers.sparse_map
    global_records.clear()
    global_records.update(headers.records)
    return Entry(entries.OTHER, slack=headers.position - offset, offset=offset), None


def _read(text: Ranges, offset: int, global_records: dict[bytes, bytes]) -> "_Headers":
    try:
        return _Headers(text, offset, global_records)
    except ValueError:
        raise BadHeaderError("damaged tar header") from None


class _Headers:
    """One member's header, with those that extend it. Of two long names, the last counts."""

    def __init__(self, text: Ranges, offset: int, global_records: dict[bytes, bytes]) -> None:
        self._text = text
        self._offset = self.position = offset
        self.records: fields.PaxRecords = ()
        self.sparse_map: sparse.SparseMap | None = None
        self.is_global = False
        long_names: dict[bytes, bytes] = {}
        while (flag := (record := self._take_record())[fields.TYPE]) in b"LKxXg":
            size = fields.number(record[fields.SIZE])
            data = self._take(padded(size))[:size]
            if flag in b"LK":
                long_names[b"path" if flag == b"L" else b"linkpath"] = data
            elif flag != b"g":
                self.records = fields.pax_records(data)
            elif self.position == offset + RECORD + padded(size):
                self.records, self.is_global = fields.pax_records(data), True
                return
        self.entry = self._entry_of(record, long_names | global_records | dict(self.records))

    def _take(self, size: int) -> bytes:
        start, self.position = self.position, self.position + size
        if not start <= self.position <= min(self._offset + _MAX_EXTENDED_HEADER, self._text.size):
            raise ValueError("header too large")
        return self._text.read(start, self.position)

    def _take_record(self) -> bytes:
        fields.check_record(record := self._take(RECORD))
        return record

    def _entry_of(self, record: bytes, extended: dict[bytes, bytes]) -> Entry:
        def number(key: bytes, place: slice) -> int:
            return (
                fields.pax_number(extended[key])
                if key in extended
                else fields.number(record[place])
            )

        def string(key: bytes, plain: bytes) -> bytes:
            if len(value := fields.string(extended.get(key, plain))) > _MAX_STRING:
                raise ValueError("name too long")
            return value

        flag, name = record[fields.TYPE], fields.string(record[fields.NAME])
        # Where a POSIX header has a folder, one of GNU's has times.
        if record.startswith(fields.POSIX_MAGIC, fields.MAGIC_OFFSET) and record[fields.PREFIX][0]:
            name = fields.string(record[fields.PREFIX]) + b"/" + name
        name = string(b"GNU.sparse.name", string(b"path", name))
        is_old_folder = flag in b"\007" and name.endswith(b"/")
        kind = entries.DIRECTORY if is_old_folder else _KINDS.get(flag, entries.FILE)
        stored_size = 0 if flag in _WITHOUT_DATA else number(b"size", fields.SIZE)
        if flag == tarfile.GNUTYPE_SPARSE:
            self.sparse_map = sparse.read_gnu_map(record, self._take)
        elif kind == entries.FILE:
            self.sparse_map = sparse.read_pax_map(self.records, stored_size, self._take)
        entry = Entry(kind, name.rstrip(b"/") or name, string(b"linkpath", record[fields.LINK]))
        entry.mode = fields.number(record[fields.MODE]) & 0o7777
        entry.uid, entry.gid = number(b"uid", fields.UID), number(b"gid", fields.GID)
        entry.user, entry.group = (
            string(b"uname", record[fields.USER]),
            string(b"gname", record[fields.GROUP]),
        )
        entry.seconds = 0 if b"mtime" in extended else fields.number(record[fields.MTIME])
        if b"mtime" in extended:
            entry.seconds, entry.nanoseconds = divmod(
                fields.pax_time(extended[b"mtime"]), NANOSECONDS
            )
        if kind in (entries.CHARACTER_DEVICE, entries.BLOCK_DEVICE):
            entry.major, entry.minor = (
                fields.number(record[at]) for at in (fields.MAJOR, fields.MINOR)
            )
        entry.size = stored_size if kind == entries.FILE else 0
        if self.sparse_map:
            entry.kind, entry.size = entries.SPARSE_FILE, self.sparse_map.file_size
            stored_size -= self.sparse_map.size_in_data
        entry.offset, entry.header_size = self._offset, self.position - self._offset
        entry.slack = self.position + padded(stored_size) - entry.stop
        if min(stored_size, entry.size, entry.major, entry.minor) < 0:
            raise ValueError("negative number")
        return entry


def _text(name: bytes) -> str:
    return name.decode(**_CODING)
