"""The members of a zip, from a file, a URL or a pipe."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from bwzip.container.source import ByteSource
from bwzip.errors import BWZError, UnreadableError
from bwzip.files.local import FileObjectSource
from bwzip.files.member import Member
from bwzip.files.stream import Stream
from bwzip.files.zip import entries, methods
from bwzip.files.zip.end import LOCAL_MAGIC, End, find_end
from bwzip.files.zip.pieces import SPLIT_PART
from bwzip.threads import ordered_map

# What starts the first part of a split zip, and a zip that was to be split but fitted (8.5.3).
_SPLIT_MARK, _UNSPLIT_MARK = b"PK\x07\x08", b"PK00"

_READ_SIZE = 1 << 20
# A decoder copies the input that it has not got to, so it is given less than is read.
_FEED_SIZE = 1 << 16
_LOCAL_READ_AHEAD = 1 << 16
_REQUESTS_AHEAD = 8
# A zip from a pipe that is larger than this goes to a nameless file.
_HELD_SIZE = 16 << 20


def zip_members(source: ByteSource, memory: int | None = None) -> Iterator[Member]:
    """The files of a zip, read where they lie. What is wrong with the zip as a whole is raised."""
    ahead = _ReadAhead(source)

    def unpack(entry: entries.Entry) -> Iterator[bytes]:
        return methods.unpack(entry, Stream(_packed_data(source, ahead, entry)), memory)

    for entry in _entries(source):
        if not entry.is_folder:
            yield Member(entry.name, entry.mtime, unpack(entry), partial(unpack, entry))


@contextmanager
def held(portions: Iterable[bytes]) -> Iterator[ByteSource]:
    """A zip that can only be read forwards, made seekable, since its directory comes last.

    Damage to an outer layer is raised on leaving, so the members before it can still be read.
    """
    from tempfile import SpooledTemporaryFile

    with SpooledTemporaryFile(_HELD_SIZE) as copy:
        fault = None
        try:
            for portion in portions:  # `writelines` would hold all of it before it spills.
                copy.write(portion)
        except BWZError as error:
            fault = error
        try:
            yield FileObjectSource(copy)
        except BWZError as error:
            raise fault or error from None
        if fault:
            raise fault


def zip_mtime(source: ByteSource) -> float | None:
    """The time of the newest member."""
    newest = None
    with suppress(BWZError, UnreadableError):  # Reading the members tells of those.
        for entry in _entries(source):
            if entry.mtime is not None and not entry.is_folder:
                newest = entry.mtime if newest is None else max(newest, entry.mtime)
    return newest


def zip_front(source: ByteSource) -> Iterable[bytes] | None:
    """What stands before a zip, such as a script that runs it, and then what follows it."""
    end = find_end(source)
    if end is None or end.is_split or _first_header(source) is not None:
        return None
    start = end.directory_start
    with suppress(BWZError):
        for entry in entries.listed_entries(_ReadAhead(source), end):
            start = min(start, entry.header_start)
    return _around(source, start, end) if start else None


def _around(source: ByteSource, start: int, end: End) -> Iterator[bytes]:
    portion = b""
    for portion in _ranges(source, 0, start):
        yield portion
    if (rest := source.read(end.stop, max(source.size - end.stop, 0))).strip(b"\0"):
        yield rest if portion.endswith(b"\n") else b"\n" + rest


def _first_header(source: ByteSource) -> int | None:
    """Where the first member's header is, if the file starts as a zip does."""
    head = source.read(0, 8)
    at = 4 if head.startswith((_SPLIT_MARK, _UNSPLIT_MARK)) else 0
    return at if head.startswith(LOCAL_MAGIC, at) else None


def _entries(source: ByteSource) -> Iterator[entries.Entry]:
    end, first = find_end(source), _first_header(source)
    if end.is_split if end else source.read(0, 4) == _SPLIT_MARK:
        raise UnreadableError(SPLIT_PART)
    # A directory that leaves out the members at the start is not the whole file's. The file is
    # several zips joined, or is cut just after a member that is a zip itself.
    if end and (first is None or end.shift <= first):
        return entries.listed_entries(_ReadAhead(source), end)
    return entries.walked_entries(_ReadAhead(source), first or 0)


def _packed_data(source: ByteSource, ahead: ByteSource, entry: entries.Entry) -> Iterator[bytes]:
    start = entries.data_start(ahead, entry)
    stop = min(start + entry.packed_size, source.size)
    for data in _ranges(ahead if stop - start <= _READ_SIZE else source, start, stop):
        for at in range(0, len(data), _FEED_SIZE):
            yield data[at : at + _FEED_SIZE]


def _ranges(source: ByteSource, start: int, stop: int) -> Iterator[bytes]:
    """The bytes in order. Over a network, the next ranges are already on their way."""

    def read(at: int) -> bytes:
        return source.read(at, min(_READ_SIZE, stop - at))

    starts = range(start, stop, _READ_SIZE)
    if threads := min(source.breadth, _REQUESTS_AHEAD):
        return ordered_map(read, starts, threads, threads)
    return map(read, starts)


class _ReadAhead(ByteSource):
    """Serves many small reads that move forwards from one large one. It is for one thread."""

    def __init__(self, source: ByteSource) -> None:
        self.size = source.size
        self._source = source
        self._reach = _READ_SIZE if source.breadth else _LOCAL_READ_AHEAD
        self._start, self._held = 0, b""

    def read(self, offset: int, size: int) -> bytes:
        if not self._start <= offset <= self._start + len(self._held) - size:
            self._start, self._held = offset, self._source.read(offset, max(size, self._reach))
        return self._held[offset - self._start : offset - self._start + size]
