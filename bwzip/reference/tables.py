"""The Huffman tables of a block. Each group of tokens is coded by the one that suits it best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter, in_range
from bwzip.reference.huffman import Code, code_lengths

GROUP_SIZE = 32

_MOST_TABLES = 16
_LONGEST_CODE = 11
_NO_CODE = _LONGEST_CODE + 1
_LONGEST_SELECTOR = 7
_REFINEMENTS = 6


@dataclass(frozen=True)
class Tables:
    """For each table, its code for classes and, unless it is alone, for the next group's table."""

    class_codes: list[Code]
    selector_codes: list[Code]


def choose_tables(buckets: Sequence[Integers], class_count: int) -> tuple[Tables, list[Integers]]:
    """Tables for buckets of these token classes, and each bucket's choice for each group."""
    classes = np.concatenate(buckets)
    sizes = [np.bincount(np.arange(len(bucket)) // GROUP_SIZE) for bucket in buckets]
    group_sizes = np.concatenate(sizes)
    # One more table pays for itself less and less, and sooner if it has few classes.
    count = int(np.clip(np.sqrt(len(classes) / class_count / 8), 1, _MOST_TABLES))

    choices = _cluster(classes, group_sizes, count, class_count)
    uses = _count_pairs(np.repeat(choices, group_sizes), classes, count, class_count)
    class_codes = [Code(code_lengths(row, _LONGEST_CODE)) for row in uses.tolist()]

    by_bucket = np.split(choices, np.cumsum([len(groups) for groups in sizes])[:-1])
    if count == 1:
        return Tables(class_codes, []), by_bucket
    previous = np.concatenate([tables_before(groups) for groups in by_bucket])
    follows = _count_pairs(previous, choices, count, count)
    selector_codes = [Code(code_lengths(row, _LONGEST_SELECTOR)) for row in follows.tolist()]
    return Tables(class_codes, selector_codes), by_bucket


def tables_before(choices: Integers) -> Integers:
    """For each group of a bucket, the table whose selector code gives its own."""
    return np.append(0, choices[:-1])


def _cluster(classes: Integers, group_sizes: Integers, count: int, class_count: int) -> Integers:
    """K-means: fit each table to its groups, give each group to its cheapest table, repeat."""
    starts = np.cumsum(group_sizes) - group_sizes
    mean_class = np.add.reduceat(classes, starts, dtype=np.int64) / group_sizes
    choices = np.argsort(np.argsort(mean_class, kind="stable")) * count // len(starts)
    for _ in range(_REFINEMENTS if count > 1 else 0):
        uses = _count_pairs(np.repeat(choices, group_sizes), classes, count, class_count) + 0.5
        # Sixteenths of a bit, as integers, so that sums do not depend on the order of adding.
        costs = np.rint(16 * np.log2(uses.sum(axis=1, keepdims=True) / uses)).astype(np.int32)
        choices = np.argmin([np.add.reduceat(cost[classes], starts) for cost in costs], axis=0)
    return choices


def _count_pairs(rows: Integers, columns: Integers, height: int, breadth: int) -> Integers:
    return np.bincount(rows * breadth + columns, minlength=height * breadth).reshape(height, -1)


def write_tables(writer: BitWriter, tables: Tables) -> None:
    writer.bits(len(tables.class_codes) - 1, 4)
    above: list[int] = []
    for table, code in enumerate(tables.class_codes):
        lengths = [length or _NO_CODE for length in code.lengths.tolist()]
        for length, expected in zip(lengths, above or [1, *lengths], strict=False):
            change = length - expected
            writer.number(2 * change - 1 if change > 0 else -2 * change, 0)
        above = lengths
        if tables.selector_codes:
            for length in tables.selector_codes[table].lengths.tolist():
                writer.bits(length, 3)


def read_tables(reader: BitReader, class_count: int) -> Tables:
    count = reader.bits(4) + 1
    tables = Tables([], [])
    above: list[int] = []
    for _ in range(count):
        lengths: list[int] = []
        for symbol in range(class_count):
            expected = above[symbol] if above else lengths[-1] if lengths else 1
            coded = reader.number(0)
            change = (coded + 1) // 2 if coded % 2 else -(coded // 2)
            lengths.append(in_range(expected + change, 1, _NO_CODE, "a code length"))
        above = lengths
        tables.class_codes.append(Code([length % _NO_CODE for length in lengths]))
        if count > 1:
            tables.selector_codes.append(Code([reader.bits(3) for _ in range(count)]))
    return tables
