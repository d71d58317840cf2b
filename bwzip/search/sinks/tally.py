"""Tables of how often each text occurs, for the sinks that print one."""

from __future__ import annotations

from bwzip.errors import TableTooLargeError
from bwzip.search.sinks.base import Sink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Self

    from bwzip.search.needs import Needs
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output

MAX_ENTRIES = 5_000_000
MAX_BYTES = 512 << 20


class Tally:
    """How often each text has occurred. Past the limits it raises `TableTooLargeError`."""

    def __init__(self) -> None:
        self.counts: dict[bytes, int] = {}
        self._size = 0

    def add(self, counts: Mapping[bytes, int]) -> None:
        totals = self.counts
        for text, count in counts.items():
            if text in totals:
                totals[text] += count
            else:
                totals[text] = count
                self._size += len(text)
        if len(totals) > MAX_ENTRIES or self._size > MAX_BYTES:
            limits = f"{MAX_ENTRIES:,} distinct values or {MAX_BYTES >> 20} MiB"
            raise TableTooLargeError(f"the table would pass {limits}")

    def commonest(self, limit: int | None) -> list[tuple[bytes, int]]:
        """By falling count, and then by bytes. A limit of 0 or None gives all."""
        ranked = ((-count, text) for text, count in self.counts.items())
        if limit:
            from heapq import nsmallest

            return [(text, -count) for count, text in nsmallest(limit, ranked)]
        return [(text, -count) for count, text in sorted(ranked)]


class TallyingSink(Sink):
    """A sink with one `tally` for all the haystacks."""

    def __init__(self, request: Request, output: Output, needs: Needs) -> None:
        super().__init__(request, output, needs)
        self.tally = Tally()

    def fork(self, output: Output) -> Self:
        fork = super().fork(output)
        fork.tally = Tally()
        return fork

    def outcome(self) -> object:
        return self.tally.counts

    def join(self, outcome: object) -> None:
        assert isinstance(outcome, dict)
        self.tally.add(outcome)
