"""Reduces a block to the excerpts that a reader must see: its two ends, and the text around leads.

Each occurrence lies whole in one excerpt, or goes from the last of a block into the next block. No
two excerpts overlap, so none is found twice. A block that is decoded is one excerpt.
"""

from __future__ import annotations

from bwzip.errors import BWZError
from bwzip.search.blocks.visit import Visit
from bwzip.search.sequences import leads
from bwzip.search.sequences.outline import Outline
from bwzip.search.sequences.records import BLANKS, Place, count_letters, first_read
from bwzip.search.sequences.windows import Windows, merged, numbered_lines
from bwzip.text.block import count_rows
from bwzip.text.reading import NUMBERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from bwzip.search.sequences.motif import Motif
    from bwzip.search.sequences.records import Stretch, TextReader
    from bwzip.search.sequences.windows import Window
    from bwzip.text.block import Rows, TextBlock

    # Where an excerpt starts, given where its block does.
    Placer = Callable[[Place], Place]

_LINES_PER_READ = 4


class Excerpts(Visit):
    """This class decodes every block, and its subclasses use the index.

    Blocks are visited on threads, before the reader has come to them. So a subclass makes an
    assumption about the block's start, and the block is decoded after all if that turns out wrong.
    """

    def __init__(self, block: TextBlock, mark_size: int = 0) -> None:
        """`mark_size` bytes at the start belong to a byte-order mark, and are left out."""
        super().__init__(block)
        self._mark_size = mark_size
        self._first = b""
        self._is_whole = False

    def ask(self) -> Rows | None:
        return None

    def scan(self, text: bytes) -> None:
        self._first, self._is_whole = text[self._mark_size :], True

    def weight(self) -> int:
        return len(self._first)

    def feed(self, reader: TextReader) -> Iterator[Stretch]:
        """Take the reader through the block."""
        return reader.feed(self._first)

    def _decode_rest(self, reader: TextReader, start: int) -> Iterator[Stretch]:
        return reader.feed(self.block.decode_once()[start:])


class TextExcerpts(Excerpts):
    """For a motif in any text: a window around each lead that has a match, and at each end."""

    _blanks = b""

    def __init__(self, block: TextBlock, motif: Motif) -> None:
        super().__init__(block)
        self._motif = motif
        self._windows = Windows(block, motif.size, count_letters if self._blanks else len)
        self._later: list[tuple[bytes, Placer, bool]] = []  # text, place, whether it starts a line

    def ask(self) -> Rows | None:
        return leads.in_text(self._motif, self.block) if self.block.steps_left() else None

    def skip(self) -> None:
        if not self._keep([]):
            self.scan(self.block.decode())

    def walk(self, rows: Rows) -> bool:
        windows = self._windows.around_rows(rows)
        return windows is not None and self._keep(list(filter(self._may_match, windows)))

    def feed(self, reader: TextReader) -> Iterator[Stretch]:
        entry = reader.place
        yield from reader.feed(self._first)
        for text, place, starts_line in () if self._is_whole else self._later:
            reader.jump(place(entry), starts_line)
            yield from reader.feed(text)

    def _may_match(self, window: Window) -> bool:
        return self._motif.count(window[1].translate(None, self._blanks), False) > 0

    def _keep(self, windows: list[Window]) -> bool:
        """False if the block had better be scanned."""
        ends = self._windows.around(0), self._windows.at_end()
        (_, self._first), *later = merged([*windows, *ends])
        return not later or self._place(later)

    def _place(self, windows: list[Window]) -> bool:
        """These follow the first excerpt, and the last of them ends the block."""
        self._later = [(text, _placer(None, start), False) for start, text in windows]
        return True


class FastaExcerpts(TextExcerpts):
    """It assumes that the block does not start within a header."""

    _blanks = BLANKS

    def __init__(self, block: TextBlock, motif: Motif, locating: bool) -> None:
        super().__init__(block, motif)
        self._locating = locating

    def ask(self) -> Rows | None:
        if not self.block.steps_left():
            return None
        return leads.in_sequences(self._motif, self.block, True, self._windows.steps_for_a_row())

    def feed(self, reader: TextReader) -> Iterator[Stretch]:
        if reader.is_in_header and not self._is_whole:
            return self._decode_rest(reader, 0)
        return super().feed(reader)

    def _place(self, windows: list[Window]) -> bool:
        if not self.block.steps_left():
            return False
        outline = Outline(self.block, self._first[:1], self._windows.line_starts)
        *inner, tail = (_outside_header(window, outline) for window in windows)
        if not tail or (self._locating and inner and not outline.can_place(len(inner))):
            return False
        for start, text, starts_line in filter(None, inner):
            # A count needs no places.
            found = outline.place(start) if self._locating else (None, 0)
            self._later.append((text, _placer(*found), starts_line))
        self._later.append((tail[1], _tail_placer(outline, *tail), tail[2]))
        return True


