"""A member as a file object."""

import io
import operator
from bisect import bisect_right
from typing import TYPE_CHECKING

from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.opened import spans_of
from bwzip.archive.text import TarText

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class MemberFile(io.RawIOBase):
    """Seekable and read-only. It keeps `owner` alive, whose life keeps the archive open."""

    def __init__(self, text: TarText, holder: Entry, name: str, owner: object = None) -> None:
        self.name = name
        self._text = text
        self._owner = owner
        self._size = holder.size
        self._spans = list(spans_of(text, holder))
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def close(self) -> None:
        self._owner = None
        super().close()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        origins = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self._size}
        if whence not in origins:
            raise ValueError(f"invalid whence: {whence}")
        position = origins[whence] + operator.index(offset)
        if position < 0:
            raise ValueError("negative seek position")
        self._position = position
        return position

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        view = memoryview(buffer).cast("B")
        portion = self._next_portion(min(len(view), self._size - self._position))
        view[: len(portion)] = portion
        self._position += len(portion)
        return len(portion)

    def _next_portion(self, most: int) -> bytes | memoryview:
        if most <= 0:
            return b""
        following = bisect_right(self._spans, self._position, key=lambda span: span.position)
        if following:
            span = self._spans[following - 1]
            start = span.start + self._position - span.position
            if start < span.stop:
                return next(self._text.chunks(start, min(start + most, span.stop)))
        hole_stop = self._spans[following].position if following < len(self._spans) else self._size
        return bytes(min(most, hole_stop - self._position))
