"""Portions of bytes as a file that is read from front to back, and can be looked into first."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    Again = Callable[[], Iterable[bytes]]

_GLIMPSE = 512


class Stream:
    """An error that `peek` meets is kept, and raised when reading gets there.

    If the bytes can be had a second time, `again` gives them from their start.
    """

    def __init__(self, portions: Iterable[bytes], again: Again | None = None) -> None:
        self.again = again
        self.position = 0
        self._portions = iter(portions)
        self._portion = b""
        self._at = 0
        self._error: OSError | None = None

    def peek(self, size: int) -> bytes:
        """Fewer bytes only at the end."""
        if (missing := size - len(self._portion) + self._at) > 0:
            parts = [self._portion[self._at :]]
            try:
                while missing > 0 and (more := self._next()):
                    parts.append(more)
                    missing -= len(more)
            except OSError as error:
                self._error = error
            self._portion, self._at = b"".join(filter(None, parts)), 0
        return self._portion[self._at : self._at + size]

    def at_hand(self, most: int = _GLIMPSE) -> bytes:
        """The next bytes that need no waiting for."""
        return self._portion[self._at : self._at + most]

    def read(self, size: int, /) -> bytes:
        """No more than is at hand, but nothing only at the end."""
        if self._at == len(self._portion):
            self._portion, self._at = b"", 0
            self._portion = self._next()
        data = self._portion[self._at : self._at + size]
        self._at += len(data)
        self.position += len(data)
        return data

    def portions(self, size: int = 1 << 62) -> Iterator[bytes]:
        """The next `size` bytes, or all that are left."""
        while size > 0 and (portion := self.read(size)):
            size -= len(portion)
            yield portion

    def _next(self) -> bytes:
        if self._error:
            raise self._error
        try:
            return next(filter(None, self._portions), b"")
        except OSError as error:
            self._error = error
            raise
