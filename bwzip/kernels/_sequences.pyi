"""Reads FASTA and FASTQ, and finds motifs. Every call releases the GIL.

Blanks are space, tab, CR and LF. Every other byte of a sequence's line is a letter.
"""

from typing import TypeAlias

_Bytes: TypeAlias = bytes | bytearray | memoryview

# What the next byte belongs to, whether the text is FASTQ, and the qualities that a read owes.
_Progress: TypeAlias = tuple[int, bool, int]

# The letters of the motifs, joined; their loose bits; the size of each; the mismatches allowed.
# A byte matches a letter if they differ in its loose bits alone.
_Motifs: TypeAlias = tuple[bytes, bytes, int, int]

BEFORE_RECORDS: int
BETWEEN_READS: int
IN_HEADER: int
AT_LINE_START: int
IN_LETTERS: int
IN_PLUS_LINE: int
IN_QUALITIES: int

# Faults. They are greater than the roles above, and the reading stops at them.
NO_HEADER: int
NO_QUALITIES: int
WRONG_QUALITIES: int

def split(text: _Bytes, progress: _Progress, /) -> tuple[bytes, bytes, _Progress]:
    """The letters and the headers of the next portion of a file, and the progress after it.

    Both have an LF where a header ends. A header is given without its first byte.
    """

def find(motifs: _Motifs, text: _Bytes, in_records: bool, /) -> bytes:
    """Four native int64 for each match, in order: record, start, motif, mismatches.

    With `in_records` an LF starts the next record, from which its starts count, and no match holds
    one.
    """

def count(motifs: _Motifs, text: _Bytes, in_records: bool, /) -> int: ...
