"""The histogram of a search, for `Searcher` and the cluster."""

from __future__ import annotations

from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from bwzip.api import asking
from bwzip.errors import TableTooLargeError
from bwzip.search.sinks.histogram import Histogram
from bwzip.search.times.intervals import parse_step

if TYPE_CHECKING:
    from bwzip.search.request import Request


def histogram_sink(request: Request, step: str | timedelta) -> Histogram:
    return Histogram(request, asking.NO_OUTPUT, parse_step(step))


def rows_of(sink: Histogram) -> list[tuple[datetime, int]]:
    try:
        return [(start, count) for start, count, _ in sink.rows()]
    except TableTooLargeError as error:
        raise ValueError(str(error)) from None
