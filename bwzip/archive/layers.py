"""Finds the texts within a file that is compressed again, or is a zip or a tar."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from bwzip.archive.catalogue import entries
from bwzip.archive.members import tar_members, watched_tar, zip_members
from bwzip.container import frames
from bwzip.errors import BWZError, UnreadableError
from bwzip.files import formats
from bwzip.files.stream import Stream
from bwzip.text.unpack import Unpacker

MAX_DEPTH = 8

NOTICE = "holds compressed members, which only --members searches"
_COMPRESSED = ("bwz", *formats.FOREIGN)

# The way in, as `FILE:MEMBER:MEMBER`, and the text. Reading it raises what is wrong with it.
Text = tuple[str, Iterable[bytes]]


@dataclass(frozen=True)
class Layers:
    """With `by_member`, each member that `takes` accepts is a text of its own."""

    by_member: bool
    takes: Callable[[str], bool]
    notice: Callable[[str, str], None]
    threads: int | None
    memory: int | None
    depth: int = 0

    def texts(self, name: str, stream: Stream, own_name: str) -> Iterator[Text]:
        """Each must be read before the next. `own_name` has lost the suffixes of outer layers.

        Damage that lies in no text, as in a tar's header, is raised.
        """
        kind = formats.identify(stream.peek(formats.HEAD_SIZE), own_name)
        is_tar = kind == formats.PLAIN and formats.is_tar(stream.peek(entries.RECORD), own_name)
        inner = replace(self, depth=self.depth + 1)
        if kind == formats.PLAIN and not is_tar:
            yield name, stream.portions()
        elif self.depth == MAX_DEPTH:
            raise BWZError(f"is nested more than {MAX_DEPTH} deep")
        elif kind in formats.UNREADABLE:
            raise UnreadableError(f"is a .{kind} file, which bwzip cannot read")
        elif kind in _COMPRESSED:
            head = stream.peek(frames.HEADER_SIZE)
            if kind == "bwz" and len(head) == frames.HEADER_SIZE:
                inner = replace(
                    inner, by_member=self.by_member or frames.Header.parse(head).archive
                )
            unpacked = Stream(self._unpack(stream, kind, own_name))
            yield from inner.texts(name, unpacked, formats.restored_name(own_name, (kind,)) or "")
        elif self.by_member:
            yield from inner._each(name, tar_members(stream) if is_tar else zip_members(stream))
        elif is_tar:
            yield name, watched_tar(stream, lambda: self.notice(NOTICE, name))
        else:
            yield name, self._joined(name, zip_members(stream))

    def texts_or_faults(self, name: str, stream: Stream, own_name: str) -> Iterator[Text]:
        """The same, where a fault is a text that cannot be read."""
        try:
            yield from self.texts(name, stream, own_name)
        except OSError as error:
            yield name, _failing(error)

    def _each(self, name: str, members: Iterable[Text]) -> Iterator[Text]:
        for member, portions in members:
            if self.takes(member):
                yield from self.texts_or_faults(f"{name}:{member}", Stream(portions), member)

    def _joined(self, name: str, members: Iterable[Text]) -> Iterator[bytes]:
        """A zip's members as one text. Each starts a line."""
        has_noticed, unread = False, None
        for _, portions in members:
            stream, last = Stream(portions), b"\n"
            if (
                not has_noticed
                and formats.identify(stream.peek(formats.HEAD_SIZE)) != formats.PLAIN
            ):
                has_noticed = True
                self.notice(NOTICE, name)
            try:
                for last in stream.portions():
                    yield last
            except UnreadableError as error:
                unread = error
            yield b"" if last.endswith(b"\n") else b"\n"
        if unread:
            raise unread

    def _unpack(self, stream: Stream, kind: str, name: str) -> Iterator[bytes]:
        unpacker = Unpacker(stream, (kind,), self.threads, self.memory, name=name)
        yield from unpacker.portions()
        unpacker.check_whole()


def _failing(error: OSError) -> Iterator[bytes]:
    yield b""
    raise error
