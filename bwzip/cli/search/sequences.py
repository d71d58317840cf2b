"""What locate prints for a motif, and cat for a region."""

from __future__ import annotations

from itertools import chain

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
    motif, count = search.motif, len(sites.starts)
    # Dense matches are mostly of one record, whose name is then written into the form once.
    is_one_record = sites.names.count(sites.names[0]) == count
    form = (sites.names[0].replace(b"%", b"%%") if is_one_record else b"%b") + b"\t"
    form = form * search.in_records + b"%d"
    columns: list[Iterable[object]] = (
        [sites.starts] if is_one_record else [sites.names, sites.starts]
    )
    if bed_pattern is not None:
        form += b"\t%d\t" + bed_pattern.replace(b"%", b"%%") + b"\t%d"
        columns += [map(motif.size.__add__, sites.starts), sites.mismatches]
    if bed_pattern is not None or "-" in motif.strands:
        form += b"\t%c"
        columns.append(map(motif.strands.encode().__getitem__, sites.strands))
    values = chain.from_iterable(zip(*columns, strict=True)) if columns[1:] else columns[0]
    return (form + b"\n") * count % tuple(values)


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
