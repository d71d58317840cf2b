"""Samples tie rows to the text.

In text order there is one for the suffix at each multiple of the interval. In line order there is
one for each line whose number is such a multiple.
"""

from typing import NamedTuple

from bwzip.reference.arrays import Integers
from bwzip.reference.bits import BitReader, BitWriter, in_range, width
from bwzip.reference.head import Head
from bwzip.reference.line_bwt import LF
from bwzip.reference.pieces import CHECKSUM_SIZE


class Sample(NamedTuple):
    """A row, and since the sample before it: the LFs, or in line order the other bytes."""

    row: int
    amount: int


def take_samples(text: bytes, rows: Integers, interval: int) -> list[Sample]:
    """`rows` holds the row of the suffix at each offset."""
    return [
        Sample(int(rows[offset]), text.count(LF, offset - interval, offset))
        for offset in range(interval, len(text), interval)
    ]


def take_line_samples(text: bytes, interval: int) -> list[Sample]:
    sizes = [len(line) for line in text.removesuffix(b"\n").split(b"\n")]
    return [
        Sample(line, sum(sizes[line - interval : line]))
        for line in range(interval, len(sizes), interval)
    ]


def piece_size(head: Head) -> int:
    bits = head.samples * (_row_bits(head) + head.amount_bits)
    return -(-bits // 8) + CHECKSUM_SIZE if head.samples else 0


def write_samples(head: Head, samples: list[Sample]) -> bytes:
    writer = BitWriter()
    for row, amount in samples:
        if not head.by_lines:
            writer.bits(row, _row_bits(head))
        writer.bits(amount, head.amount_bits)
    return writer.finish()


def read_samples(head: Head, content: bytes) -> list[Sample]:
    reader = BitReader(content)
    most = head.text_size if head.by_lines else head.sample_interval
    samples = [
        Sample(
            number * head.sample_interval
            if head.by_lines
            else in_range(reader.bits(_row_bits(head)), 1, head.text_size, "a sample's row"),
            in_range(reader.bits(head.amount_bits), 0, most, "a sample's amount"),
        )
        for number in range(1, head.samples + 1)
    ]
    reader.finish()
    return samples


def _row_bits(head: Head) -> int:
    return 0 if head.by_lines else width(head.text_size)
