"""Prints what grep finds as JSON Lines. docs/grep.md lists the fields."""

from __future__ import annotations

import json
from base64 import b64encode
from bisect import bisect_left, bisect_right
from typing import TYPE_CHECKING

from bwzip.search.hits import each_line
from bwzip.search.print.printer import Printer

if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.text.chunks import Chunk


class JsonPrinter(Printer):
    def name(self) -> None:
        self._emit("file", {})

    def count(self, count: int) -> None:
        self._emit("count", {"count": count})

    def begin_group(self) -> None:
        """Line numbers show where a group begins."""

    def lines(
        self, chunk: Chunk, shown: bytes, matches: bytes, on_nul: Callable[[], None] | None
    ) -> None:
        selected, edges = memoryview(chunk.selected).cast("q"), memoryview(matches).cast("q")
        starts, stops = edges[::2], edges[1::2]
        for at, hit in each_line(chunk, shown, self.encoding, self._eol):
            within = range(bisect_left(starts, at), bisect_left(starts, at + len(hit.line)))
            fields = {
                "line_number": hit.line_number,
                "offset": hit.offset,
                **_text_field("line", hit.line),
                "matches": [[starts[match] - at, stops[match] - at] for match in within],
            }
            self._emit("match" if bisect_right(selected, at) % 2 else "context", fields)

    def _emit(self, kind: str, fields: dict[str, object]) -> None:
        record = {"type": kind, **_text_field("file", self._name), **fields}
        self._output.write(json.dumps(record, ensure_ascii=False).encode() + b"\n")


def _text_field(key: str, data: bytes) -> dict[str, str]:
    try:
        return {key: data.decode()}
    except UnicodeDecodeError:
        return {key: data.decode(errors="replace"), f"{key}_base64": b64encode(data).decode()}
