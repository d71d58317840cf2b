"""Where every frame of a seekable file lies, found from the directories at the streams' ends."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import Block
from bwzip.container.frames import Facts, Header
from bwzip.container.source import ByteSource, SourceReader
from bwzip.errors import BWZError, TrailingDataError, TruncatedError
from bwzip.kernels import codec


class Entry:
    """A frame's place in the whole file: its body's offset, and the text and LFs before it."""

    __slots__ = ("body_offset", "facts", "first_line", "text_offset")

    def __init__(self, facts: Facts, body_offset: int, text_offset: int, first_line: int) -> None:
        self.facts = facts
        self.body_offset = body_offset
        self.text_offset = text_offset
        self.first_line = first_line

    def read(self, source: ByteSource) -> Block:
        body = source.read(self.body_offset, self.facts.body_size)
        if len(body) < self.facts.body_size:
            raise TruncatedError("the file is cut short")
        return Block(self.facts, body)

    def open_index(self, source: ByteSource) -> codec.BlockIndex:
        return source.open_index(self.body_offset, self.facts)


class Layout:
    """The frames of a file. `blocks` hold its text, in order; `skippable` are the others.

    If `damage` is set, these are the frames before the damage: use them, then report it.
    """

    __slots__ = ("blocks", "damage", "headers", "newlines", "skippable", "text_size")

    def __init__(self) -> None:
        self.headers: list[Header] = []
        self.blocks: list[Entry] = []
        self.skippable: list[Entry] = []
        self.text_size = self.newlines = 0
        self.damage: BWZError | None = None

    def add(self, facts: Facts, body_offset: int) -> None:
        entry = Entry(facts, body_offset, self.text_size, self.newlines)
        (self.skippable if facts.kind >= frames.SKIPPABLE else self.blocks).append(entry)
        self.text_size += facts.text_size
        self.newlines += facts.newlines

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


def read_layout(source: ByteSource) -> Layout:
    """Raises only if the file does not even start with a stream header that this version reads."""
    try:
        return _chain_back(source)
    except BWZError:
        return _scan_forward(source)


def _chain_back(source: ByteSource) -> Layout:
    streams = [_read_stream_before(source, source.size)]
    while streams[-1][0]:
        streams.append(_read_stream_before(source, streams[-1][0]))
    layout = Layout()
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


def _scan_forward(source: ByteSource) -> Layout:
    """Hop from envelope to envelope, as far as they are sound."""
    from bwzip.container.parser import expect_stream

    layout = Layout()
    reader = SourceReader(source)
    try:
        _scan_stream(source, reader, reader.read(frames.HEADER_SIZE), layout)
        while start := reader.read(frames.HEADER_SIZE):
            expect_stream(start, reader.read)
            _scan_stream(source, reader, start, layout)
    except BWZError as error:
        if not layout.headers:
            raise
        layout.damage = error
        if isinstance(error, TrailingDataError) and _ends_like_a_stream(source):
            layout.damage = BWZError("damaged stream header after the first stream")
    return layout


def _scan_stream(source: ByteSource, reader: SourceReader, start: bytes, layout: Layout) -> None:
    from bwzip.container.parser import StreamParser

    parser = StreamParser()
    parser.feed(start)
    assert parser.header is not None
    layout.headers.append(parser.header)
    while parser.need:
        if parser.awaited:
            if reader.position + parser.need > source.size:
                raise TruncatedError("the file is cut short")
            layout.add(parser.awaited, reader.position)
            reader.position += parser.need
            parser.skip_body()
        elif bodiless := parser.feed(reader.read(parser.need)):
            layout.add(bodiless.facts, reader.position)


def _ends_like_a_stream(source: ByteSource) -> bool:
    return frames.holds_record(source.read(source.size - frames.END_SIZE, frames.END_SIZE))
