"""Finds what is left of the streams in a damaged file. Nothing is trusted without its checksum."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from bwzip.container import frames
from bwzip.container.frames import End, Envelope, Facts, Header
from bwzip.container.source import ByteSource
from bwzip.errors import BWZError
from bwzip.kernels import codec

_SCAN_SIZE = 1 << 16
_SMALLEST_STREAM = frames.StreamTotals().end().stream_size
_MAGICS = re.compile(b"|".join(map(re.escape, (frames.MAGIC, frames.SYNC, frames.END_MAGIC))))


@dataclass(frozen=True)
class Frame:
    """A frame whose place in its stream is known. ``start`` is its offset in the file."""

    envelope: Envelope
    start: int
    intact: bool

    @property
    def body_offset(self) -> int:
        return self.start + frames.ENVELOPE_SIZE

    @property
    def stop(self) -> int:
        return self.body_offset + self.envelope.facts.body_size


@dataclass
class Stream:
    """The frames of one stream, in order, with holes where nothing is known of them.

    ``start`` and ``stop`` are offsets in the file, where they can be told. A ``complete`` stream
    has no frames after the last one here.
    """

    frames: list[Frame] = field(default_factory=list)
    header: Header | None = None
    end: End | None = None
    start: int | None = None
    stop: int | None = None
    complete: bool = False


def find_streams(source: ByteSource, progress: Callable[[int], object]) -> list[Stream]:
    streams: list[Stream] = []
    current = Stream()
    for position, record in _records(source):
        progress(position)
        if isinstance(record, Frame):
            current.frames.append(record)
        elif isinstance(record, Header):
            streams += _sort_out(source, current)
            current = Stream(header=record, start=position)
        else:
            current.end, current.stop = record, position + frames.END_SIZE
            streams += _sort_out(source, current)
            current = Stream()
    return streams + _sort_out(source, current)


def _records(source: ByteSource) -> Iterator[tuple[int, Header | Frame | End]]:
    position = 0
    while (found := _find_magic(source, position)) is not None:
        record = _parse_record(source, found)
        if record:
            yield found, record
        # Bytes may be missing from a damaged body, so the next record may lie within its span.
        position = record.stop if isinstance(record, Frame) and record.intact else found + 1


def _find_magic(source: ByteSource, position: int) -> int | None:
    for start in range(position, source.size, _SCAN_SIZE):
        if match := _MAGICS.search(source.read(start, _SCAN_SIZE + len(frames.SYNC) - 1)):
            return start + match.start()
    return None


def _parse_record(source: ByteSource, position: int) -> Header | Frame | End | None:
    data = source.read(position, frames.ENVELOPE_SIZE)
    try:
        if data.startswith(frames.MAGIC) and len(data) >= frames.HEADER_SIZE:
            return Header.parse(data[: frames.HEADER_SIZE])
        if data.startswith(frames.END_MAGIC) and len(data) >= frames.END_SIZE:
            return End.parse(data[: frames.END_SIZE])
        if len(data) == frames.ENVELOPE_SIZE:
            return _frame_at(source, position, Envelope.parse(data))
    except BWZError as error:
        if str(error).startswith(frames.NEWER):
            raise  # What this version cannot read is not lost, and must not be written off.
    return None


def _frame_at(source: ByteSource, start: int, envelope: Envelope) -> Frame:
    facts, offset = envelope.facts, start + frames.ENVELOPE_SIZE
    fits = 0 <= offset <= source.size - facts.body_size
    intact = fits and codec.crc32c(source.read(offset, facts.body_size)) == facts.body_crc
    return Frame(envelope, start, intact)


def _sort_out(source: ByteSource, found: Stream) -> list[Stream]:
    """Frames between two stream marks belong to several streams if the marks between are gone."""
    if not (found.frames or found.header or found.end):
        return []
    listed = _read_directory(source, found)
    last = Stream(end=found.end, stop=found.stop)
    others = found.frames
    if listed is not None:
        # The directory says which frames are its own, in whatever order they now lie.
        own: dict[int, Frame] = {}
        while others and _is_listed(others[-1], listed) and others[-1].envelope.ordinal not in own:
            frame = others.pop()
            own[frame.envelope.ordinal] = frame
        last.frames = _fill_in(source, listed, own, found)
    streams = [Stream(run) for run in _runs(others)]
    if listed is None and streams and _may_end(streams[-1].frames[-1], found.end):
        last.frames = streams.pop().frames
    streams.append(last)
    begins = _implied_start(streams[0])
    if found.start is not None and begins is not None and begins > found.start + _SMALLEST_STREAM:
        streams.insert(0, Stream())  # The header is all that is left of another stream.
    streams[0].header, streams[0].start = found.header, found.start
    for stream in streams:
        _find_bounds(source, stream)
    return streams


def _read_directory(source: ByteSource, stream: Stream) -> list[Envelope] | None:
    if stream.end is None or stream.stop is None:
        return None
    size = stream.end.frames * frames.ENTRY_SIZE
    start = stream.stop - frames.END_SIZE - size
    if start < 0 or codec.crc32c(data := source.read(start, size)) != stream.end.directory_crc:
        return None
    directory = Facts.parse_all(data)
    try:
        for facts in directory:
            facts.check()
    except BWZError:
        return None
    return list(map(frames.StreamTotals().add, directory))


def _is_listed(frame: Frame, listed: list[Envelope]) -> bool:
    ordinal = frame.envelope.ordinal
    return ordinal < len(listed) and listed[ordinal].pack() == frame.envelope.pack()


def _fill_in(
    source: ByteSource, listed: list[Envelope], own: dict[int, Frame], found: Stream
) -> list[Frame]:
    """Look for the body of each frame that has lost its envelope, next to its neighbours."""
    assert found.stop is not None
    filled: list[Frame] = []
    start = found.stop - frames.END_SIZE - len(listed) * frames.ENTRY_SIZE
    start -= len(frames.DIRECTORY_MAGIC)
    for envelope in reversed(listed):
        start -= frames.ENVELOPE_SIZE + envelope.facts.body_size
        filled.append(own.get(envelope.ordinal) or _frame_at(source, start, envelope))
        start = filled[-1].start
    filled.reverse()
    # If bytes were dropped or added, the frames before that place are found from the front.
    start = (found.start or 0) + frames.HEADER_SIZE
    for ordinal, frame in enumerate(filled):
        if not frame.intact and ordinal not in own:
            filled[ordinal] = _frame_at(source, start, frame.envelope)
        start = filled[ordinal].stop
    return filled


def _runs(found: list[Frame]) -> list[list[Frame]]:
    runs: list[list[Frame]] = []
    for frame in found:
        if not (runs and _may_follow(runs[-1][-1].envelope, frame.envelope)):
            runs.append([])
        runs[-1].append(frame)
    return runs


def _may_follow(earlier: Envelope, later: Envelope) -> bool:
    missing = later.ordinal - earlier.ordinal - 1
    text = later.text_offset - earlier.text_offset - earlier.facts.text_size
    lines = later.first_line - earlier.first_line - earlier.facts.newlines
    return missing >= 0 and 0 <= lines <= text <= missing * frames.MAX_BLOCK_SIZE


def _may_end(frame: Frame, end: End | None) -> bool:
    if end is None:
        return True
    lines = frame.envelope.first_line + frame.envelope.facts.newlines
    return _may_follow(
        frame.envelope, Envelope(end.frames, end.text_size, lines, frame.envelope.facts)
    )


def _implied_start(stream: Stream) -> int | None:
    if stream.frames and stream.frames[0].envelope.ordinal == 0 and stream.frames[0].intact:
        return stream.frames[0].start - frames.HEADER_SIZE
    if stream.end and stream.stop is not None:
        return stream.stop - stream.end.stream_size
    return None


def _find_bounds(source: ByteSource, stream: Stream) -> None:
    if stream.start is None:
        stream.start = _implied_start(stream)
    count = stream.frames[-1].envelope.ordinal + 1 if stream.frames else 0
    if stream.end:
        stream.complete = count == stream.end.frames
        return
    after = stream.frames[-1].stop if stream.frames else (stream.start or 0) + frames.HEADER_SIZE
    magic = frames.DIRECTORY_MAGIC
    if after < source.size and source.read(after, len(magic)) == magic:
        stream.complete = True
        stream.stop = after + len(magic) + count * frames.ENTRY_SIZE + frames.END_SIZE
