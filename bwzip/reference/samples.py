"""Samples tie rows to the text: one for the suffix at each multiple of the interval."""

from typing import NamedTuple

import numpy as np

from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter, in_range, width
from bwzip.reference.head import Head
from bwzip.reference.pieces import CHECKSUM_SIZE

LF = ord("\n")


class Sample(NamedTuple):
    """A suffix's row, and the LFs since the sample before it."""

    row: int
    newlines: int


def take_samples(text: bytes, rows: Integers, interval: int) -> list[Sample]:
    """`rows` holds the row of the suffix at each offset."""
    return [
        Sample(int(rows[offset]), text.count(LF, offset - interval, offset))
        for offset in range(interval, len(text), interval)
    ]


def piece_size(head: Head) -> int:
    bits = head.samples * (width(head.text_size) + head.line_bits)
    return -(-bits // 8) + CHECKSUM_SIZE if head.samples else 0


def write_samples(head: Head, samples: list[Sample]) -> bytes:
    writer = BitWriter()
    widths = np.tile([width(head.text_size), head.line_bits], len(samples))
    writer.many(np.ravel(samples), widths)
    return writer.finish()


def read_samples(head: Head, content: bytes) -> list[Sample]:
    reader = BitReader(content)
    samples = [
        Sample(
            in_range(reader.bits(width(head.text_size)), 1, head.text_size, "a sample's row"),
            in_range(reader.bits(head.line_bits), 0, head.sample_interval, "a sample's lines"),
        )
        for _ in range(head.samples)
    ]
    reader.finish()
    return samples
