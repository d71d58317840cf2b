"""Counts and locates a motif, in the sequences of a file or in all of its text."""

from __future__ import annotations

from bisect import bisect_right

from bwzip.search.sequences import feeding, leads
from bwzip.search.sequences.excerpts import FastaExcerpts, FastqExcerpts, TextExcerpts
from bwzip.search.sequences.records import RecordReader, TextReader, name_of
from bwzip.text.reading import NUMBERS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, Sequence

    from bwzip.search.sequences.motif import Motif
    from bwzip.search.sequences.records import Stretch
    from bwzip.text.block import Rows, TextBlock

    Text = feeding.Blocks | Iterable[bytes]

_AFTER_GAP = ", so the names and offsets that follow may be wrong up to the next record"


class Sites:
    """Some matches, in order, as columns. Each strand is an index into the motif's `strands`."""

    __slots__ = ("mismatches", "names", "starts", "strands")

    def __init__(
        self,
        names: Sequence[bytes],
        starts: Sequence[int],
        strands: Sequence[int],
        mismatches: Sequence[int],
    ) -> None:
        self.names = names
        self.starts = starts
        self.strands = strands
        self.mismatches = mismatches


class MotifSearch:
    """With `in_records` the text is FASTA or FASTQ. `warn` is told if places may be wrong."""

    def __init__(self, motif: Motif, in_records: bool, warn: Callable[[str], object]) -> None:
        self.motif = motif
        self.in_records = in_records
        self._warn = warn

    def count(self, text: Text) -> Iterator[int]:
        """Numbers whose sum is the count."""
        for letters, _, _ in self._overlapping(self._read(text, locating=False)):
            yield self.motif.count(letters, self.in_records)

    def locate(self, text: Text) -> Iterator[Sites]:
        for letters, repeated, stretch in self._overlapping(self._read(text, locating=True)):
            if found := self.motif.find(letters, self.in_records):
                yield _name_matches(found, stretch, repeated)

    def _overlapping(self, stretches: Iterable[Stretch]) -> Iterator[tuple[bytes, int, Stretch]]:
        """Each stretch's letters after the last ones of the same record, and how many those are.

        They are fewer than the motif has, so a match is found only with the stretch where it ends.
        """
        recent = b""
        for stretch in stretches:
            recent = recent if stretch.follows_on else b""
            letters = recent + stretch.letters
            yield letters, len(recent), stretch
            recent = letters[max(len(letters) - self.motif.size + 1, 0) :]
            recent = recent.rpartition(b"\n")[2] if self.in_records else recent

    def _read(self, text: Text, locating: bool) -> Iterator[Stretch]:
        motif = self.motif
        if self.in_records:
            by_kind: dict[bytes, feeding.Excerpting] = {
                feeding.FASTA: lambda block: FastaExcerpts(block, motif, locating),
                feeding.FASTQ: lambda block: FastqExcerpts(block, self._leads_in_reads, line=1),
            }
            return feeding.read_records(
                text, RecordReader(), by_kind, lambda gap: self._warn(gap + _AFTER_GAP * locating)
            )
        if isinstance(text, feeding.Blocks):
            return feeding.read_blocks(text, TextReader(), lambda block: TextExcerpts(block, motif))
        return feeding.read_portions(text, TextReader())

    def _leads_in_reads(self, block: TextBlock) -> Rows | None:
        lead_steps = block.steps_for_lines(1, NUMBERS, context=3)
        return leads.in_sequences(self.motif, block, False, lead_steps)


def _name_matches(found: memoryview, stretch: Stretch, repeated: int) -> Sites:
    """`repeated` letters were searched before those of the stretch."""
    records, starts = found[::4], found[1::4].tolist()
    names: list[bytes] = []
    if first := bisect_right(records, 0):
        name, offset = stretch.place.resolve()
        names = [name] * first
        starts[:first] = map((offset - repeated).__add__, starts[:first])
    if later := records[first:].tolist():
        headers = stretch.headers.split(b"\n")
        by_record = {record: name_of(headers[record - 1]) for record in set(later)}
        names += map(by_record.__getitem__, later)
    return Sites(names, starts, found[2::4], found[3::4])
