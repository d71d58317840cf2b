"""Reads the lines of context that a search through the index has passed over."""

from __future__ import annotations

from bwzip.errors import BWZError
from bwzip.search.stages.base import Stage
from bwzip.text.chunks import whole_lines
from bwzip.text.spans import LF, first_start, last_stop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.search.blocks.lines import Chunks
    from bwzip.text.chunks import Chunk


class Surroundings(Stage):
    """A chunk holds the context that lies in its own block. This adds what lies in others."""

    def chunks(self, blocks: range | None = None) -> Chunks:
        needs, found = self.needs, self.before.chunks(blocks)
        # Both count lines from the start of the haystack.
        seen = 0  # The lines before this one have been yielded, or are not wanted.
        wanted = 0  # The context of the last selected line reaches up to this one.
        try:
            for chunk in found:
                if not chunk.selected and chunk.line > max(seen, wanted):
                    continue
                near = chunk.line
                if chunk.selected:
                    near = min(near, chunk.line_at(first_start(chunk.selected), LF) - needs.before)
                if wanted < near:
                    yield from self._lines(seen, wanted)
                    seen = max(seen, near)
                yield from self._lines(seen, chunk.line)
                yield chunk
                seen = chunk.line_at(len(chunk.text), LF)
                if chunk.selected:
                    wanted = chunk.line_at(last_stop(chunk.selected), LF) + needs.after
            yield from self._lines(seen, wanted)
        finally:
            found.close()

    def _lines(self, first: int, stop: int) -> Iterator[Chunk]:
        if first >= stop or not (window := self.window):
            return
        text = window.text
        try:
            start = text.line_start(window.line + first) if first else window.start + window.skip
            end = min(text.line_start(window.line + stop), window.stop)
            for at, until, line in text.between_gaps(start, end, window.line + first):
                place = (at - window.start, line - window.line)
                yield from whole_lines(text.portions(at, until), LF, *place)
        except BWZError as error:
            self.complain(error)
