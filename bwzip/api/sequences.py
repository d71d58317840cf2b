"""Motifs and regions for `Searcher`."""

from __future__ import annotations

import warnings
from operator import index
from typing import TYPE_CHECKING, NamedTuple

from bwzip.search.sequences.feeding import Blocks
from bwzip.search.sequences.motif import Motif
from bwzip.search.sequences.sites import MotifSearch

if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.text.stored import StoredText


class Site(NamedTuple):
    """An occurrence: its record's name, the offset of its leftmost letter, and "+" or "-"."""

    name: bytes
    start: int
    strand: str
    mismatches: int


def count(text: StoredText, pattern: bytes, fasta: bool, both_strands: bool, most: int) -> int:
    return sum(_search(pattern, fasta, both_strands, most).count(_blocks(text)))


def locate(
    text: StoredText, pattern: bytes, fasta: bool, both_strands: bool, most: int
) -> Iterator[Site]:
    search = _search(pattern, fasta, both_strands, most)
    for sites in search.locate(_blocks(text)):
        strands = map(search.motif.strands.__getitem__, sites.strands)
        yield from map(Site, sites.names, sites.starts, strands, sites.mismatches)


def region(text: StoredText, name: str | bytes) -> bytes:
    from bwzip.search.sequences.fetching import fetch
    from bwzip.search.sequences.region import Region

    wanted = Region(name)
    letters = b"".join(portion or b"" for _, portion in fetch([wanted], _blocks(text), text))
    if fault := wanted.fault():
        raise ValueError(fault if wanted.name is not None else f"the file {fault}")
    return letters


def _search(pattern: bytes, fasta: bool, both_strands: bool, most: int) -> MotifSearch:
    motif = Motif(pattern, ignore_case=fasta, both_strands=both_strands, mismatches=index(most))
    return MotifSearch(motif, fasta, lambda text: warnings.warn(text, RuntimeWarning, stacklevel=2))


def _blocks(text: StoredText) -> Blocks:
    return Blocks(text.blocks(), text.threads, text.breadth)
