"""Body to text."""

import numpy as np

from bwzip.errors import BWZError
from bwzip.reference import bwt, line_bwt, rle
from bwzip.reference.body import Body
from bwzip.reference.checksum import crc32c
from bwzip.reference.head import FIRST_CODER, Coder
from bwzip.reference.samples import take_line_samples, take_samples


def decode(
    data: bytes, text_size: int, text_crc: int, audit: bool, coder: Coder = FIRST_CODER
) -> bytes:
    body = Body(lambda at, size: data[at : at + size], len(data), text_size, text_crc, coder)
    buckets = [body.runs(bucket) for bucket in range(body.head.buckets)]
    column, interval = b"".join(map(rle.join, buckets)), body.head.sample_interval
    if coder.by_lines:
        text = line_bwt.invert(column)[:text_size]
        samples = take_line_samples(text, interval)
    else:
        text, rows = bwt.invert(column, body.head.primary)
        samples = take_samples(text, rows, interval)
    if crc32c(text) != text_crc:
        raise BWZError("damaged block: the checksum of its text is wrong")
    if audit:
        _audit_counts(body, buckets)
        if body.samples != samples:
            raise BWZError("damaged block: its samples are wrong")
    return text


def _audit_counts(body: Body, buckets: list[rle.Runs]) -> None:
    seen = np.zeros(256, np.int64)
    for superbucket in range(body.head.superbuckets):
        if body.snapshot(superbucket).before != seen.tolist():
            raise BWZError("damaged block: its snapshots are wrong")
        for bucket in body.head.buckets_of(superbucket):
            seen += buckets[bucket].counts()
    if body.head.totals != seen.tolist():
        raise BWZError("damaged block: its totals are wrong")
