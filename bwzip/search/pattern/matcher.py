"""What every kind of compiled pattern offers. Only the type checker imports this."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeAlias

from bwzip.search.pattern.needles import Clause
from bwzip.text.block import Rows, TextBlock

# From a text of whole lines to the spans of some of them.
Select: TypeAlias = Callable[[bytes], bytes]


class Matcher(Protocol):
    def select(self, text: bytes, /) -> bytes:
        """The spans of lines that hold a match."""

    def spans(self, text: bytes, selected: bytes, /) -> Iterator[bytes]:
        """The non-empty matches within the line spans, in batches."""


class LineTest(Protocol):
    """A condition on the lines of one haystack that is no pattern, such as a field's value.

    It keeps no state, since threads share it, and it can be pickled.
    """

    @property
    def select(self) -> Select | None:
        """Gives the lines that pass. None if the test only bars lines."""

    @property
    def clauses(self) -> list[Clause]:
        """Needles that each line which passes holds."""

    @property
    def reads_all(self) -> bool:
        """Whether it must see all of the text, so that no block may be skipped or walked."""

    def rows(self, block: TextBlock, /) -> Rows | None:
        """Rows of the index, at least one in each whole line that passes. None if it is unsure."""

    def missing(self) -> Sequence[bytes]:
        """What its filter has met in no haystack so far, and would complain of at the end."""

    def barred(self, text: bytes, /) -> bytes:
        """The lines that are never selected, even by an inverted query, such as a header."""
