"""The reference under the names of the C module. bwzip/kernels/_codec.pyi documents them."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cached_property

from bwzip.errors import TruncatedError
from bwzip.reference import decoder, encoder
from bwzip.reference.arrays import Bytes
from bwzip.reference.bits import in_range
from bwzip.reference.body import Body
from bwzip.reference.checksum import crc32c
from bwzip.reference.facts import mask, survey
from bwzip.reference.head import MAX_TEXT_SIZE
from bwzip.reference.samples import LF
from bwzip.reference.search import Rows, Search
from bwzip.reference.snapshots import state_bits

__all__ = [
    "BlockIndex",
    "Workspace",
    "crc32c",
    "decode",
    "encode",
    "mask",
    "sort",
    "survey",
    "unmap_freed_blocks",
]

# A block takes several times the memory that it does in C, and threads gain little under the GIL.
_ONE_BLOCK_AT_A_TIME = threading.Lock()


class Workspace:
    """The reference keeps nothing from one block to the next."""


def unmap_freed_blocks() -> None:
    """The reference leaves the allocator as it is."""


def sort(text: Bytes, text_crc: int, workspace: Workspace, /) -> bool:
    """The reference leaves all the work to `encode`."""
    return True


def encode(
    text: Bytes,
    text_crc: int,
    indexed: bool,
    workspace: Workspace,
    bucket_runs: int = 0,
    sample_interval: int = 0,
    /,
) -> bytes | None:
    text = bytes(memoryview(text))
    _check_sizes(0, len(text))
    with _ONE_BLOCK_AT_A_TIME:
        body = encoder.encode(text, text_crc, indexed, bucket_runs, sample_interval)
    return body if len(body) < len(text) or bucket_runs or sample_interval else None


def decode(
    body: Bytes,
    text_size: int,
    text_crc: int,
    workspace: Workspace,
    audit: bool = False,
    threads: int = 1,
    /,
) -> bytes:
    body = bytes(memoryview(body))
    _check_sizes(len(body), text_size)
    with _ONE_BLOCK_AT_A_TIME:
        return decoder.decode(body, text_size, text_crc, audit)


class BlockIndex:
    def __init__(
        self,
        source: int | Bytes | Callable[[int, int], Bytes],
        offset: int,
        body_size: int,
        text_size: int,
        text_crc: int,
        /,
    ) -> None:
        _check_sizes(body_size, text_size)
        if offset < 0:
            raise ValueError("the offset is out of range")
        self._reader = _BodyReader(source, offset)
        self._body_size, self._text_size, self._text_crc = body_size, text_size, text_crc
        self._turn = threading.Lock()

    def find(
        self, needle: bytes | Sequence[Sequence[bytes]], max_branches: int = 64, /
    ) -> list[Rows]:
        positions = [[needle]] if isinstance(needle, bytes) else needle
        if not (positions and all(choices and all(choices) for choices in positions)):
            raise ValueError("no part of a needle may be empty")
        with self._turn:
            return self._search.find(positions, max(max_branches, 1))

    def locate(self, rows: Sequence[Rows], /) -> list[int]:
        self._check_rows(rows)
        with self._turn:
            return [place.offset for place in self._search.locate(rows)]

    def lines(
        self, rows: Sequence[Rows], placed: bool, max_length: int, /
    ) -> list[tuple[int, int, bytes]] | None:
        """Every line is placed, whether or not that is asked for."""
        self._check_rows(rows)
        with self._turn:
            return self._search.lines(rows, max_length)

    def extract(self, start: int, stop: int, /) -> bytes:
        start, stop, _ = slice(start, stop).indices(self._text_size)
        with self._turn:
            return self._search.extract(start, stop) if start < stop else b""

    def line_start(self, line: int, /) -> int:
        with self._turn:
            # The caller has the number from the envelope, so a line that is not there is damage.
            in_range(line, 0, self._body.head.totals[LF], "a line number")
            return self._search.line_start(line)

    def shape(self) -> dict[str, int]:
        with self._turn:
            body, head = self._body, self._body.head
        return {
            "runs": head.runs,
            "buckets": head.buckets,
            "bucket_runs": head.bucket_runs,
            "sample_interval": head.sample_interval,
            "head_bytes": body.snapshot_offsets[0],
            "snapshot_bytes": body.snapshot_offsets[-1] - body.snapshot_offsets[0],
            "sample_bytes": body.bucket_offsets[0] - body.snapshot_offsets[-1],
            "bucket_bytes": body.bucket_offsets[-1] - body.bucket_offsets[0],
        }

    def mtf_state_bytes(self) -> int:
        with self._turn:
            head = self._body.head
            snapshots = map(self._body.snapshot, range(head.superbuckets))
            states = [summary.state for snapshot in snapshots for summary in snapshot.buckets]
        return sum(state_bits(head, state) for state in states) // 8

    @property
    def bytes_read(self) -> int:
        return self._reader.bytes_read

    @cached_property
    def _body(self) -> Body:
        return Body(self._reader.read, self._body_size, self._text_size, self._text_crc)

    @cached_property
    def _search(self) -> Search:
        return Search(self._body)

    def _check_rows(self, rows: Sequence[Rows]) -> None:
        if not all(1 <= first <= stop <= self._text_size + 1 for first, stop in rows):
            raise ValueError("the rows are out of range")


class _BodyReader:
    """Reads a body that lies at `start` in a descriptor, in a buffer, or behind a function."""

    def __init__(self, source: int | Bytes | Callable[[int, int], Bytes], start: int) -> None:
        self._source = source
        self._start = start
        self.bytes_read = 0

    def read(self, offset: int, size: int) -> bytes:
        source, offset = self._source, self._start + offset
        data: Bytes
        if isinstance(source, int):
            data = os.pread(source, size, offset)
            while len(data) < size and (more := os.pread(source, 1 << 16, offset + len(data))):
                data += more
        elif callable(source):
            data = source(offset, size)
        else:
            data = source[offset : offset + size]
        if len(data) < size:
            raise TruncatedError("the file is cut short")
        self.bytes_read += size
        return bytes(data[:size])


def _check_sizes(body_size: int, text_size: int) -> None:
    if not (1 <= text_size <= MAX_TEXT_SIZE and 0 <= body_size <= MAX_TEXT_SIZE):
        raise ValueError("a block holds from 1 byte to 256 MiB")
