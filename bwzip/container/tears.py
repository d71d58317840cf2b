"""Reads streams from front to back, and goes on after one that is torn.

A writer that is killed leaves its stream unfinished, and the next one appends after that. The tear
comes out as a frame of the kind TORN, and reading resumes at the next sound stream header. A body
never holds such a header: even stored text is masked. Damage to a finished stream is no tear, and
ends the reading.
"""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import Block
from bwzip.container.parser import StreamParser, expect_stream, may_resume
from bwzip.errors import BWZError, is_harmless
from bwzip.kernels import codec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from bwzip.container.source import Readable

_READ_SIZE = 1 << 16
# So much of a sound record is kept. It may be torn after all, and have been completed by chance by
# the first bytes of the next stream's header.
_KEPT_SIZE = frames.HEADER_SIZE - 1


class FramePicker:
    """Is given bytes as they come, and gives back frames. It does no I/O.

    A frame comes out with its place checked. If its body is damaged, decoding says so.
    """

    def __init__(self, memory: int | None = None) -> None:
        self.header: frames.Header | None = None  # of the first stream
        self._memory = memory
        self._parser = StreamParser(memory)
        self._bytes = bytearray()
        # How many of the bytes the parser has had. They stay until a checksum has vouched for them.
        self._fed = 0
        self._ready: list[Block] = []
        # A frame whose body fails its checksum is damaged if its stream goes on, and else torn.
        self._doubtful: list[Block] = []
        # While the next stream is being looked for: what went wrong.
        self._damage: BWZError | None = None

    @property
    def wanted(self) -> int:
        """How many more bytes are worth reading at once."""
        return max(self._fed + self._parser.need - len(self._bytes), _READ_SIZE)

    def add(self, data: bytes) -> None:
        self._bytes += data

    def has_frame(self, is_stalled: bool = False) -> bool:
        """Whether `take` has one.

        If the input `is_stalled`, a later stream is also looked for within the frame that is
        awaited, as the rest of that frame may never come.
        """
        while not self._ready and not self._damage:
            stop = self._fed + self._parser.need
            if stop > len(self._bytes):
                return is_stalled and self._resume()
            try:
                self._feed(stop)
            except BWZError as error:
                self._note_damage(error)
        if self._ready or self._resume():
            return True
        if is_harmless(self._damage) and frames.holds_record(bytes(self._bytes)):
            self._damage = BWZError("damaged stream header after the first stream")
        del self._bytes[: -frames.ENVELOPE_SIZE]
        return False

    def take(self) -> Block:
        return self._ready.pop(0)

    def end(self) -> None:
        """The input has ended, and has no more frames. Raise unless it ended with a stream."""
        if self._damage:
            raise self._damage
        rest = bytes(self._bytes[self._fed :])
        if self.header and not self._parser.header:
            if not rest:
                return
            expect_stream(rest, lambda _: b"")
        self._parser.feed(rest)

    def _feed(self, stop: int) -> None:
        """Give the parser one record or body."""
        parser = self._parser
        state = (parser.header, parser.totals.frames)
        with memoryview(self._bytes) as view:
            frame = parser.feed(bytes(view[self._fed : stop]))
        self._fed = stop
        self.header = self.header or parser.header
        if frame and frame.body and codec.crc32c(frame.body) != frame.facts.body_crc:
            self._doubtful.append(frame)
        elif frame or not parser.need or state != (parser.header, parser.totals.frames):
            self._ready += [*self._doubtful, frame] if frame else self._doubtful
            self._doubtful = []
            del self._bytes[: stop - _KEPT_SIZE]
            self._fed = _KEPT_SIZE
        if not parser.need:
            self._parser = StreamParser(self._memory)

    def _note_damage(self, error: BWZError) -> None:
        start = bytes(self._bytes[self._fed : self._fed + frames.HEADER_SIZE])
        if not may_resume(error) or not (self.header or frames.starts_torn(start)):
            raise error
        self._damage = error
        if self.header and not self._parser.header:
            try:
                expect_stream(start, lambda _: b"")
            except BWZError as trailing:
                self._damage = trailing

    def _resume(self) -> bool:
        """If a stream starts in the bytes at hand, go there, and make the tear ready."""
        at = frames.find_header(self._bytes, 1)
        if at < 0 or (self.header and self.header.archive):
            return False
        if self._parser.was_finished(bytes(self._bytes[max(at - frames.END_SIZE, 0) : at])):
            raise self._damage or BWZError("damaged stream: some of its bytes are missing")
        del self._bytes[:at]
        self._parser, self._fed = StreamParser(self._memory), 0
        self._damage, self._doubtful = None, []
        self._ready.append(Block(frames.torn_facts(), b""))
        return True


class ResumingReader:
    """A `FrameReader` for searches, which must not miss what was appended after a tear.

    `file.read` should give what it has, and not wait for as much as it is asked for.
    """

    def __init__(
        self,
        file: Readable,
        memory: int | None = None,
        start: bytes = b"",
        has_arrived: Callable[[], bool] | None = None,
    ) -> None:
        self._file = file
        self._has_arrived = has_arrived
        self._has_ended = False
        self._picker = picker = FramePicker(memory)
        picker.add(start)
        self._early: list[Block] = []
        while not picker.header:
            if picker.has_frame(self._has_ended):
                self._early.append(picker.take())
            elif self._has_ended:
                picker.end()
            elif not picker.header:
                self._read()
        self.header: frames.Header = picker.header

    def __iter__(self) -> Iterator[Block]:
        while self._early:
            yield self._early.pop(0)
        while True:
            if not self.has_more():
                self._read()
            elif self._picker.has_frame():
                yield self._picker.take()
            else:
                self._picker.end()
                return

    def has_more(self) -> bool:
        """False if the next frame is not on its way, so that those in hand should be used."""
        while not self._picker.has_frame(self._has_ended) and not self._has_ended:
            if self._has_arrived and not self._has_arrived():
                return self._picker.has_frame(is_stalled=True)
            self._read()
        return True

    def _read(self) -> None:
        data = self._file.read(self._picker.wanted)
        self._picker.add(data)
        self._has_ended = not data
