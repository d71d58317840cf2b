"""The text of a .bwz file as a raw stream: read forwards on threads, and seek by the directory."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Generator
from contextlib import closing
from typing import IO, TYPE_CHECKING

from bwzip.api.guard import Guard
from bwzip.api.incremental import warn_if_gap
from bwzip.container import frames
from bwzip.container.layout import Layout, read_layout
from bwzip.container.reader import FrameReader
from bwzip.errors import BWZError, is_harmless
from bwzip.files.local import FileObjectSource, arrival_test
from bwzip.text.reading import checked_reading
from bwzip.text.stored import StoredText

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

# A block's facts and text, and the offset of that text in the file's.
_Portions = Generator[tuple[frames.Facts, bytes, int], None, None]

# Threads read ahead only for a caller who has gone on past this many blocks.
_BLOCKS_ALONE = 2


class TextCursor(io.RawIOBase):
    """Reads `file` from where it stands now. It is never closed here."""

    def __init__(self, file: IO[bytes], threads: int | None) -> None:
        self._file = file
        can_seek = getattr(file, "seekable", None)
        self._origin = file.tell() if can_seek and can_seek() else None
        self._map: tuple[FileObjectSource, Layout] | None = None
        self._map_end = 0
        self._reading = checked_reading(threads)
        self._guard = Guard()
        self._position = 0
        # The block in hand with its offset, and those that follow, which a seek elsewhere drops.
        self._held = (0, memoryview(b""))
        self._has_ended = False
        self._portions: _Portions | None = _portions_in_order(file, threads)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._origin is not None

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        with memoryview(buffer) as view, view.cast("B") as room:
            text = self._ahead()[: len(room)]
            room[: len(text)] = text
        self._position += len(text)
        return len(text)

    def readall(self) -> bytes:
        output = io.BytesIO()
        while text := self._ahead():
            self._position += output.write(text)
        return output.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        """Decodes nothing. As in the bz2 module, a place outside the text means its nearest end."""
        if whence not in (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END):
            raise ValueError(f"invalid whence: {whence}")
        if whence == os.SEEK_CUR:
            offset += self._position
        start, text = self._held
        in_hand = start <= offset <= start + len(text) and not self._has_ended
        if whence == os.SEEK_END or not in_hand or self._guard.failure:
            self._drop_portions()
            self._has_ended = False
            if self._map and self._file.seek(0, os.SEEK_END) != self._map_end:
                self._map = None  # Streams may have been added.
            layout = self._layout()[1]
            if whence == os.SEEK_END or offset > layout.text_size:
                _raise_damage(layout)  # The true end is not known.
            offset += layout.text_size if whence == os.SEEK_END else 0
            offset = max(0, min(offset, layout.text_size))
            self._guard = Guard()
        self._position = offset
        return offset

    def close(self) -> None:
        self._drop_portions()
        self._held = (0, memoryview(b""))
        self._reading.coder.release()
        super().close()

    def _ahead(self) -> memoryview:
        """The text from the position to the end of its block; nothing at the end of the file."""
        while not 0 <= self._position - self._held[0] < len(self._held[1]):
            if self._guard.was_interrupted and self.seekable():
                self._drop_portions()
                self._guard = Guard()
            if not self._guard.run(self._take_block):
                self._has_ended = self.seekable()
                return memoryview(b"")
        return self._held[1][self._position - self._held[0] :]

    def _take_block(self) -> bool:
        if self._portions is None:
            source, layout = self._layout()
            self._portions = _portions_from(
                self._position, StoredText(source, self._reading, layout)
            )
        try:
            facts, text, offset = next(self._portions)
        except StopIteration:
            return False
        except BWZError as error:
            if not is_harmless(error):
                raise
            warnings.warn(f"{error} were ignored", RuntimeWarning, stacklevel=6)
            return False
        self._held = (offset, memoryview(text))
        warn_if_gap(facts)
        return True

    def _drop_portions(self) -> None:
        portions, self._portions = self._portions, None
        if portions is not None:
            portions.close()

    def _layout(self) -> tuple[FileObjectSource, Layout]:
        if self._origin is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        if self._map is None:
            source = FileObjectSource(self._file, self._origin)
            self._map, self._map_end = (source, read_layout(source)), self._origin + source.size
        return self._map


def _portions_in_order(file: IO[bytes], threads: int | None) -> _Portions:
    offset = 0
    with closing(
        FrameReader(file, has_arrived=arrival_test(file)).texts(threads, alone=_BLOCKS_ALONE)
    ) as texts:
        for facts, text in texts:
            yield facts, text, offset
            offset += len(text)


def _portions_from(offset: int, text: StoredText) -> _Portions:
    numbers = text.blocks_of(offset, text.size)
    try:
        for number in numbers:
            if number == numbers.start + _BLOCKS_ALONE:
                text.expect(range(number, numbers.stop))
            block = text.hold(number)
            yield block.facts, block.decode(), block.entry.text_offset
    finally:
        text.release()
    if text.layout.damage:
        raise text.layout.damage


def _raise_damage(layout: Layout) -> None:
    if layout.loss:
        raise layout.loss
