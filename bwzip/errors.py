"""The exceptions that every layer shares, and which of them a reader forgives."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class BWZError(OSError):
    """The data is damaged, cut short, foreign, or from a newer version of bwzip."""


class TruncatedError(BWZError):
    """The data ends inside a stream."""


class TearError(BWZError):
    """A stream is cut short or damaged, and others follow it. A search goes on to those."""

    def __init__(self, message: str = "a stream is cut short or damaged, and others follow it"):
        super().__init__(message)


class TrailingDataError(BWZError):
    """Whole streams are followed by bytes that are not a stream. Nothing before them is lost."""


class MemoryLimitError(BWZError):
    """A block needs more memory than the caller allows."""


class UnreadableError(OSError):
    """The file is in a format that bwzip knows of, but cannot read."""


class TableTooLargeError(Exception):
    """There are too many distinct matches to count, which ends the whole search."""


def is_harmless(error: BaseException | None) -> bool:
    """Whether it comes after all of the text, so that a reader only warns of it."""
    return isinstance(error, TrailingDataError)


class Forgiving:
    """A context that a harmless error only ends. `fault` is that error, and `tell` is given it."""

    def __init__(self, tell: Callable[[BWZError], object] | None = None) -> None:
        self._tell = tell
        self.fault: BWZError | None = None

    def __enter__(self) -> Forgiving:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, TrailingDataError):
            self.fault = error
            if self._tell:
                self._tell(error)
        return self.fault is not None
