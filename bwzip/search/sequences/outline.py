"""Where the headers and letters of a block of FASTA lie, learnt without decoding it.

An offset in a sequence counts letters, and one in a block counts bytes. Between two places with no
header in between, the difference is the blanks. The index counts those for the whole block, and
knows the LFs before each of its landmarks.
"""

from __future__ import annotations

from bisect import bisect_left

from bwzip.search.sequences.records import count_letters, name_of
from bwzip.search.sequences.windows import lone_steps, numbered_lines
from bwzip.text.reading import NUMBERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.text.block import TextBlock

_TYPICAL_HEADER = 100
_FIRST_LOOK = 256


class Outline:
    """It takes a block that starts within a line to start within a sequence.

    Offsets and line numbers count from the block's start. `line_starts` are offsets that are
    already known to start a line, with its number.
    """

    def __init__(self, block: TextBlock, first_byte: bytes, line_starts: dict[int, int]) -> None:
        self.block = block
        self._line_starts = line_starts
        self._opens_with_header = not block.starts_mid_line and first_byte == b">"
        self.header_count = block.index.count_at_edges(b"\n>") + self._opens_with_header
        # `_survey` sets these. The size is that of each line's end, if there are no other blanks.
        self._has_surveyed = False
        self._headers: list[tuple[int, bytes]] = []
        self._line_end_size = 0
        self._sequence_starts: dict[int, int] = {}  # by the line of their header

    def non_blanks(self) -> int:
        """In a block without headers, these are its letters."""
        facts = self.block.facts
        return facts.text_size - facts.newlines - self._count(b" \t\r")

    def line_start(self, offset: int) -> tuple[int, bool]:
        """The start of the line that holds an offset, and whether a header began there before."""
        block = self.block
        if offset in self._line_starts:
            return offset, False
        near = max(offset - min(2 * block.line_size(), _FIRST_LOOK), 0)
        before = block.extract(near, offset)
        if at := before.rfind(b"\n") + 1:
            return near + at, before[at : at + 1] == b">"
        if start := block.line_start(self._line_at(offset)):
            return start, block.extract(start, start + 1) == b">"
        return 0, self._opens_with_header

    def can_place(self, count: int) -> bool:
        """Prepare for so many calls of `place`. False if decoding is cheaper."""
        steps = count * self._steps_to_read_back()
        if self._survey(steps):
            # A walk is left for each header's offset, and for each line's number that is not known.
            walks = min(count, self.header_count) + max(count - len(self._line_starts), 0)
            steps = walks * lone_steps(self.block, 0)
        return steps < self.block.steps_left()

    def place(self, offset: int) -> tuple[bytes | None, int]:
        """The last header's name, and the letters from it to an offset that is in no header.

        If the block has no header before the offset, they are None and the letters from its start.
        """
        if not self._survey(self._steps_to_read_back()):
            return self._read_back(offset)
        line = self._line_at(offset)
        if not (before := bisect_left(self._headers, (line, b""))):
            return None, self._letters_between((0, 0), (offset, line))
        number, header = self._headers[before - 1]
        if number not in self._sequence_starts:
            self._sequence_starts[number] = self.block.line_start(number + 1)
        start = (self._sequence_starts[number], number + 1)
        return name_of(header[1:]), self._letters_between(start, (offset, line))

    def advance(self, start: int, most: int) -> tuple[int, int]:
        """A later offset in the same sequence and the letters up to it, of which there are at most
        so many. It is the block's end if they reach that far."""
        block, size = self.block, self.block.facts.text_size
        if not start and not self.header_count and (letters := self.non_blanks()) <= most:
            return size, letters
        if not self._survey(lone_steps(block, most)):
            if most >= block.steps_left() and not (self._opens_with_header and not start):
                rest = block.decode()[max(start - 1, 0) :]
                if b"\n>" not in rest and (letters := count_letters(rest)) <= most:
                    return size, letters
            return start, 0
        origin = (start, self._line_at(start))
        following = self._headers[bisect_left(self._headers, (origin[1], b"")) :]
        limit = block.line_start(following[0][0]) if following else size
        offset, passed = start, 0
        # Each round takes the missing letters for bytes, and so falls short by the line ends.
        while True:
            target = min(offset + most - passed, limit)
            mark = (size, block.facts.newlines) if target == size else block.index.landmark(target)
            if mark[0] <= offset:
                return offset, passed
            offset, passed = mark[0], self._letters_between(origin, mark)

    def _survey(self, most_steps: int) -> bool:
        """Read all the headers, if that takes fewer steps. True if letters can now be counted
        without being read, as the only other blanks are line ends of one kind."""
        block = self.block
        to_number = 0 if block.facts.in_line_order else block.steps_to_sample()
        steps = self.header_count * (min(block.line_size(), _TYPICAL_HEADER) + to_number)
        if self._has_surveyed or steps >= min(most_steps, block.steps_left()):
            return self._line_end_size > 0
        self._has_surveyed = True
        if self.header_count:
            rows, skip = block.index.find(b">"), -block.starts_mid_line
            found = block.walk(steps, block.index.lines, rows, NUMBERS, 0, 0, skip) or (b"", b"")
            self._headers = [each for each in numbered_lines(*found) if each[1][:1] == b">"]
        in_headers = sum(line.count(b" ") + line.count(b"\t") for _, line in self._headers)
        # A header that the block's end cuts off is not among those that were read.
        if len(self._headers) == self.header_count and self._count(b" \t") == in_headers:
            self._line_end_size = self._uniform_line_end()
        return self._line_end_size > 0

    def _steps_to_read_back(self) -> int:
        """A header is half a record away."""
        return lone_steps(self.block, self.block.facts.text_size // (2 * self.header_count + 2))

    def _count(self, blanks: bytes) -> int:
        return sum(self.block.index.count_at_edges(bytes([blank])) for blank in blanks)

    def _uniform_line_end(self) -> int:
        """1 if the block has no CR, 2 if it has one before each LF and no other, or else 0."""
        block = self.block
        if not (returns := self._count(b"\r")):
            return 1
        if block.facts.in_line_order and block.ends_mid_line:
            return 0
        return 2 * (returns == block.facts.newlines == block.index.count_at_edges(b"\r\n"))

    def _line_at(self, offset: int) -> int:
        if offset in self._line_starts:
            return self._line_starts[offset]
        start, line = self.block.index.landmark(offset)
        return line + self.block.extract(start, offset).count(b"\n")

    def _letters_between(self, start: tuple[int, int], stop: tuple[int, int]) -> int:
        """Each is an offset with its line number."""
        letters = stop[0] - start[0] - (stop[1] - start[1]) * self._line_end_size
        if self._line_end_size == 2 and stop[0] > start[0] and stop[0] not in self._line_starts:
            letters -= self.block.extract(stop[0] - 1, stop[0]) == b"\r"
        return letters

    def _read_back(self, offset: int) -> tuple[bytes | None, int]:
        text, start = b"", offset
        while start and b"\n>" not in text:
            earlier = max(start - max(len(text), _FIRST_LOOK), 0)
            text, start = self.block.extract(earlier, start) + text, earlier
        header_start = text.rfind(b"\n>") + 1
        if not header_start and not (self._opens_with_header and offset):
            return None, count_letters(text)
        header, _, sequence = text[header_start + 1 :].partition(b"\n")
        return name_of(header), count_letters(sequence)
