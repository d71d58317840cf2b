"""The text of one open file, plain or .bwz, that is being added to."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator

from bwzip.container import frames
from bwzip.container.layout import Layout, read_layout
from bwzip.errors import BWZError, TruncatedError
from bwzip.files import formats
from bwzip.files.local import DescriptorSource, FileObjectSource
from bwzip.machine import check_memory
from bwzip.search.blocks.lines import LostTextError
from bwzip.text.reading import Reading
from bwzip.text.stored import StoredText

NOT_FOLLOWED = "--follow takes only local .bwz and plain files"

_PORTION_SIZE = 1 << 20
# So many bytes at each end tell whether a file has been emptied and filled again.
_SAMPLE_SIZE = 256


class Loss:
    """Stands in the text for `size` bytes with `newlines` LFs that cannot be read."""

    def __init__(self, error: BWZError, size: int, newlines: int) -> None:
        self.error = error
        self.size = size
        self.newlines = newlines


class GrowingFile:
    """`size` is that of the text at the last `refresh`. The descriptor is closed here.

    A writer that does not append goes on at its old position when its file is emptied, and leaves
    NULs before that. They are passed over if the file `was_emptied`.
    """

    def __init__(
        self, descriptor: int, name: str, reading: Reading, was_emptied: bool = False
    ) -> None:
        self.descriptor = descriptor
        self.size = 0
        self.mtime = 0.0
        # What is wrong with the file's end, other than that it is still being written.
        self.damage: BWZError | None = None
        self._name = name
        self._reading = reading
        self._was_emptied = was_emptied
        self._format = ""
        self._origin = 0
        self._layout = Layout()
        self._last_body = -1
        self._stored_size = 0
        self._samples = b""

    def is_intact(self) -> bool:
        """Whether the file still holds what it held at the last `refresh`."""
        return self._take_samples(self._stored_size) == self._samples

    def has_changed(self) -> bool:
        """Since the last `refresh`. A file that is closed changes no more."""
        if self.descriptor < 0:
            return False
        return os.fstat(self.descriptor).st_size != self._stored_size or not self.is_intact()

    def refresh(self, is_final: bool = False) -> None:
        """Take note of what has been added. Raises if the file is in another format."""
        status = os.fstat(self.descriptor)
        if status.st_size > self._stored_size or (is_final and not self._format):
            samples = self._take_samples(status.st_size)
            # If it is being emptied just now, the old samples must stay, since they will show that.
            if not self.is_intact():
                return
            self._stored_size, self.mtime, self._samples = status.st_size, status.st_mtime, samples
            self._format = self._format or self._find_format(is_final)
            if self._format == "bwz":
                self._extend_layout()
            elif self._format:
                self.size = self._stored_size - self._origin

    def portions(self, start: int, stop: int) -> Iterator[bytes | Loss]:
        """They end early if the file has been emptied meanwhile."""
        read = self._decoded if self._format == "bwz" else self._plain
        for portion in read(start, stop) if start < stop else ():
            if not self.is_intact():
                return
            yield portion

    def extract(self, start: int, stop: int) -> bytes:
        """A short range. What is lost of it is left out."""
        portions = self.portions(max(start, 0), min(stop, self.size))
        return b"".join(portion for portion in portions if isinstance(portion, bytes))

    def indexed_text(self) -> StoredText | None:
        """The text so far, if it is in a .bwz file and ends with a whole line."""
        blocks = self._layout.blocks
        if not blocks or blocks[-1].facts.flags & frames.ENDS_MID_LINE:
            return None
        source = DescriptorSource(self.descriptor, owned=False)
        return StoredText(source, self._reading, self._layout)

    def close(self) -> None:
        descriptor, self.descriptor = self.descriptor, -1
        if descriptor >= 0:
            os.close(descriptor)

    def _take_samples(self, stored_size: int) -> bytes:
        size = min(stored_size, _SAMPLE_SIZE)
        starts = (0, stored_size - size)
        return b"".join(os.pread(self.descriptor, size, start) for start in starts)

    def _find_format(self, is_final: bool) -> str:
        """Nothing, while the file is too short to tell."""
        while self._was_emptied and (data := self._stored(self._origin, _PORTION_SIZE)):
            self._origin += len(data) - len(data.lstrip(b"\0"))
            if data.strip(b"\0"):
                break
        head = self._stored(self._origin, formats.TAR_HEAD_SIZE)
        is_line = b"\n" in head and not frames.resembles_magic(head)
        if not (len(head) >= max(formats.HEAD_SIZE, frames.HEADER_SIZE) or is_line or is_final):
            return ""
        if formats.suffix_of(self._name, ("bwz",)) or frames.starts_torn(head):
            return "bwz"
        kind = formats.identify(head[: formats.HEAD_SIZE], self._name)
        if kind not in ("bwz", formats.PLAIN):
            raise OSError(f"is a .{kind} file, and {NOT_FOLLOWED}")
        return kind

    def _stored(self, start: int, size: int) -> bytes:
        return os.pread(self.descriptor, min(size, self._stored_size - start), start)

    def _plain(self, start: int, stop: int) -> Iterator[bytes]:
        while portion := self._stored(self._origin + start, min(stop - start, _PORTION_SIZE)):
            start += len(portion)
            yield portion

    def _extend_layout(self) -> None:
        """Read the layout from the last known stream on, which may have been unfinished."""
        layout, start = self._layout, max(self._layout.last_start, self._origin)
        with io.FileIO(self.descriptor, closefd=False) as file:
            source = FileObjectSource(file, start)
            source.size = self._stored_size - start
            try:
                end = read_layout(source, resume=True)
            except BWZError as error:
                if isinstance(error, TruncatedError) or not self.is_intact():
                    return
                raise
        if end.headers[0].archive:
            raise OSError(f"is an archive, and {NOT_FOLLOWED}")
        for entry in sorted(end.blocks + end.skippable, key=lambda entry: entry.body_offset):
            if start + entry.body_offset > self._last_body:
                self._last_body = start + entry.body_offset
                layout.add(entry.facts, self._last_body)
        layout.headers = layout.headers or end.headers
        layout.last_start, self.size = start + end.last_start, layout.text_size
        is_sound = isinstance(end.damage, TruncatedError) or not self.is_intact()
        self.damage = None if is_sound else end.damage

    def _decoded(self, start: int, stop: int) -> Iterator[bytes | Loss]:
        layout, source = self._layout, DescriptorSource(self.descriptor, owned=False)
        for entry in layout.blocks[layout.block_at(start) : layout.block_at(stop - 1) + 1]:
            facts, offset = entry.facts, entry.text_offset
            check_memory(facts.text_size, self._reading.memory)
            try:
                if facts.kind == frames.GAP:
                    raise LostTextError("not searched: text that was lost")
                text = self._reading.coder.decode(entry.read(source))
            except BWZError as error:
                place = f"bytes {offset}:{offset + facts.text_size} of the text"
                left = offset + facts.text_size - max(start, offset)
                yield Loss(type(error)(f"{error} ({place})"), left, facts.newlines)
            else:
                yield text[max(start - offset, 0) : stop - offset]
