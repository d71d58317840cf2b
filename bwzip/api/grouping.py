"""`count_by`, as `Searcher` and the cluster share it."""

from __future__ import annotations

from operator import index
from typing import TYPE_CHECKING

from bwzip.api.asking import NO_OUTPUT, as_bytes
from bwzip.search.fields.conditions import FieldSyntaxError, parse_names
from bwzip.search.fields.filter import FieldFilter
from bwzip.search.sinks.count_by import CountBy

if TYPE_CHECKING:
    from collections.abc import Iterable

    from bwzip.search.request import Request


def count_by_sink(
    fields: str | bytes | Iterable[str | bytes], request: Request, limit: int | None
) -> CountBy:
    """`fields` are names, or one string in which commas part them."""
    if isinstance(fields, str | bytes):
        names = parse_names(as_bytes(fields))
    elif not all(names := list(map(as_bytes, fields))) or not names:
        raise FieldSyntaxError("a field needs a name")
    if limit is not None and index(limit) < 0:
        raise ValueError("the limit must not be negative")
    tests = [
        test for each in request.filters if isinstance(each, FieldFilter) for test in each.tests
    ]
    naming_all = FieldFilter(tests, names, request.query.rules)
    return CountBy(request.replace(filters=(naming_all,)), NO_OUTPUT, names, limit)
