"""The lines of a range of time, exactly as they are stored."""

from collections.abc import Iterator

from bwzip.errors import BWZError
from bwzip.search.haystacks import Haystack, StoredHaystack, StreamHaystack
from bwzip.search.lines import LostTextError
from bwzip.search.logs.question import Question
from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import Rules
from bwzip.text import spans
from bwzip.text.encodings import Decoding
from bwzip.text.opening import Input
from bwzip.text.ranges import decoded


def lines_in_range(file: Input, question: Question, decoding: Decoding) -> Iterator[bytes]:
    """A last line is not given an end that it lacks."""
    size = 0

    def measured() -> Iterator[bytes]:
        nonlocal size
        for portion in decoded(file.portions(), decoding):
            size += len(portion)
            yield portion

    haystack: Haystack | None = StoredHaystack(file.stored, decoding) if file.stored else None
    if file.stored and haystack and not haystack.encoding:
        size = file.stored.size
    else:
        haystack = StreamHaystack(measured(), Decoding(marks=False), threads=1, window=1)
    haystack.mtime = file.mtime
    for chunk in question.chunks(haystack, Query([b""], Rules()), Needs(), _stop_at_damage):
        stored = spans.kernel.intersect(chunk.selected, spans.span(0, size - chunk.offset))
        yield spans.kernel.gather(chunk.text, stored)


def _stop_at_damage(error: BWZError) -> None:
    if not isinstance(error, LostTextError):
        raise error
