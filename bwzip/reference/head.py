"""The first piece of a body: its measures, its codes, and where the other pieces lie."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter, in_range, width
from bwzip.reference.classes import Band, TokenClass, classes_of, read_bands, write_bands
from bwzip.reference.forecast import read_scores, write_scores
from bwzip.reference.line_bwt import LF
from bwzip.reference.pieces import CHECKSUM_SIZE
from bwzip.reference.tables import Tables, read_tables, write_tables

SIZE_FIELD = 3
MAX_HEAD_SIZE = 1 << 21
MAX_TEXT_SIZE = 1 << 28
MAX_SUPERBUCKETS = 1 << 16
MAX_SAMPLES = 1 << 20


class Extent(NamedTuple):
    """How much a superbucket takes of the BWT, of the snapshots and of the buckets."""

    positions: int
    snapshot_bytes: int
    bucket_bytes: int


class Coder(NamedTuple):
    """How a block is sorted, and how its runs are coded."""

    by_lines: bool = False
    is_strong: bool = False


FIRST_CODER = Coder()


@dataclass(frozen=True)
class Head:
    """In line order no row lacks a byte, so `primary` lies past the last one.

    The strong coder has scores, and no bands or tables.
    """

    text_size: int
    by_lines: bool
    column_size: int
    primary: int
    runs: int
    bucket_runs: int
    superbucket_buckets: int
    sample_interval: int
    amount_bits: int
    totals: list[int]
    bands: list[Band]
    tables: Tables
    extents: list[Extent]
    scores: Integers | None = None

    @property
    def buckets(self) -> int:
        return -(-self.runs // self.bucket_runs)

    @property
    def superbuckets(self) -> int:
        return -(-self.buckets // self.superbucket_buckets)

    @property
    def samples(self) -> int:
        return ((self.totals[0] if self.by_lines else self.text_size) - 1) // self.sample_interval

    @property
    def rows(self) -> range:
        """Those at which something can occur."""
        return range(self.column_size) if self.by_lines else range(1, self.text_size + 1)

    @property
    def newlines(self) -> int:
        """The LFs of the text, without one that was added to end its last line."""
        return self.totals[0 if self.by_lines else LF] - (self.column_size - self.text_size)

    @cached_property
    def alphabet(self) -> bytes:
        """The bytes that occur, the commonest first."""
        present = [byte for byte, total in enumerate(self.totals) if total]
        return bytes(sorted(present, key=lambda byte: -self.totals[byte]))

    @cached_property
    def classes(self) -> list[TokenClass]:
        return classes_of(self.bands)

    def buckets_of(self, superbucket: int) -> range:
        first = superbucket * self.superbucket_buckets
        return range(first, min(first + self.superbucket_buckets, self.buckets))

    def runs_in(self, bucket: int) -> int:
        return min(self.bucket_runs, self.runs - bucket * self.bucket_runs)


def write_head(head: Head) -> bytes:
    writer, wide = BitWriter(), width(head.column_size)
    if head.by_lines:
        writer.bits(head.column_size - head.text_size, 1)
    else:
        writer.bits(head.primary, wide)
    writer.bits(head.runs, wide)
    writer.bits(head.bucket_runs, wide)
    writer.bits(head.superbucket_buckets - 1, 6)
    writer.bits(head.sample_interval, wide)
    writer.bits(head.amount_bits, 5)
    _write_totals(writer, head.totals, wide // 2)
    if head.scores is None:
        write_bands(writer, head.bands)
        write_tables(writer, head.tables)
    else:
        write_scores(writer, head.scores)
    for column in zip(*head.extents, strict=True):
        writer.bits(column_bits := width(max(column)), 5)
        for value in column:
            writer.bits(value, column_bits)
    fields = writer.finish()
    return (SIZE_FIELD + len(fields) + CHECKSUM_SIZE).to_bytes(SIZE_FIELD, "little") + fields


def read_head(content: bytes, text_size: int, coder: Coder) -> Head:
    by_lines, is_strong = coder
    reader = BitReader(content[SIZE_FIELD:])
    size = text_size + reader.bits(1) if by_lines else text_size
    wide = width(size)
    head = Head(
        text_size,
        by_lines,
        column_size=size,
        primary=size if by_lines else in_range(reader.bits(wide), 1, size, "the primary row"),
        runs=(runs := in_range(reader.bits(wide), 1, size, "the number of runs")),
        bucket_runs=in_range(reader.bits(wide), 1, runs, "the size of a bucket"),
        superbucket_buckets=reader.bits(6) + 1,
        sample_interval=in_range(reader.bits(wide), 1, size, "the sample interval"),
        amount_bits=reader.bits(5),
        totals=_read_totals(reader, wide // 2),
        bands=(bands := [] if is_strong else read_bands(reader)),
        tables=Tables([], []) if is_strong else read_tables(reader, len(classes_of(bands))),
        extents=[],
        scores=read_scores(reader) if is_strong else None,
    )
    in_range(sum(head.totals), size, size, "the sum of the totals")
    in_range(head.totals[0], by_lines, size, "the number of lines")
    in_range(head.superbuckets, 1, MAX_SUPERBUCKETS, "the number of superbuckets")
    in_range(head.samples, 0, MAX_SAMPLES, "the number of samples")
    columns = [_read_column(reader, head.superbuckets) for _ in Extent._fields]
    in_range(sum(columns[0]), size, size, "the sum of the superbuckets")
    reader.finish()
    return replace(head, extents=list(map(Extent, *columns)))


def _write_totals(writer: BitWriter, totals: list[int], order: int) -> None:
    for first in range(0, 256, 16):
        sixteen = totals[first : first + 16]
        writer.bits(any(sixteen), 1)
        for total in sixteen if any(sixteen) else ():
            writer.bits(total > 0, 1)
            if total:
                writer.number(total - 1, order)


def _read_totals(reader: BitReader, order: int) -> list[int]:
    totals = [0] * 256
    for first in range(0, 256, 16):
        for byte in range(first, first + 16) if reader.bits(1) else ():
            if reader.bits(1):
                totals[byte] = reader.number(order) + 1
    return totals


def _read_column(reader: BitReader, count: int) -> list[int]:
    column_bits = reader.bits(5)
    values = [reader.bits(column_bits) for _ in range(count)]
    in_range(min(values), 1, MAX_TEXT_SIZE, "the size of a superbucket")
    return values
