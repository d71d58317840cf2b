"""The sink of cat, which copies lines as they are."""

from __future__ import annotations

from bwzip.search.needs import Needs
from bwzip.search.sinks.base import Intake, Sink
from bwzip.text import spans
from bwzip.text.reading import ORDER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output
    from bwzip.text.chunks import Chunk


class Excerpt(Sink):
    """A file's last line is given an end that it lacks only if another line follows it."""

    prints_lines = tells_amount = True

    def __init__(self, request: Request, output: Output) -> None:
        super().__init__(request, output, Needs(ORDER))

    def open(self, haystack: Haystack) -> Intake:
        return _Copying(self)


class _Copying(Intake):
    def __init__(self, sink: Excerpt) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._output = sink.output

    def take(self, chunk: Chunk) -> bool:
        if chunk.selected:
            self.found += chunk.count(self.eol)
            lines = spans.kernel.gather(chunk.text, chunk.selected)
            if chunk.lacks_end and spans.last_stop(chunk.selected) == len(chunk.text):
                self._output.write(lines[:-1])
                self._output.owe(lines[-1:])
            else:
                self._output.write(lines)
        return True
