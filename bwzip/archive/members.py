"""The files in a tar or a zip that can only be read from front to back."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from bwzip.archive.catalogue import entries
from bwzip.archive.tar import sparse
from bwzip.archive.tar.headers import read_header_and_map
from bwzip.container.source import read_fully
from bwzip.errors import BWZError, TruncatedError, UnreadableError
from bwzip.files import formats
from bwzip.files.stream import Stream

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

Members = Iterator[tuple[str, Iterable[bytes]]]

_PORTION_SIZE = 1 << 20
_ENCRYPTED = 1


class _Tar:
    """What reading a header needs. It keeps the bytes that were read."""

    size = 1 << 62

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.passed: list[bytes] = []

    def read(self, start: int, stop: int) -> bytes:
        self.passed.append(read_fully(self._stream, stop - start))
        if len(self.passed[-1]) < stop - start:
            raise _cut_short()
        return self.passed[-1]


def tar_members(stream: Stream) -> Members:
    """A hard link is left out, as its data has gone by under another name."""
    global_records: dict[bytes, bytes] = {}
    zeros = 0
    while record := stream.peek(entries.RECORD):
        if not record.strip(b"\0"):
            zeros += sum(map(len, _exactly(stream, entries.RECORD)))
        elif zeros >= entries.TRAILER_SIZE and not formats.is_tar(record):
            _skip(stream.portions(entries.RECORD))
        else:
            zeros = 0
            entry, layout = read_header_and_map(_Tar(stream), stream.position, global_records)
            if entry.has_content:
                yield os.fsdecode(entry.name), _content(stream, entry, layout)
            _skip(_exactly(stream, entry.stop - stream.position))
    stream.read(1)  # It raises if the end was a fault.
    if zeros < entries.TRAILER_SIZE:
        raise _cut_short()


def watched_tar(stream: Stream, on_compressed: Callable[[], None]) -> Iterator[bytes]:
    """All the bytes of a tar. `on_compressed` is called at its first compressed member."""
    parts: list[bytes] = []
    size, tar = 0, _Tar(stream)
    try:
        while formats.is_tar(stream.peek(entries.RECORD)):
            entry, _ = read_header_and_map(tar, stream.position, {})
            head = stream.peek(min(formats.HEAD_SIZE, entry.size))
            if entry.size and formats.identify(head) != formats.PLAIN:
                on_compressed()
                break
            parts += tar.passed
            tar.passed.clear()
            for portion in _exactly(stream, entry.stop - stream.position):
                parts.append(portion)
                if stream.position > size + _PORTION_SIZE:
                    yield b"".join(parts)
                    parts, size = [], stream.position
        else:
            if len(stream.peek(entries.TRAILER_SIZE)) < entries.TRAILER_SIZE:
                raise _cut_short()
    except BWZError as error:
        yield b"".join(parts + tar.passed)
        yield from stream.portions()
        if isinstance(error, TruncatedError):
            raise
        return
    yield b"".join(parts + tar.passed)
    yield from stream.portions()


def zip_members(stream: Stream) -> Members:
    """A zip's directory is at its end, so it is copied to a nameless file first."""
    import tempfile
    import zipfile

    with tempfile.TemporaryFile() as copy:
        copy.writelines(stream.portions())
        try:
            archive = zipfile.ZipFile(copy)
        except (zipfile.BadZipFile, ValueError, NotImplementedError, EOFError):
            raise BWZError("the .zip data is damaged or cut short") from None
        for member in archive.infolist():
            if not member.is_dir():
                yield member.filename, _unzipped(archive, member)
        copy.seek(-len(archive.comment) - 2, os.SEEK_END)
        if int.from_bytes(copy.read(2), "little") > len(archive.comment) > 0:
            raise TruncatedError("the .zip data is cut short")


def _unzipped(archive: ZipFile, member: ZipInfo) -> Iterator[bytes]:
    if member.flag_bits & _ENCRYPTED:
        raise UnreadableError("is encrypted, which bwzip cannot read")
    try:
        with archive.open(member) as file:
            yield from iter(lambda: file.read(_PORTION_SIZE), b"")
    except NotImplementedError:
        raise UnreadableError("is packed by a method that bwzip cannot read") from None
    except MemoryError:
        raise
    except Exception:  # Each method's decoder has an error of its own.
        raise BWZError("the .zip data is damaged") from None


def _content(
    stream: Stream, entry: entries.Entry, layout: sparse.SparseMap | None
) -> Iterator[bytes]:
    try:
        spans = sparse.spans(
            layout or sparse.SparseMap(entry.size, [(0, entry.size)]), entry.data_start, entry.stop
        )
    except ValueError:
        raise BWZError("damaged map of a sparse file") from None
    reached = 0
    for position, start, stop in [*spans, (entry.size, entry.stop, entry.stop)]:
        for at in range(reached, position, _PORTION_SIZE):
            yield bytes(min(position - at, _PORTION_SIZE))
        _skip(_exactly(stream, start - stream.position))
        yield from _exactly(stream, stop - start)
        reached = position + stop - start


def _exactly(stream: Stream, size: int) -> Iterator[bytes]:
    stop = stream.position + size
    yield from stream.portions(size)
    if stream.position < stop:
        raise _cut_short()


def _skip(portions: Iterable[bytes]) -> None:
    for _ in portions:
        pass


def _cut_short() -> TruncatedError:
    return TruncatedError("the tar is cut short")
