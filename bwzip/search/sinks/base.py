"""What every sink offers. A sink is given lines; it never starts a search."""

from __future__ import annotations

from bwzip.search.needs import Needs
from bwzip.search.request import AS_TEXT
from bwzip.text.reading import AMOUNT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Self

    from bwzip.search.blocks.window import Window
    from bwzip.search.haystacks import Haystack
    from bwzip.search.request import Request
    from bwzip.search.sinks.output import Output
    from bwzip.text.chunks import Chunk

BINARY_NOTICE = "binary file matches"


class Sink:
    """Where the selected lines of all haystacks go. This base class only notes that there is one.

    A sink that `prints_lines` writes as much as it reads, so its output must not be an input. One
    that `stops_at_first` has its answer at the first selected line of any haystack. One that
    `tells_amount` gives a wrong answer if some lines are missed, though others were found.
    """

    prints_lines = stops_at_first = tells_amount = False

    def __init__(self, request: Request, output: Output, needs: Needs) -> None:
        self.request = request
        self.output = output
        self.needs = needs.replace(keeps_nuls=request.binary == AS_TEXT or needs.has_context)

    def open(self, haystack: Haystack) -> Intake:
        """What takes this haystack's lines. Several may be open at once."""
        return Intake(self.needs, self.request.eol)

    def finish(self) -> None:
        """Print what is known only after the last haystack."""

    def fork(self, output: Output) -> Self:
        """A sink for haystacks that are searched ahead of their turn, which has taken nothing."""
        fork = object.__new__(type(self))
        vars(fork).update(vars(self), output=output)
        return fork

    def outcome(self) -> object:
        """What a fork has gathered, other than its output, as data that `marshal` takes."""

    def join(self, outcome: object) -> None:
        """Add the outcome of a fork."""

    def hides_text_of(self, haystack: Haystack) -> bool:
        """Whether a sink that shows text must give the haystack a `BinaryIntake` instead."""
        return haystack.binary and self.request.binary != AS_TEXT


class Intake:
    """Takes the chunks of one haystack, in order. `found` counts its selected lines or records."""

    def __init__(self, needs: Needs, eol: int) -> None:
        self.needs = needs
        self.eol = eol
        self.found = 0

    def take_blocks(self, window: Window) -> list[range]:
        """Take what the blocks' indexes or notes tell exactly, and return the ranges left over.

        It is called first, and only for a whole, sound file that is searched by lines and without
        limits. It must itself mind the request's times and filters.
        """
        return [window.blocks]

    def take(self, chunk: Chunk) -> bool:
        """False if no more of this haystack is wanted."""
        self.found += chunk.count(self.eol)
        return not (self.found and self.needs.any_line)

    def close(self, is_whole: bool) -> None:
        """Unless it `is_whole`, a part of the haystack could not be searched."""


class BinaryIntake(Intake):
    """Says that a binary file has a selected line, in place of showing any."""

    def __init__(self, sink: Sink, haystack: Haystack) -> None:
        super().__init__(Needs(AMOUNT, any_line=True, keeps_nuls=False), sink.request.eol)
        self._output = sink.output
        self._name = haystack.name

    def close(self, is_whole: bool) -> None:
        if self.found:
            self._output.begin_group(b"")
            self._output.say(BINARY_NOTICE, self._name)
