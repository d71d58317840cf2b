"""bwzip locate"""

from __future__ import annotations

import sys

from bwzip.cli import messages
from bwzip.cli.options import Arguments, Command, Option
from bwzip.cli.search import occurrences

COMMAND = Command(
    "locate",
    usage=("[OPTIONS] PATTERN FILE",),
    description="""Print the offset of each occurrence of the bytes of PATTERN, counted from 0, in
ascending order and one a line. Overlapping occurrences are all listed.

With --fasta a line has the record's name, a tab and the offset in its sequence. --both-strands adds
a tab and + or -; the offset is that of the leftmost base on either strand.

The status is 0 if the pattern occurs, 1 if not, and 2 after any error.""",
    options=(
        Option(
            "--bed",
            "as --fasta, but print name, start, end, pattern, mismatches, strand",
            release=2,
        ),
        *occurrences.OPTIONS,
    ),
    examples=(
        ("bwzip locate 'BEGIN CERT' dump.bwz", "where to point 'bwzip cat --bytes'"),
        (
            "bwzip locate --bed --both-strands --mismatches 1 GTGCCAGCAGCCGCGGTAA genome.fna.bwz",
            "where a primer may bind",
        ),
    ),
)


def run(arguments: Arguments) -> int:
    status = messages.NOT_FOUND
    for lines in occurrences.locate(arguments):
        sys.stdout.buffer.write(lines)
        status = messages.FOUND
    return status
