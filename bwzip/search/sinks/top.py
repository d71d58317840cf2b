"""Counts the distinct matches of a search, from the index alone where the pattern allows it."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from bwzip.container import frames
from bwzip.errors import MemoryLimitError
from bwzip.search.blocks.visit import Visit, visit_all
from bwzip.search.blocks.window import stretches_of
from bwzip.search.needs import Needs
from bwzip.search.pattern.regex.prefixed import PrefixedRun, prefixed_run_of
from bwzip.search.request import AS_TEXT
from bwzip.search.sinks.base import BinaryIntake, Intake
from bwzip.search.sinks.tally import TallyingSink
from bwzip.text import spans
from bwzip.text.block import count_rows
from bwzip.text.chunks import ended
from bwzip.text.reading import TEXT
from bwzip.text.spans import LF, kernel

if TYPE_CHECKING:
    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.pattern.query import Query
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output
    from bwzip.text.block import Rows, TextBlock
    from bwzip.text.chunks import Chunk

# What a walk along a value is expected to take.
_STEPS_PER_VALUE = 8


class Top(TallyingSink):
    """The `limit` commonest matches of all the haystacks."""

    def __init__(
        self, request: Request, output: Output, limit: int | None, json: bool = False
    ) -> None:
        super().__init__(request, output, Needs(TEXT))
        self._limit = limit
        self._json = json
        # Times and filters judge whole lines, which a count from the index never sees.
        self.run = None if request.times or request.filters else prefixed_run_of(request.query)

    def open(self, haystack: Haystack) -> Intake:
        return BinaryIntake(self, haystack) if self.hides_text_of(haystack) else _TopIntake(self)

    def rows(self) -> list[tuple[bytes, int]]:
        return self.tally.commonest(self._limit)

    def finish(self) -> None:
        for match, count in self.rows():
            if self._json:
                field = kernel.json_field(b"match", match)
                self.output.write(b'{"type": "top", "count": %d, %s}\n' % (count, field))
            else:
                self.output.write(b"%d\t%s%c" % (count, match, self.request.eol))


class _TopIntake(Intake):
    def __init__(self, sink: Top) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._sink = sink

    def take(self, chunk: Chunk) -> bool:
        self.found += chunk.count(self.eol)
        for batch in self._sink.request.query.matcher.spans(chunk.text, chunk.selected):
            self._sink.tally.add(kernel.tally_spans(chunk.text, batch))
        return True

    def take_blocks(self, window: Window) -> list[range]:
        """A block that shares a line with another, or is damaged, is left to the search."""
        sink, text = self._sink, window.text
        if not (run := sink.run):
            return [window.blocks]
        with_nuls = sink.request.binary == AS_TEXT
        plain = {n: block for n, block in enumerate(text.blocks()) if _is_plain(block, with_nuls)}
        visits = (_ValueVisit(block, sink.request.query, run) for block in plain.values())
        left = set(window.blocks)
        try:
            for number, visit in zip(plain, visit_all(visits, text.threads), strict=True):
                if not visit.error:
                    sink.tally.add(visit.counts)
                    self.found += bool(visit.counts)
                    left.remove(number)
        except MemoryLimitError:
            pass  # The search meets the same block, and names it.
        return stretches_of(left)


class _ValueVisit(Visit):
    """Counts the matches of a literal and the run after it, without visiting their lines."""

    def __init__(self, block: TextBlock, query: Query, run: PrefixedRun) -> None:
        super().__init__(block)
        self._query = query
        self._run = run
        self.counts: Counter[bytes] = Counter()

    def ask(self) -> Rows | None:
        return self.block.index.find(self._run.literal) if self.block.steps_left() else None

    def walk(self, rows: Rows) -> bool:
        """The real matcher judges each distinct stretch that starts with the literal."""
        block, run, query = self.block, self._run, self._query
        steps = count_rows(rows) * _STEPS_PER_VALUE
        values = block.walk(steps, block.index.continuations, rows, len(run.literal), run.allowed)
        if values is None:
            return False
        stretches = {
            run.literal + value: count for value, count in kernel.tally_lines(values).items()
        }
        if any(map(run.may_overlap, stretches)):
            return False  # One match would swallow the start of another, and be counted twice.
        text = b"\n".join(stretches) + b"\n"
        for batch in query.matcher.spans(text, query.select(text)):
            for start, stop in spans.unpack(batch):
                line = text[text.rfind(LF, 0, start) + 1 : text.index(LF, stop)]
                self.counts[text[start:stop]] += stretches[line]
        return True

    def scan(self, text: bytes) -> None:
        text = ended(text, LF)
        for batch in self._query.matcher.spans(text, self._query.select(text)):
            self.counts.update(kernel.tally_spans(text, batch))


def _is_plain(block: TextBlock, with_nuls: bool) -> bool:
    """Whether it holds whole lines, all of which may be shown."""
    has_nul = block.facts.first_nul != frames.NO_NUL
    is_cut = block.starts_mid_line or block.runs_on
    return not (is_cut or block.facts.kind == frames.GAP or (has_nul and not with_nuls))
