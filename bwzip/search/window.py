"""A stretch of a stored text that is searched as a file, and the lines round its hits."""

from __future__ import annotations

from bwzip.errors import BWZError
from bwzip.text.chunks import Chunk, ended, whole_lines
from bwzip.text.spans import LF, first_start, last_stop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from bwzip.search.needs import Needs
    from bwzip.text.stored import StoredText

    Complain = Callable[[BWZError], None]
    Chunks = Generator[Chunk, None, None]


class Window:
    """Bytes `start` to `stop` of a stored text, which follow `line` LFs, as a file of their own.

    Its first `skip` bytes are a mark: they count in offsets, and are no part of a line.
    """

    def __init__(self, text: StoredText, start: int, stop: int, line: int, skip: int) -> None:
        self.text = text
        self.start, self.stop, self.line, self.skip = start, stop, line, skip

    def surround(self, found: Chunks, needs: Needs, complain: Complain) -> Chunks:
        """Add the lines of context that a search through the index has passed over."""
        seen = wanted = 0  # lines: how many have gone by, and how far context must still reach
        try:
            for chunk in found:
                if not chunk.selected and chunk.line > max(seen, wanted):
                    continue
                near = chunk.line
                if chunk.selected:
                    near = min(near, chunk.line_at(first_start(chunk.selected), LF) - needs.before)
                if wanted < near:
                    yield from self._lines(seen, wanted, complain)
                    seen = max(seen, near)
                yield from self._lines(seen, chunk.line, complain)
                yield chunk
                seen = chunk.line_at(len(chunk.text), LF)
                if chunk.selected:
                    wanted = chunk.line_at(last_stop(chunk.selected), LF) + needs.after
            yield from self._lines(seen, wanted, complain)
        finally:
            found.close()

    def _lines(self, first: int, stop: int, complain: Complain) -> Iterator[Chunk]:
        if first >= stop:
            return
        try:
            start = self.text.line_start(self.line + first) if first else self.start + self.skip
            end = min(self.text.line_start(self.line + stop), self.stop)
            for at, until, line in self.text.between_gaps(start, end, self.line + first):
                portions = self.text.portions(at, until)
                yield from whole_lines(portions, LF, at - self.start, line - self.line)
        except BWZError as error:
            complain(error)

    def clip(self, chunk: Chunk) -> Chunk:
        """The part of a chunk of the whole text that lies in the window."""
        start = max(chunk.offset, self.start + self.skip)
        text = chunk.text[start - chunk.offset : self.stop - chunk.offset]
        line = 0 if start > chunk.offset else chunk.line - self.line
        return Chunk(ended(text, LF), start - self.start, line)
