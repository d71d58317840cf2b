"""The files in a tar that can only be read from front to back, as one inside a .gz."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.tar import sparse
from bwzip.archive.tar.headers import read_header_and_map
from bwzip.container.source import read_fully
from bwzip.errors import BWZError, TruncatedError, UnreadableError
from bwzip.files import formats
from bwzip.files.member import Member
from bwzip.files.stream import Stream

if TYPE_CHECKING:
    from bwzip.files.stream import Again

_PORTION_SIZE = 1 << 20
# A file up to this size is kept in memory for its several hard links. A larger one is read again.
_HELD_SIZE = 16 << 20


def tar_members(
    stream: Stream,
    takes: Callable[[str], bool],
    notice: Callable[[str, str], None],
) -> Iterator[Member]:
    """The files whose names `takes` accepts.

    A hard link has no data of its own, and that of its target has gone by. So links come last, from
    a further pass over the stream. If that cannot be had again, a link is not read: `notice` is
    given a message and its name if its target was taken, and otherwise reading it raises.
    """
    # For each name so far: where the header of its data is, and whether that data was taken.
    holders: dict[bytes, tuple[int, bool]] = {}
    links: dict[int, list[Entry]] = {}
    again, fault = stream.again, None
    try:
        for entry, portions in _walk(stream):
            name = os.fsdecode(entry.name)
            if entry.has_content:
                holders[entry.key] = entry.offset, takes(name)
                if holders[entry.key][1]:
                    yield _member(entry, portions, _rereading(again, entry))
            elif entry.kind != entries.HARD_LINK:
                holders.pop(entry.key, None)
            elif holder := holders.get(entries.key_of(entry.link)):
                holders[entry.key] = offset, was_taken = holder
                if not takes(name):
                    continue
                if again:
                    links.setdefault(offset, []).append(entry)
                elif was_taken:
                    notice("is a hard link, and is searched only under its first name", name)
                else:
                    yield _member(entry, _unread_link())
    except BWZError as error:
        fault = error
    while again and links:
        yield from _linked_members(again, links)
    if fault:
        raise fault


def watched_tar(stream: Stream, on_compressed: Callable[[], None]) -> Iterator[bytes]:
    """All the bytes of a tar. `on_compressed` is called at its first compressed member."""
    parts: list[bytes] = []
    size, tar = 0, _HeaderReader(stream)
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
        # A bad header ends the watching, but not the text, which is searched whatever it holds.
        yield b"".join(parts + tar.passed)
        yield from stream.portions()
        if isinstance(error, TruncatedError):
            raise
        return
    yield b"".join(parts + tar.passed)
    yield from stream.portions()


class _HeaderReader:
    """Lets the parser of headers, which asks for ranges in order, read from a stream.

    `passed` keeps what it has read, for a caller that passes the whole tar on.
    """

    size = 1 << 62

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.passed: list[bytes] = []

    def read(self, start: int, stop: int) -> bytes:
        self.passed.append(read_fully(self._stream, stop - start))
        if len(self.passed[-1]) < stop - start:
            raise _cut_short()
        return self.passed[-1]


def _walk(stream: Stream) -> Iterator[tuple[Entry, Iterator[bytes]]]:
    """Every entry with its content. It reads on past a tar's end, since tars may be joined."""
    global_records: dict[bytes, bytes] = {}
    zeros = 0
    while record := stream.peek(entries.RECORD):
        if not record.strip(b"\0"):
            zeros += sum(map(len, _exactly(stream, entries.RECORD)))
        elif zeros >= entries.TRAILER_SIZE and not formats.is_tar(record):
            _skip(stream.portions(entries.RECORD))
        else:
            zeros = 0
            reader = _HeaderReader(stream)
            entry, layout = read_header_and_map(reader, stream.position, global_records)
            yield entry, _content(stream, entry, layout)
            _skip(_exactly(stream, entry.stop - stream.position))
    stream.read(1)  # `peek` keeps quiet about a fault that ended the stream, and this raises it.
    if zeros < entries.TRAILER_SIZE:
        raise _cut_short()


def _linked_members(again: Again, links: dict[int, list[Entry]]) -> Iterator[Member]:
    """One pass for the `links`, listed by their target's offset and removed when done."""
    last = max(links)
    for entry, portions in _walk(Stream(again())):
        if len(waiting := links.get(entry.offset, [])) > 1 and entry.size <= _HELD_SIZE:
            held = list(portions)
            yield from (_member(link, held, held.copy) for link in links.pop(entry.offset))
        elif waiting:
            yield _member(waiting.pop(0), portions, _rereading(again, entry))
            if not waiting:
                del links[entry.offset]
        if entry.offset == last:
            return
    raise BWZError("the tar has changed while it was being read")


def _rereading(again: Again | None, wanted: Entry) -> Again | None:
    """How to read one member a second time, as the links of a tar within this tar need."""
    if again is None:
        return None

    def reread() -> Iterator[bytes]:
        for entry, portions in _walk(Stream(again())):
            if entry.offset == wanted.offset:
                yield from portions
                return

    return reread


def _member(entry: Entry, portions: Iterable[bytes], again: Again | None = None) -> Member:
    return Member(os.fsdecode(entry.name), entry.seconds, portions, again)


def _unread_link() -> Iterator[bytes]:
    yield b""
    raise UnreadableError("is a hard link to a member that has gone by, and cannot be read again")


def _content(stream: Stream, entry: Entry, layout: sparse.SparseMap | None) -> Iterator[bytes]:
    """A file's bytes, with zeros for the holes of a sparse one."""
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
