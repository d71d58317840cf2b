"""What every stage offers, and the first stage, which matches the patterns."""

from __future__ import annotations

from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import Rules
from bwzip.text.reading import NUMBERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.pattern.matcher import LineTest
    from bwzip.search.pattern.needles import Clause

    class LineFilter(Protocol):
        """A condition that judges each line alone, as a pattern does. It can be pickled."""

        @property
        def clauses(self) -> list[Clause]:
            """Needles that a line which passes holds in any input."""

        def bind(self, haystack: Haystack, findings: set[str]) -> LineTest:
            """The test for this haystack. `findings` is shared by all haystacks of the search."""

        def verdict(self, findings: set[str]) -> str | None:
            """At the end of the search: why the filter made no sense for these inputs."""


class Stage:
    """One step of the search of one haystack. It draws its chunks from the stage before it.

    `blocks` are the haystack's blocks if `chunks` can be asked for any of them, in any order.
    """

    haystack: Haystack
    window: Window | None
    query: Query
    needs: Needs
    complain: Complain
    blocks: range | None

    def __init__(self, before: Stage) -> None:
        self.before = before
        self.haystack, self.window = before.haystack, before.window
        self.query, self.needs, self.complain = before.query, before.needs, before.complain
        self.blocks = before.blocks

    def chunks(self, blocks: range | None = None) -> Chunks:
        """In order, every selected line that starts in these blocks, or in the haystack."""
        raise NotImplementedError

    def finish(self) -> None:
        """Raise what is wrong with the haystack, if only its end can show that."""
        self.before.finish()


class Patterns(Stage):
    """Selects the lines that pass the query."""

    def __init__(self, haystack: Haystack, query: Query, needs: Needs, complain: Complain) -> None:
        self.haystack, self.query, self.needs, self.complain = haystack, query, needs, complain
        self.window = window = haystack.window_for(query)
        # Damage at the end of a file is only met, and named, by a search that runs into it.
        self.blocks = window.blocks if window and not window.text.damage else None

    def chunks(self, blocks: range | None = None) -> Chunks:
        return self.haystack.chunks(self.query, self.needs, self.complain, blocks)

    def every_line(self, blocks: range | None = None, quietly: bool = False) -> Chunks:
        """All the lines, with their numbers, for a stage that must see them before the query.

        A stage that reads lines twice does so `quietly` once, so that damage is named once.
        """
        query = Query([b""], Rules(eol=self.query.rules.eol))
        needs = Needs(max(self.needs.detail, NUMBERS))
        complain = (lambda error: None) if quietly else self.complain
        chunks = self.haystack.chunks(query, needs, complain, blocks)
        return self._shown_to_tests(chunks) if self.query.tests else chunks

    def _shown_to_tests(self, chunks: Chunks) -> Chunks:
        """The stage may drop the only lines that have some field, which is still no misspelling."""
        try:
            for chunk in chunks:
                if any(test.missing() for test in self.query.tests):
                    self.query.barred(chunk.text)
                yield chunk
        finally:
            chunks.close()

    def finish(self) -> None:
        """Patterns can be matched in any text."""
