"""Finds the texts within a file that is compressed again, or is a zip or a tar."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from bwzip.archive.tar.streamed import tar_members, watched_tar
from bwzip.container import frames
from bwzip.container.source import portions_of
from bwzip.container.tears import ResumingReader
from bwzip.errors import BWZError, UnreadableError
from bwzip.files import formats, sources
from bwzip.files.member import Member
from bwzip.files.stream import Stream
from bwzip.files.zip import end
from bwzip.inputs.contents import COMPRESSED_MEMBERS
from bwzip.search.forwards import StreamHaystack
from bwzip.search.haystacks import Fault, Haystack, Label, Notice
from bwzip.text.encodings import Decoding
from bwzip.text.joined import joined
from bwzip.text.reading import checked_reading
from bwzip.text.start import BINARY_WINDOW
from bwzip.text.stored import decode_past_tears, piped_blocks
from bwzip.text.unpack import Unpacker

if TYPE_CHECKING:
    from bwzip.container.source import ByteSource
    from bwzip.inputs.descent import Descent

MAX_DEPTH = 8

_COMPRESSED = ("bwz", *formats.FOREIGN)
_READ_SIZE = 1 << 20
# A shorter member is searched in less time than it takes to start a thread.
_LEAST_FOR_THREADS = 1 << 19

# Its name is the way in, as `FILE:MEMBER:MEMBER`. Reading it raises what is wrong with it.
Text = tuple[Label, Iterable[bytes]]


@dataclass(frozen=True)
class Layers:
    """With `by_member`, each member that `takes` accepts is a text of its own.

    Without a `decoding`, the members of a zip are joined byte for byte. `notices` gathers the
    warnings that come up while the texts are read.
    """

    by_member: bool = False
    takes: Callable[[str], bool] = lambda _: True
    decoding: Decoding | None = None
    threads: int | None = None
    memory: int | None = None
    depth: int = 0
    notices: list[Fault] = field(default_factory=list)

    @staticmethod
    def of(descent: Descent, container: str, decoding: Decoding) -> Layers:
        takes, reading = partial(descent.names.takes_inner, container), descent.reading
        return Layers(descent.by_member, takes, decoding, reading.threads, reading.memory)

    def haystacks(
        self,
        label: Label,
        stream: Stream,
        own_name: str,
        threads: int = 1,
        source: ByteSource | None = None,
    ) -> Generator[Haystack | Fault, None, None]:
        for way, portions in self._texts_or_faults(label, stream, own_name, source):
            yield from self._noticed()
            text = Stream(portions)
            is_short = threads == 1 or len(text.peek(_LEAST_FOR_THREADS)) < _LEAST_FOR_THREADS
            try:
                decoding = self.decoding or Decoding()
                yield StreamHaystack(way, text.portions(), decoding, 1 if is_short else threads)
            except OSError as error:
                yield Fault(way.name, error)
        yield from self._noticed()

    def texts(
        self, label: Label, stream: Stream, own_name: str, source: ByteSource | None = None
    ) -> Iterator[Text]:
        """Each must be read before the next. `own_name` has lost the suffixes of outer layers.

        `source` has the stream's bytes, if they can be read at any offset. Damage that lies in no
        text, as in a tar's header, is raised.
        """
        kind = formats.identify(stream.peek(formats.HEAD_SIZE), own_name)
        is_tar = kind == formats.PLAIN and formats.is_tar(
            stream.peek(formats.TAR_HEAD_SIZE), own_name
        )
        inner = replace(self, depth=self.depth + 1)
        if kind == formats.PLAIN and not is_tar:
            yield from inner._in_plain(label, stream, own_name, source)
        elif self.depth == MAX_DEPTH:
            raise BWZError(f"is nested more than {MAX_DEPTH} deep")
        elif kind in formats.UNREADABLE:
            raise UnreadableError(f"is a .{kind} file, which bwzip cannot read")
        elif kind in _COMPRESSED:
            head = stream.peek(frames.HEADER_SIZE)
            if kind == "bwz" and len(head) == frames.HEADER_SIZE:
                is_archive = frames.Header.parse(head).archive
                inner = replace(inner, by_member=self.by_member or is_archive)
            unpacked = Stream(self._unpack(stream, kind, own_name))
            if again := stream.again:
                unpacked.again = lambda: self._unpack(Stream(again()), kind, own_name)
            yield from inner.texts(label, unpacked, formats.restored_name(own_name, (kind,)) or "")
        elif is_tar:
            yield from inner._in_tar(label, stream)
        elif source:
            yield from inner._in_zip(label, source)
        else:
            from bwzip.files.zip.reader import held

            with held(stream.portions()) as copy:
                yield from inner._in_zip(label, copy)

    def _in_plain(
        self, label: Label, stream: Stream, own_name: str, source: ByteSource | None
    ) -> Iterator[Text]:
        """What starts as no known format is a text, unless it is a zip with bytes in front."""
        if self.decoding is None:
            yield label, stream.portions()
        elif self.depth > MAX_DEPTH:
            yield label, end.watched_for_zip(stream.portions(), own_name)
        elif source and end.ends_as_zip(source):
            yield from self._in_zip(label, source)
        elif end.may_lead_to_zip(stream, own_name):
            from bwzip.files.zip.reader import held

            with held(stream.portions()) as copy:
                if end.ends_as_zip(copy):
                    yield from self._in_zip(label, copy)
                else:
                    yield label, end.watched_for_zip(portions_of(copy), own_name)
        else:
            yield label, end.watched_for_zip(stream.portions(), own_name)

    def _in_tar(self, label: Label, stream: Stream) -> Iterator[Text]:
        def notice(message: str, member: str) -> None:
            self._notice(label.of_member(member, None), message)

        if self.by_member:
            yield from self._each(label, tar_members(stream, self.takes, notice))
        else:
            yield label, watched_tar(stream, partial(self._notice, label, COMPRESSED_MEMBERS))

    def _in_zip(self, label: Label, source: ByteSource) -> Iterator[Text]:
        from bwzip.files.zip import reader

        members: Iterable[Member] = reader.zip_members(source, self.memory)
        # What stands in front is searched too, as it would be if the file were not seen as a zip.
        front = reader.zip_front(source)
        if front and (not self.by_member or self.takes(label.name.rpartition("/")[2])):
            stream = Stream(front)
            if self.by_member or 0 in stream.peek(BINARY_WINDOW):
                aside = Label(label.name, label.mtime, label.one_of_many or self.by_member)
                aside.is_aside = True
                yield aside, stream.portions()
            else:  # Coming last, it leaves the members' lines their numbers.
                members = chain(members, [Member(label.name, None, stream.portions())])
        if self.by_member:
            yield from self._each(label, (each for each in members if self.takes(each.name)))
            return
        text = joined(members, self.decoding, partial(self._notice, label, COMPRESSED_MEMBERS))
        yield Label(label.name, reader.zip_mtime(source) or label.mtime, label.one_of_many), text

    def _each(self, label: Label, members: Iterable[Member]) -> Iterator[Text]:
        for member in members:
            way = label.of_member(member.name, member.mtime)
            yield from self._texts_or_faults(
                way, Stream(member.portions, member.again), member.name
            )

    def _texts_or_faults(
        self, label: Label, stream: Stream, own_name: str, source: ByteSource | None = None
    ) -> Iterator[Text]:
        """As `texts`, where a fault is a text that cannot be read."""
        try:
            yield from self.texts(label, stream, own_name, source)
        except OSError as error:
            yield label, _failing(error)

    def _notice(self, label: Label, message: str) -> None:
        self.notices.append(Fault(label.name, Notice(message)))

    def _noticed(self) -> Iterator[Fault]:
        while self.notices:
            yield self.notices.pop(0)

    def _unpack(self, stream: Stream, kind: str, name: str) -> Iterator[bytes]:
        if kind == "bwz":
            reader = ResumingReader(stream, self.memory)
            reading = checked_reading(self.threads, self.memory)
            threads = reading.threads_for(reader.header.block_size)
            yield from decode_past_tears(piped_blocks(reader, reading), threads)
            return
        unpacker = Unpacker(stream, (kind,), self.threads, self.memory, name=name)
        yield from unpacker.portions()
        unpacker.check_whole()


def text_of(name: str) -> Iterator[bytes]:
    """The bytes of a file under all its layers, as they are. A zip's members follow each other."""
    with sources.open_stream(name) as file:
        stream = Stream(iter(partial(file.read, _READ_SIZE), b""))
        for _, portions in Layers().texts(Label(name), stream, name):
            yield from portions


def _failing(error: OSError) -> Iterator[bytes]:
    yield b""
    raise error
