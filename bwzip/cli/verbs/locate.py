"""bwzip locate"""

from __future__ import annotations

import sys

from bwzip.cli import messages
from bwzip.cli.options import Arguments, Command
from bwzip.cli.search import occurrences

COMMAND = Command(
    "locate",
    usage=("[OPTIONS] PATTERN FILE",),
    description="""Print the offset of each occurrence of the bytes of PATTERN, counted from 0, in
ascending order and one a line. Overlapping occurrences are all listed.

The status is 0 if the pattern occurs, 1 if not, and 2 after any error.""",
    options=occurrences.OPTIONS,
    examples=(("bwzip locate 'BEGIN CERT' dump.bwz", "where to point 'bwzip cat --bytes'"),),
)

_BATCH = 1 << 14


def run(arguments: Arguments) -> int:
    status = messages.NOT_FOUND
    for name, count, offsets in occurrences.find(arguments, locating=True):
        form = b"%d\n" if name is None else name.replace(b"%", b"%%") + b"\t%d\n"
        for at in range(0, count, _BATCH):
            batch = tuple(offsets[at : at + _BATCH])
            sys.stdout.buffer.write(form * len(batch) % batch)
            status = messages.FOUND
    return status
