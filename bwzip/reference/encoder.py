"""Text to body. The choices are simpler than those of the C, so the bytes differ."""

from dataclasses import replace

import numpy as np

from bwzip.reference import bwt, line_bwt, mtf, rle, strong_buckets
from bwzip.reference.bits import width
from bwzip.reference.body import assemble
from bwzip.reference.buckets import to_tokens, write_bucket
from bwzip.reference.classes import choose_bands, classes_of, classify
from bwzip.reference.head import FIRST_CODER, MAX_SAMPLES, MAX_SUPERBUCKETS, Coder, Head
from bwzip.reference.pieces import CHECKSUM_SIZE
from bwzip.reference.samples import take_line_samples, take_samples
from bwzip.reference.snapshots import Snapshot, Summary
from bwzip.reference.tables import Tables, choose_tables

_SUPERBUCKET_BUCKETS = 16
# A run takes about 5 bits, a byte of a bucket's state about 16, and a sample about 32. These
# hold the snapshots to some 3% of a body and the samples to 1%.
_RUNS_PER_STATE_BYTE = 64
_LEAST_BUCKET_RUNS = 2048
_RUNS_PER_SAMPLE = 640
_MOST_UNINDEXED_SAMPLES = 63


def encode(
    text: bytes,
    text_crc: int,
    indexed: bool,
    bucket_runs: int = 0,
    sample_interval: int = 0,
    coder: Coder = FIRST_CODER,
) -> bytes:
    by_lines = coder.by_lines
    if by_lines:
        transformed = line_bwt.transform(text.removesuffix(b"\n") + b"\n")
        primary = len(transformed)
    else:
        suffixes = bwt.suffix_array(text)
        transformed, primary = bwt.transform(text, suffixes)
    runs = rle.split(transformed)

    bucket_runs = _choose_bucket_runs(runs, indexed, bucket_runs)
    buckets = [runs[start : start + bucket_runs] for start in range(0, len(runs), bucket_runs)]

    units = transformed.count(0) if by_lines else len(text)
    sample_interval = _choose_interval(units, len(runs), indexed, sample_interval)
    if by_lines:
        samples = take_line_samples(text, sample_interval)
    else:
        samples = take_samples(text, np.argsort(suffixes), sample_interval)

    head = Head(
        text_size=len(text),
        by_lines=by_lines,
        column_size=len(transformed),
        primary=primary,
        runs=len(runs),
        bucket_runs=bucket_runs,
        superbucket_buckets=_SUPERBUCKET_BUCKETS,
        sample_interval=sample_interval,
        amount_bits=width(max((sample.amount for sample in samples), default=0)),
        totals=runs.counts().tolist(),
        bands=[],
        tables=Tables([], []),
        extents=[],
    )
    head, coded = (_code_strongly if coder.is_strong else _code_by_huffman)(head, buckets)
    return assemble(head, take_snapshots(head, buckets, coded), samples, coded, text_crc)


def take_snapshots(head: Head, buckets: list[rle.Runs], coded: list[bytes]) -> list[Snapshot]:
    snapshots = []
    seen = np.zeros(256, np.int64)
    for superbucket in range(head.superbuckets):
        snapshots.append(snapshot := Snapshot(seen.tolist(), []))
        for bucket in head.buckets_of(superbucket):
            state, counts = mtf.state_of(buckets[bucket].heads), buckets[bucket].counts()
            size = len(coded[bucket]) + CHECKSUM_SIZE
            snapshot.buckets.append(Summary(state, counts[list(state)].tolist(), size))
            seen += counts
    return snapshots


def _code_by_huffman(head: Head, buckets: list[rle.Runs]) -> tuple[Head, list[bytes]]:
    tokens = [to_tokens(bucket, mtf.state_of(bucket.heads)) for bucket in buckets]
    bands = choose_bands(*map(np.concatenate, zip(*tokens, strict=True)))
    tables, choices = choose_tables(
        [classify(bands, *bucket) for bucket in tokens], len(classes_of(bands))
    )
    head = replace(head, bands=bands, tables=tables)
    return head, [write_bucket(head, *bucket) for bucket in zip(tokens, choices, strict=True)]


def _code_strongly(head: Head, buckets: list[rle.Runs]) -> tuple[Head, list[bytes]]:
    scores = strong_buckets.train_scores(buckets)
    coded = [strong_buckets.write_bucket(scores, bucket) for bucket in buckets]
    return replace(head, scores=scores), coded


def _choose_bucket_runs(runs: rle.Runs, indexed: bool, wanted: int) -> int:
    if not (indexed or wanted):
        return len(runs)
    wanted = wanted or max(_RUNS_PER_STATE_BYTE * len(set(runs.heads)), _LEAST_BUCKET_RUNS)
    least = -(-len(runs) // (MAX_SUPERBUCKETS * _SUPERBUCKET_BUCKETS))
    return min(max(wanted, least), len(runs))


def _choose_interval(units: int, runs: int, indexed: bool, wanted: int) -> int:
    """`units` are the bytes of the text, or in line order its lines."""
    samples = runs // _RUNS_PER_SAMPLE
    if not indexed:
        samples = min(samples, _MOST_UNINDEXED_SAMPLES)
    wanted = wanted or -(-units // (samples + 1))
    return min(max(wanted, -(-units // MAX_SAMPLES)), units)
