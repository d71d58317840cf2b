"""A body is its head, snapshots, samples and buckets, in that order, each sealed as a piece."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

from bwzip.errors import BWZError
from bwzip.reference import buckets, pieces, samples, strong_buckets
from bwzip.reference.bits import in_range
from bwzip.reference.head import (
    FIRST_CODER,
    MAX_HEAD_SIZE,
    SIZE_FIELD,
    Coder,
    Extent,
    Head,
    read_head,
    write_head,
)
from bwzip.reference.rle import Runs
from bwzip.reference.snapshots import Snapshot, read_snapshot, write_snapshot


def assemble(
    head: Head,
    snapshots: Sequence[Snapshot],
    sampled: list[samples.Sample],
    coded_buckets: Sequence[bytes],
    text_crc: int,
) -> bytes:
    """Seal and join the pieces. This fills in the head's extents."""

    def sealed(kind: int, contents: Sequence[bytes]) -> list[bytes]:
        return [pieces.seal(content, kind, n, text_crc) for n, content in enumerate(contents)]

    coded = [write_snapshot(head, number, snapshot) for number, snapshot in enumerate(snapshots)]
    extents = [
        Extent(
            positions=sum(sum(summary.counts) for summary in snapshot.buckets),
            snapshot_bytes=len(content) + pieces.CHECKSUM_SIZE,
            bucket_bytes=sum(summary.size for summary in snapshot.buckets),
        )
        for snapshot, content in zip(snapshots, coded, strict=True)
    ]
    return b"".join(
        sealed(pieces.HEAD, [write_head(replace(head, extents=extents))])
        + sealed(pieces.SNAPSHOT, coded)
        + sealed(pieces.SAMPLES, [samples.write_samples(head, sampled)] if sampled else [])
        + sealed(pieces.BUCKET, coded_buckets)
    )


class Body:
    """Reads and checks the head at once, and any other piece when it is asked for.

    `read(offset, size)` gives exactly those bytes of the body.
    """

    def __init__(
        self,
        read: Callable[[int, int], bytes],
        size: int,
        text_size: int,
        text_crc: int,
        coder: Coder = FIRST_CODER,
    ) -> None:
        self._read = read
        self._text_crc = text_crc
        self._snapshots: dict[int, Snapshot] = {}

        stated = int.from_bytes(read(0, min(SIZE_FIELD, size)), "little")
        head_size = in_range(stated, SIZE_FIELD, min(size, MAX_HEAD_SIZE), "the head's size")
        self.head = read_head(self._piece(pieces.HEAD, 0, 0, head_size), text_size, coder)

        # Where each superbucket starts, and then where the last one ends.
        positions, snapshot_sizes, bucket_sizes = zip(*self.head.extents, strict=True)
        self.positions = list(accumulate(positions, initial=0))
        self.snapshot_offsets = list(accumulate(snapshot_sizes, initial=head_size))
        samples_end = self.snapshot_offsets[-1] + samples.piece_size(self.head)
        self.bucket_offsets = list(accumulate(bucket_sizes, initial=samples_end))
        if self.bucket_offsets[-1] != size:
            raise BWZError("damaged block: its pieces do not fill it")

    def snapshot(self, superbucket: int) -> Snapshot:
        if superbucket not in self._snapshots:
            start, stop = self.snapshot_offsets[superbucket : superbucket + 2]
            content = self._piece(pieces.SNAPSHOT, superbucket, start, stop)
            self._snapshots[superbucket] = read_snapshot(self.head, superbucket, content)
        return self._snapshots[superbucket]

    @cached_property
    def samples(self) -> list[samples.Sample]:
        if not self.head.samples:
            return []
        content = self._piece(pieces.SAMPLES, 0, self.snapshot_offsets[-1], self.bucket_offsets[0])
        return samples.read_samples(self.head, content)

    def coded_bucket(self, bucket: int) -> bytes:
        superbucket, place = divmod(bucket, self.head.superbucket_buckets)
        sizes = [summary.size for summary in self.snapshot(superbucket).buckets]
        start = self.bucket_offsets[superbucket] + sum(sizes[:place])
        return self._piece(pieces.BUCKET, bucket, start, start + sizes[place])

    def runs(self, bucket: int) -> Runs:
        """The bucket's runs, which must be what its snapshot says."""
        superbucket, place = divmod(bucket, self.head.superbucket_buckets)
        summaries = self.snapshot(superbucket).buckets
        state, counts = summaries[place].state, summaries[place].counts
        head, content = self.head, self.coded_bucket(bucket)
        if head.scores is None:
            runs = buckets.to_runs(buckets.read_bucket(head, bucket, content), state)
        else:
            runs = strong_buckets.read_bucket(
                head.scores, state, counts, head.runs_in(bucket), content
            )
        if counts:
            agrees = runs.counts()[list(state)].tolist() == counts
        else:
            taken = sum(sum(summary.counts) for summary in summaries)
            agrees = runs.lengths.sum() == self.head.extents[superbucket].positions - taken
        if not agrees or set(runs.heads) != set(state):
            raise BWZError("damaged block: a bucket differs from its snapshot")
        return runs

    def _piece(self, kind: int, number: int, start: int, stop: int) -> bytes:
        return pieces.unseal(self._read(start, stop - start), kind, number, self._text_crc)
