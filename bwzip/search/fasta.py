"""Searches the sequences of a FASTA file: across the ends of lines, and not in headers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from bwzip.search.blocks.occurrences import Occurrences

_MAX_NAME_SIZE = 1 << 16


def find_in_records(
    search: Occurrences, portions: Iterable[bytes]
) -> Iterator[tuple[bytes, int, Sequence[int]]]:
    """A record's name, and a count and offsets as `Occurrences` gives them."""
    for (_, name), parts in groupby(_sequence_parts(portions), itemgetter(0)):
        for count, starts in search.in_portions(map(itemgetter(1), parts)):
            yield name, count, starts


def looks_wrapped(start: bytes) -> bool:
    """Whether a header is followed by two lines of nothing but letters."""
    lines = start.split(b"\n")
    return (
        start.startswith(b">")
        and len(lines) > 2
        and all(line.strip().isalpha() for line in lines[1:3])
    )


def _sequence_parts(portions: Iterable[bytes]) -> Iterator[tuple[tuple[int, bytes], bytes]]:
    """Each part of a sequence, after its record's number and name."""
    record, header, starts_line = (0, b""), None, True
    for portion in filter(None, portions):
        at = 0
        while at < len(portion):
            if header is None and portion[at : at + 1] == b">" and (at or starts_line):
                header, at = b"", at + 1
            elif header is not None:
                stop = portion.find(b"\n", at) + 1
                header = (header + portion[at : stop or None])[:_MAX_NAME_SIZE]
                if stop:
                    record, header = (record[0] + 1, b"".join(header.split(maxsplit=1)[:1])), None
                at = stop or len(portion)
            else:
                stop = portion.find(b"\n>", at) + 1 or len(portion)
                if sequence := portion[at:stop].translate(None, b"\r\n \t"):
                    if not record[0]:
                        raise OSError("is not FASTA: it does not start with a header")
                    yield record, sequence
                at = stop
        starts_line = portion.endswith(b"\n")