def _outside_header(window: Window, outline: Outline) -> tuple[int, bytes, bool] | None:
    """The window, and whether it starts a line. The reader cannot join a header in its middle, so
    the rest of one is cut off. None if that leaves nothing."""
    start, text = window
    if not outline.header_count:
        return start, text, False
    line_start, is_header = outline.line_start(start)
    if line_start == start or not is_header:
        return start, text, line_start == start
    rest = text.find(b"\n") + 1
    return (start + rest, text[rest:], True) if rest else None


def _placer(name: bytes | None, letters: int) -> Placer:
    """Without a name, the letters count from the start of the block."""
    return lambda entry: entry.after(letters) if name is None else Place.at(name, letters)


def _tail_placer(outline: Outline, start: int, text: bytes, starts_line: bool) -> Placer:
    """Every block has a tail, but few are followed by a match in the same record. So the walk to
    its header is put off. That never needs an earlier block, so no chain of blocks is kept."""
    if outline.header_count == (b"\n" * starts_line + text).count(b"\n>"):
        return _placer(None, outline.non_blanks() - count_letters(text))

    found: list[tuple[bytes | None, int]] = []

    def find() -> tuple[bytes, int]:
        try:
            name, letters = found[0] if found else outline.place(start)
        except BWZError as error:
            raise outline.block.explain(error) from None
        finally:
            outline.block.release()
        found[:] = [(name, letters)]
        return name or b"", letters

    return lambda _: Place(find)


class FastqExcerpts(Excerpts):
    """The excerpts are whole reads, so that together they are a FASTQ file too.

    That needs a block whose reads all have four lines: then a line's number tells what it is. The
    index confirms this by counting the lines that start like the first read's third line.
    """

    def __init__(self, block: TextBlock, find: Callable[[TextBlock], Rows | None], line: int):
        """`find` gives the leads, which lie in this `line` of a read, counted from 0."""
        super().__init__(block)
        self._find = find
        self._line = line
        self._inner_lines = range(0)
        self._reads = self._tail = b""

    def ask(self) -> Rows | None:
        block = self.block
        if block.facts.newlines < 4 * _LINES_PER_READ or not block.steps_left():
            return None
        rows = self._find(block)
        return rows if rows is not None and self._read_ends() else None

    def walk(self, rows: Rows) -> bool:
        block, before, after = self.block, self._line, _LINES_PER_READ - 1 - self._line
        steps = block.steps_for_lines(count_rows(rows), NUMBERS, before + after)
        if not (found := block.walk(steps, block.index.lines, rows, NUMBERS, before, after)):
            return False
        lines = dict(numbered_lines(*found))
        if not all(self._is_in_place(*each) for each in lines.items()):
            return False
        # A lead in any other line brings lines that make up no whole read.
        starts = (number for number in lines if number in self._inner_lines)
        reads = (range(start, start + _LINES_PER_READ) for start in starts)
        whole = (read for read in reads if all(number in lines for number in read))
        self._reads = b"".join(lines[number] + b"\n" for read in whole for number in read)
        return True

    def feed(self, reader: TextReader) -> Iterator[Stretch]:
        yield from reader.feed(self._first)
        if not self._is_whole and reader.is_between_reads:
            yield from reader.feed(self._reads + self._tail)
        elif not self._is_whole:
            yield from self._decode_rest(reader, len(self._first))

    def _is_in_place(self, number: int, line: bytes) -> bool:
        """Whether a line starts as it should, if all reads have four lines."""
        place = (number - self._inner_lines.start) % _LINES_PER_READ
        first = line[:1]
        is_right = (first == b"@", first not in (b"@", b"+"), first == b"+", True)[place]
        return is_right or (number == 0 and self.block.starts_mid_line)

    def _read_ends(self) -> bool:
        """Read through the first whole read, and from the last. False if the block is irregular."""
        block, skipped = self.block, int(self.block.starts_mid_line)
        lines = block.extract(0, block.line_start(3 * _LINES_PER_READ)).split(b"\n")
        if (first := first_read(lines[skipped : 2 * _LINES_PER_READ])) is None:
            return False
        first += skipped
        starts = range(first, block.facts.newlines - _LINES_PER_READ + 1, _LINES_PER_READ)
        self._inner_lines = starts[1:-1]
        self._first = b"".join(line + b"\n" for line in lines[: starts[1]])
        self._tail = block.extract(block.line_start(starts[-1]), block.facts.text_size)
        mark = b"\n" + (lines[first + 2] + b"\n")[:4]
        expected = self._first.count(mark) + len(self._inner_lines) + self._tail.count(mark)
        is_in_step = first_read(self._tail.split(b"\n")) == 0
        return is_in_step and block.index.count_at_edges(mark) == expected
