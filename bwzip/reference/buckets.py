"""A bucket: a fixed number of runs, as tokens in Huffman codes. It decodes alone."""

from typing import NamedTuple

import numpy as np

from bwzip.reference import mtf
from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter
from bwzip.reference.classes import classify
from bwzip.reference.head import Head
from bwzip.reference.rle import Runs
from bwzip.reference.tables import GROUP_SIZE, tables_before


class Tokens(NamedTuple):
    ranks: Integers
    zeros: Integers


def to_tokens(runs: Runs, state: bytes) -> Tokens:
    indexes = np.frombuffer(mtf.encode(runs.heads, mtf.starting_list(state)), np.uint8)
    return Tokens(indexes - 1, runs.lengths - 1)


def to_runs(tokens: Tokens, state: bytes) -> Runs:
    return Runs(mtf.decode((tokens.ranks + 1).tolist(), mtf.starting_list(state)), tokens.zeros + 1)


def write_bucket(head: Head, tokens: Tokens, choices: Integers) -> bytes:
    """`choices` holds the table of each group."""
    classes = classify(head.bands, *tokens)
    first_rank, rank_bits, base, zero_bits = np.array(head.classes)[classes].T
    tables = np.repeat(choices, GROUP_SIZE)[: len(classes)]

    # Each token has four fields, as value and width. Only a group's first has a selector.
    fields = np.zeros((2, len(classes), 4), np.int64)
    if selector_codes := head.tables.selector_codes:
        selectors = np.array([(code.words, code.lengths) for code in selector_codes])
        fields[:, ::GROUP_SIZE, 0] = selectors[tables_before(choices), :, choices].T
    words = np.array([(code.words, code.lengths) for code in head.tables.class_codes])
    fields[:, :, 1] = words[tables, :, classes].T
    fields[:, :, 2] = tokens.ranks - first_rank, rank_bits
    fields[:, :, 3] = tokens.zeros - base, zero_bits

    writer = BitWriter()
    writer.many(*fields.reshape(2, -1))
    return writer.finish()


def read_bucket(head: Head, bucket: int, content: bytes) -> Tokens:
    reader = BitReader(content)
    classes, codes, selectors = head.classes, head.tables.class_codes, head.tables.selector_codes
    ranks, zeros = [], []
    table = 0
    for token in range(head.runs_in(bucket)):
        if token % GROUP_SIZE == 0 and selectors:
            table = selectors[table].read(reader)
        first_rank, rank_bits, base, zero_bits = classes[codes[table].read(reader)]
        ranks.append(first_rank + reader.bits(rank_bits))
        zeros.append(base + reader.bits(zero_bits))
    reader.finish()
    return Tokens(np.array(ranks), np.array(zeros))
