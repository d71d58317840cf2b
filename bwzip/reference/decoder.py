"""Body to text."""

import numpy as np

from bwzip.errors import BWZError
from bwzip.reference import bwt, rle
from bwzip.reference.body import Body
from bwzip.reference.checksum import crc32c
from bwzip.reference.samples import take_samples


def decode(data: bytes, text_size: int, text_crc: int, audit: bool) -> bytes:
    body = Body(lambda offset, size: data[offset : offset + size], len(data), text_size, text_crc)
    buckets = [body.runs(bucket) for bucket in range(body.head.buckets)]
    text, rows = bwt.invert(b"".join(map(rle.join, buckets)), body.head.primary)
    if crc32c(text) != text_crc:
        raise BWZError("damaged block: the checksum of its text is wrong")
    if audit:
        _audit_counts(body, buckets)
        if body.samples != take_samples(text, rows, body.head.sample_interval):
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
