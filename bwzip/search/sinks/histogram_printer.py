"""Prints a histogram: as a table, with bars for a terminal, or as JSON."""

from __future__ import annotations

from bwzip.search.sinks.histogram import Histogram

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.search.sinks.histogram import Row

# A bar's cells: a whole one, and then those that are one to seven eighths full.
BLOCKS, PLAIN = "█▏▎▍▌▋▊▉", "#"

_TAB = 8
_SHORTEST_BAR, _LONGEST_BAR = 10, 100


class PrintedHistogram(Histogram):
    """Bars are drawn with `cells` if the terminal's `columns` are set.

    With fields, `limit` is the most rows for each interval.
    """

    json = False
    columns = 0
    cells = PLAIN
    limit: int | None = None

    def finish(self) -> None:
        rows = list(self._limited(self.rows()))
        lines = self._objects(rows) if self.json else self._table(rows)
        self.output.write(b"".join(line + b"\n" for line in lines))

    def _limited(self, rows: list[Row]) -> Iterator[Row]:
        rank = 0
        for number, row in enumerate(rows):
            rank = rank + 1 if number and row[0] == rows[number - 1][0] else 0
            if not self.limit or rank < self.limit:
                yield row

    def _objects(self, rows: list[Row]) -> Iterator[bytes]:
        member = None
        if self.names:
            from bwzip.search.fields.showing import JsonRows

            member = JsonRows(self.names).member
        for start, count, values in rows:
            fields = b", " + member(values) if member else b""
            written = start.isoformat().encode()
            yield b'{"type": "histogram", "start": "%s", "count": %d%s}' % (written, count, fields)

    def _table(self, rows: list[Row]) -> list[bytes]:
        lines = [
            b"%s\t%d%s" % (start.isoformat().encode(), count, (b"\t" + values) * bool(self.names))
            for start, count, values in rows
        ]
        if not (self.columns and rows):
            return lines
        if self.names:
            from bwzip.search.fields.showing import for_terminal

            lines = list(map(for_terminal, lines))
        widths = [len(line.decode().expandtabs(_TAB)) for line in lines]
        stop = max(widths) // _TAB + 1  # The tab stop at which every bar starts.
        room = min(max(self.columns - stop * _TAB - 1, _SHORTEST_BAR), _LONGEST_BAR)
        most = max(count for _, count, _ in rows)
        return [
            line + b"\t" * (stop - width // _TAB) + self._bar(count * room / most)
            if count
            else line
            for line, width, (_, count, _) in zip(lines, widths, rows, strict=True)
        ]

    def _bar(self, length: float) -> bytes:
        """Even a count that is tiny beside the greatest shows."""
        whole, part = divmod(max(round(length * len(self.cells)), 1), len(self.cells))
        return (self.cells[0] * whole + self.cells[part] * bool(part)).encode()
