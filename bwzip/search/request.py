"""What a search is to select. The command line, Python and the cluster all build this one thing."""

from __future__ import annotations

from bwzip.text.encodings import Decoding
from bwzip.text.spans import LF

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.query import Query
    from bwzip.search.stages.base import LineFilter
    from bwzip.search.times.options import Times

# What is done with a binary file, by the names of --binary-files.
NOTICE, AS_TEXT, SKIP = "binary", "text", "without-match"


class Request:
    """It never changes, so threads may share one, and it can be pickled.

    A line is selected if it passes `query` and the `filters`, and has a time that `times` wants.
    With `by_record` whole records are selected; one starts at each line that `record_start`
    selects, or else at each line that has a time. Of each haystack the first `most` are kept, and
    then the `last` few of those.
    """

    query: Query
    decoding: Decoding
    binary: str
    filters: tuple[LineFilter, ...]
    times: Times | None
    by_record: bool
    record_start: Query | None
    most: int | None
    last: int | None

    def __init__(
        self,
        query: Query,
        *,
        decoding: Decoding | None = None,
        binary: str = AS_TEXT,
        filters: tuple[LineFilter, ...] = (),
        times: Times | None = None,
        by_record: bool = False,
        record_start: Query | None = None,
        most: int | None = None,
        last: int | None = None,
    ) -> None:
        vars(self).update(
            query=query,
            decoding=decoding or Decoding(),
            # Where a NUL ends a line, it is no sign of a binary file.
            binary=binary if query.rules.eol == LF else AS_TEXT,
            filters=tuple(filters),
            times=times,
            by_record=by_record,
            record_start=record_start,
            most=most,
            last=last,
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Request does not change; use replace()")

    def replace(self, **changes: object) -> Request:
        return Request(**vars(self) | changes)  # type: ignore[arg-type]

    @property
    def eol(self) -> int:
        return self.query.rules.eol

    @property
    def has_limits(self) -> bool:
        return self.most is not None or self.last is not None

    def rough_query(self) -> Query:
        """A query whose needles lie in every haystack that has a selected line."""
        if self.by_record:
            # The conditions and filters may hold on other lines of the record.
            return self.query.without_conditions()
        return self.query.narrowed(clauses=[c for each in self.filters for c in each.clauses])
