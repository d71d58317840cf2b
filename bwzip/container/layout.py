"""Where every frame of a seekable file lies, found from the directories at the streams' ends."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.frames import Facts, Header
from bwzip.container.source import ByteSource, SourceReader
from bwzip.errors import BWZError, TearError, TrailingDataError, TruncatedError
from bwzip.kernels import codec

_SCAN_SIZE = 1 << 16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.blocks import Block
    from bwzip.container.parser import StreamParser


class Entry:
    """A frame's place in the whole file: its body's offset, and the text and LFs before it."""

    __slots__ = ("body_offset", "facts", "first_line", "text_offset")

    def __init__(self, facts: Facts, body_offset: int, text_offset: int, first_line: int) -> None:
        self.facts = facts
        self.body_offset = body_offset
        self.text_offset = text_offset
        self.first_line = first_line

    def read(self, source: ByteSource) -> Block:
        from bwzip.container.blocks import Block

        if self.facts.kind == frames.TORN:
            raise TearError
        body = source.read(self.body_offset, self.facts.body_size)
        if len(body) < self.facts.body_size:
            raise TruncatedError("the file is cut short")
        return Block(self.facts, body)

    def open_index(self, source: ByteSource) -> codec.BlockIndex:
        return source.open_index(self.body_offset, self.facts)


class Layout:
    """The frames of a file. `blocks` hold its text, in order; `skippable` are the others.

    If `damage` is set, these are the frames before the damage: use them, then report it.
    A layout that was resumed also has a block of the kind TORN for each tear, which cannot be read.
    """

    __slots__ = (
        "blocks",
        "damage",
        "headers",
        "is_torn",
        "last_start",
        "newlines",
        "skippable",
        "text_size",
    )

    def __init__(self) -> None:
        self.headers: list[Header] = []
        self.blocks: list[Entry] = []
        self.skippable: list[Entry] = []
        self.text_size = self.newlines = 0
        self.damage: BWZError | None = None
        self.is_torn = False
        self.last_start = 0  # of the last stream, in the file

    def add(self, facts: Facts, body_offset: int) -> None:
        entry = Entry(facts, body_offset, self.text_size, self.newlines)
        (self.skippable if facts.kind >= frames.SKIPPABLE else self.blocks).append(entry)
        self.text_size += facts.text_size
        self.newlines += facts.newlines
        self.is_torn |= facts.kind == frames.TORN

    def before_tear(self) -> Layout:
        """The part in which offsets and line numbers are certain."""
        if not self.is_torn:
            return self
        part = Layout()
        part.headers, part.skippable = self.headers, self.skippable
        part.damage = TearError()
        for entry in self.blocks:
            if entry.facts.kind == frames.TORN:
                break
            part.add(entry.facts, entry.body_offset)
        return part

    def skippable_bodies(self, source: ByteSource, kind: int) -> list[bytes]:
        """Those of one kind. A frame that is damaged is passed over."""
        bodies = []
        for entry in self.skippable:
            try:
                if entry.facts.kind == kind:
                    (frame := entry.read(source)).check_body()
                    bodies.append(frame.body)
            except BWZError:
                continue
        return bodies

    @property
    def loss(self) -> BWZError | None:
        """The damage, if it hides any text."""
        return None if isinstance(self.damage, TrailingDataError) else self.damage

    def block_at(self, text_offset: int) -> int:
        """The number of the block that holds this offset; the last one if it is past the end."""
        from bisect import bisect_right

        return bisect_right(self.blocks, text_offset, key=lambda entry: entry.text_offset) - 1


def read_layout(source: ByteSource, resume: bool = False) -> Layout:
    """Raises only if the file does not even start with a stream header that this version reads.

    With `resume`, the streams that follow a torn one are found too, unless the file is an archive.
    """
    try:
        return _chain_back(source)
    except BWZError:
        return _scan_forward(source, resume)


def _chain_back(source: ByteSource) -> Layout:
    streams = [_read_stream_before(source, source.size)]
    while streams[-1][0]:
        streams.append(_read_stream_before(source, streams[-1][0]))
    layout = Layout()
    layout.last_start = streams[0][0]
    for start, header, directory in reversed(streams):
        layout.headers.append(header)
        position = start + frames.HEADER_SIZE
        for facts in directory:
            layout.add(facts, position + frames.ENVELOPE_SIZE)
            position += frames.ENVELOPE_SIZE + facts.body_size
    return layout


def _read_stream_before(source: ByteSource, stop: int) -> tuple[int, Header, list[Facts]]:
    """The start, header and directory of the stream that ends at `stop`."""
    if stop < frames.EMPTY_STREAM_SIZE:
        raise BWZError("no room for a stream")
    end = frames.End.parse(_read_exactly(source, stop - frames.END_SIZE, frames.END_SIZE))
    overhead = frames.EMPTY_STREAM_SIZE + end.frames * (frames.ENVELOPE_SIZE + frames.ENTRY_SIZE)
    if not overhead <= end.stream_size <= stop:
        raise BWZError("damaged end marker")
    start = stop - end.stream_size
    header = Header.parse(_read_exactly(source, start, frames.HEADER_SIZE))

    size = len(frames.DIRECTORY_MAGIC) + end.frames * frames.ENTRY_SIZE
    data = _read_exactly(source, stop - frames.END_SIZE - size, size)
    entries = data.removeprefix(frames.DIRECTORY_MAGIC)
    if len(entries) == size or codec.crc32c(entries) != end.directory_crc:
        raise BWZError("damaged directory")
    directory = Facts.parse_all(entries)
    for facts in directory:
        facts.check(header.block_size)
    if (
        sum(facts.text_size for facts in directory) != end.text_size
        or sum(facts.body_size for facts in directory) != end.stream_size - overhead
    ):
        raise BWZError("damaged directory")
    return start, header, directory


def _read_exactly(source: ByteSource, offset: int, size: int) -> bytes:
    data = source.read(offset, size)
    if len(data) < size:
        raise TruncatedError("the file is cut short")
    return data


def _scan_forward(source: ByteSource, resume: bool) -> Layout:
    """Hop from envelope to envelope, as far as they are sound."""
    from bwzip.container.parser import may_resume

    layout, scan = Layout(), _Scan(source)
    while True:
        try:
            scan.add_streams(layout)
            return layout
        except BWZError as error:
            if resume and may_resume(error) and scan.pass_tear(layout):
                continue
            if not layout.headers:
                raise
            layout.damage = error
            if isinstance(error, TrailingDataError) and _ends_like_a_stream(source):
                layout.damage = BWZError("damaged stream header after the first stream")
            return layout


class _Scan:
    _parser: StreamParser  # of the stream that was begun last

    def __init__(self, source: ByteSource) -> None:
        self._source = source
        self._reader = SourceReader(source)
        # The frame that was last hopped over, until a sound record proves that it was all there.
        self._unproven: Entry | None = None
        # The start of the last sound record. Any stream that is still to be found starts after it.
        self._sound_until = 0

    def add_streams(self, layout: Layout) -> None:
        from bwzip.container.parser import expect_stream

        reader = self._reader
        try:
            self._add_stream(reader.read(frames.HEADER_SIZE), layout)
            while start := reader.read(frames.HEADER_SIZE):
                expect_stream(start, reader.read)
                self._add_stream(start, layout)
        except BWZError:
            self._add_if_whole(layout)
            raise

    def pass_tear(self, layout: Layout) -> bool:
        """Go to the next stream, if there is one and the damage is a tear."""
        if layout.headers[0].archive if layout.headers else not self._starts_like_a_stream():
            return False
        for start in range(self._sound_until + 1, self._source.size, _SCAN_SIZE):
            at = frames.find_header(self._source.read(start, _SCAN_SIZE + frames.HEADER_SIZE - 1))
            if at >= 0:
                return self._resume_at(start + at, layout)
        return False

    def _resume_at(self, start: int, layout: Layout) -> bool:
        tail_size = min(start, frames.END_SIZE)
        if self._parser.was_finished(self._source.read(start - tail_size, tail_size)):
            return False
        self._reader.position = self._sound_until = start
        layout.add(frames.torn_facts(), start)
        return True

    def _starts_like_a_stream(self) -> bool:
        return frames.starts_torn(self._source.read(0, 2 * len(frames.MAGIC)))

    def _add_stream(self, start: bytes, layout: Layout) -> None:
        from bwzip.container.parser import StreamParser

        reader = self._reader
        self._parser = parser = StreamParser()
        parser.feed(start)
        assert parser.header is not None
        layout.headers.append(parser.header)
        self._sound_until = layout.last_start = reader.position - frames.HEADER_SIZE
        while parser.need:
            bodiless = parser.feed(reader.read(parser.need))
            if facts := bodiless.facts if bodiless else parser.awaited:
                self._add_unproven(layout)
                self._sound_until = reader.position - frames.ENVELOPE_SIZE
                if reader.position + facts.body_size > self._source.size:
                    raise TruncatedError("the file is cut short")
                self._unproven = Entry(facts, reader.position, 0, 0)
                reader.position += facts.body_size
                parser.skip_body()
        self._add_unproven(layout)
        self._sound_until = reader.position - frames.END_SIZE

    def _add_unproven(self, layout: Layout) -> None:
        if self._unproven:
            layout.add(self._unproven.facts, self._unproven.body_offset)
        self._unproven = None

    def _add_if_whole(self, layout: Layout) -> None:
        """The place of a body that was torn has been filled by the start of later streams."""
        if self._unproven:
            try:
                self._unproven.read(self._source).check_body()
            except BWZError:
                self._unproven = None
        self._add_unproven(layout)


def _ends_like_a_stream(source: ByteSource) -> bool:
    return frames.holds_record(source.read(source.size - frames.END_SIZE, frames.END_SIZE))
