"""Counts the distinct matches of a search, from the index alone where the pattern allows it."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Mapping

from bwzip.container import frames
from bwzip.errors import BWZError, TableTooLargeError
from bwzip.search.haystacks import Haystack, StoredHaystack
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.regex.fields import Field, field_of
from bwzip.text import spans
from bwzip.text.block import TextBlock, count_rows
from bwzip.text.chunks import ended
from bwzip.text.spans import LF, kernel
from bwzip.threads import ordered_map

MAX_ENTRIES = 5_000_000
MAX_BYTES = 512 << 20

# What a walk along a value is expected to take.
_STEPS_PER_VALUE = 8


class Tally:
    def __init__(self, query: Query) -> None:
        self._query = query
        self._counts: Counter[bytes] = Counter()
        self._size = 0

    def add_lines(self, text: bytes, selected: bytes) -> None:
        for batch in self._query.matcher.spans(text, selected):
            self._add(kernel.tally_spans(text, batch))

    def add_by_index(self, haystack: Haystack, with_nuls: bool) -> bool | None:
        """Whether anything matches; None if the haystack must be searched line by line instead."""
        field = field_of(self._query)
        if not (field and isinstance(haystack, StoredHaystack)) or haystack.encoding:
            return None
        text = haystack.text
        if (
            text.damage
            or text.workers
            or not all(_is_plain(block, with_nuls) for block in text.blocks())
        ):
            return None
        found = False
        for counts in ordered_map(
            lambda block: self._count(block, field), text.blocks(), text.threads
        ):
            self._add(counts)
            found |= bool(counts)
        return found

    def commonest(self, limit: int | None) -> list[tuple[bytes, int]]:
        """By falling count, and then by bytes."""
        ranked = ((-count, match) for match, count in self._counts.items())
        best = heapq.nsmallest(limit, ranked) if limit else sorted(ranked)
        return [(match, -count) for count, match in best]

    def _add(self, counts: Mapping[bytes, int]) -> None:
        self._size += sum(len(match) for match in counts if match not in self._counts)
        self._counts.update(counts)
        if len(self._counts) > MAX_ENTRIES or self._size > MAX_BYTES:
            limits = f"{MAX_ENTRIES:,} distinct matches or {MAX_BYTES >> 20} MiB"
            raise TableTooLargeError(f"the table of matches would pass {limits}")

    def _count(self, block: TextBlock, field: Field) -> Counter[bytes]:
        try:
            if (counts := self._count_by_walking(block, field)) is not None:
                return counts
            text = ended(block.decode(), LF)
            counts = Counter()
            for batch in self._query.matcher.spans(text, self._query.select(text)):
                counts.update(kernel.tally_spans(text, batch))
            return counts
        except BWZError as error:
            raise block.explain(error) from None
        finally:
            block.release()

    def _count_by_walking(self, block: TextBlock, field: Field) -> Counter[bytes] | None:
        """The real matcher judges each distinct stretch that follows the literal."""
        if not block.steps_left():
            return None
        if not (rows := block.index.find(field.literal)):
            block.reading.skipped += 1
            return Counter()
        steps = count_rows(rows) * _STEPS_PER_VALUE
        values = block.walk(
            steps, block.index.continuations, rows, len(field.literal), field.allowed
        )
        if values is None:
            return None
        stretches = {
            field.literal + value: count for value, count in kernel.tally_lines(values).items()
        }
        if any(map(field.may_overlap, stretches)):
            return None
        block.reading.walked += 1
        text = b"\n".join(stretches) + b"\n"
        counts: Counter[bytes] = Counter()
        for batch in self._query.matcher.spans(text, self._query.select(text)):
            for start, stop in spans.unpack(batch):
                line = text[text.rfind(LF, 0, start) + 1 : text.index(LF, stop)]
                counts[text[start:stop]] += stretches[line]
        return counts


def _is_plain(block: TextBlock, with_nuls: bool) -> bool:
    has_nul = block.facts.first_nul != frames.NO_NUL
    return not (block.runs_on or block.facts.kind == frames.GAP or (has_nul and not with_nuls))
