"""Prints what grep finds as JSON Lines. docs/grep.md lists the fields."""

from __future__ import annotations

from bwzip.search.sinks.printer import Printer
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from bwzip.text.chunks import Chunk


class JsonPrinter(Printer):
    def name(self) -> None:
        self._output.write(self._opening(b"file") + b"}\n")

    def count(self, count: int) -> None:
        self._output.write(b'%s, "count": %d}\n' % (self._opening(b"count"), count))

    def begin_group(self) -> None:
        """Line numbers show where a group begins."""

    def lines(
        self,
        chunk: Chunk,
        shown: bytes,
        matches: Iterable[bytes],
        on_nul: Callable[[], None] | None,
    ) -> None:
        page = self._page(chunk, shown, matches, offsets=True)
        kernel.render_json(
            self._output.write, page, self._opening(b"context"), self._opening(b"match")
        )

    def _opening(self, kind: bytes) -> bytes:
        return b'{"type": "%s", %s' % (kind, kernel.json_field(b"file", self._name))
