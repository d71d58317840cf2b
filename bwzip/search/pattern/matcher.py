"""What every kind of compiled pattern offers. Only the type checker imports this."""

from collections.abc import Iterator
from typing import Protocol


class Matcher(Protocol):
    def select(self, text: bytes, /) -> bytes:
        """The spans of lines that hold a match."""

    def spans(self, text: bytes, selected: bytes, /) -> Iterator[bytes]:
        """The non-empty matches within the line spans, in batches."""
