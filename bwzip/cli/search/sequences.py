"""What locate prints for a motif, and cat for a region."""

from __future__ import annotations

from itertools import chain, repeat

from bwzip.cli import messages
from bwzip.errors import UnreadableError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.search.sequences.sites import MotifSearch, Sites
    from bwzip.text.opening import Input

# As samtools faidx wraps them.
_LETTERS_PER_LINE = 60


def site_lines(sites: Sites, search: MotifSearch, bed_pattern: bytes | None) -> bytes:
    """A line for each match. With a `bed_pattern` they are BED, and that is their name."""
    motif = search.motif
    strands = map(motif.strands.encode().__getitem__, sites.strands)
    columns: list[tuple[bytes, Iterable[object]]] = [(b"%b", sites.names)] * search.in_records
    columns.append((b"%d", sites.starts))
    if bed_pattern is not None:
        columns.append((b"%d", map(motif.size.__add__, sites.starts)))
        columns += [(b"%b", repeat(bed_pattern)), (b"%d", sites.mismatches)]
    if bed_pattern is not None or "-" in motif.strands:
        columns.append((b"%c", strands))
    form = b"\t".join(field for field, _ in columns) + b"\n"
    rows = zip(*(values for _, values in columns), strict=False)
    return form * len(sites.starts) % tuple(chain.from_iterable(rows))


def regions_of(file: Input, texts: list[str]) -> Iterator[bytes]:
    """Each region as a FASTA record. Those that the file lacks are raised after the others."""
    from bwzip.search.sequences.feeding import text_of
    from bwzip.search.sequences.fetching import fetch
    from bwzip.search.sequences.region import Region

    faults = []
    has_header, unended = False, b""
    for region, letters in fetch(list(map(Region, texts)), text_of(file), file.stored):
        if letters is None and (fault := region.fault()):
            faults.append(fault)
            continue
        if not has_header:
            yield b">" + region.text + b"\n"
        has_header = letters is not None
        lines, unended = _wrap(unended + (letters or b""), is_last=letters is None)
        yield lines
        if letters is None and (notice := region.shortfall()):
            messages.say(notice, file.name)
    for fault in faults[:-1]:
        messages.say(fault, file.name)
    if faults:
        raise UnreadableError(faults[-1])


def _wrap(letters: bytes, is_last: bool) -> tuple[bytes, bytes]:
    """Whole lines, and the letters that are left over."""
    stop = len(letters) if is_last else len(letters) - len(letters) % _LETTERS_PER_LINE
    lines = [letters[at : at + _LETTERS_PER_LINE] for at in range(0, stop, _LETTERS_PER_LINE)]
    return b"\n".join([*lines, b""]), letters[stop:]
