"""bwzip count"""

from __future__ import annotations

from bwzip.cli import messages
from bwzip.cli.options import Arguments, Command
from bwzip.cli.search import occurrences, searching
from bwzip.errors import TearError

COMMAND = Command(
    "count",
    usage=("[OPTIONS] PATTERN FILE",),
    description="""Print how often the bytes of PATTERN occur in the text, overlapping occurrences
too. The index gives the number without decoding anything, however large it is.

The status is 0 if the pattern occurs, 1 if not, and 2 after any error.""",
    options=(*occurrences.OPTIONS, searching.SCHEDULER),
    examples=(
        ("bwzip count 'status=500' app.log.bwz", "occurrences, where grep -c counts lines"),
        ("bwzip count --fasta --both-strands GCTGGTGG genome.fna.bwz", "the Chi sites of a genome"),
    ),
)


def run(arguments: Arguments) -> int:
    total = 0
    try:
        for count in occurrences.counts(arguments):
            total += count
    except TearError:  # All the text that the file has was counted.
        print(total)
        raise
    print(total)
    return messages.FOUND if total else messages.NOT_FOUND
