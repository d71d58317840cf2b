"""The reference under the names of the C module. bwzip/kernels/_codec.pyi documents them."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

from bwzip.errors import TruncatedError
from bwzip.reference import decoder, encoder, wrapped
from bwzip.reference.arrays import Bytes
from bwzip.reference.bits import in_range
from bwzip.reference.body import Body
from bwzip.reference.checksum import crc32c
from bwzip.reference.facts import mask, suits_line_order, survey
from bwzip.reference.head import MAX_TEXT_SIZE, Coder
from bwzip.reference.line_walks import LineWalks
from bwzip.reference.occ import TooCostlyError
from bwzip.reference.snapshots import state_bits
from bwzip.reference.text_walks import TextWalks
from bwzip.reference.walks import NUMBERS, Rows, Walks, pack_lines

__all__ = [
    "BlockIndex",
    "Workspace",
    "crc32c",
    "decode",
    "encode",
    "mask",
    "sort",
    "suits_line_order",
    "survey",
    "tune_allocator",
]

Answer = TypeVar("Answer")

# A block takes several times the memory that it does in C, and threads gain little under the GIL.
_ONE_BLOCK_AT_A_TIME = threading.Lock()
# The thread that holds it would not live on in the child of a fork, so a fork waits for it.
os.register_at_fork(
    before=_ONE_BLOCK_AT_A_TIME.acquire,
    after_in_parent=_ONE_BLOCK_AT_A_TIME.release,
    after_in_child=_ONE_BLOCK_AT_A_TIME.release,
)


class Workspace:
    """The reference keeps nothing from one block to the next."""


def tune_allocator() -> None:
    """The reference leaves the allocator as it is."""


def sort(
    text: Bytes, text_crc: int, workspace: Workspace, coder: int = 1, threads: int = 1, /
) -> bool:
    """The reference leaves all the work to `encode`."""
    return True


def encode(
    text: Bytes,
    text_crc: int,
    indexed: bool,
    workspace: Workspace,
    bucket_runs: int = 0,
    sample_interval: int = 0,
    coder: int = 1,
    threads: int = 1,
    /,
) -> bytes | None:
    text = bytes(memoryview(text))
    _check_sizes(0, len(text))
    with _ONE_BLOCK_AT_A_TIME:
        body = encoder.encode(
            text, text_crc, indexed, bucket_runs, sample_interval, _coder_of(coder)
        )
    return body if len(body) < len(text) or bucket_runs or sample_interval else None


def decode(
    body: Bytes,
    text_size: int,
    text_crc: int,
    workspace: Workspace,
    audit: bool = False,
    threads: int = 1,
    coder: int = 1,
    /,
) -> bytes:
    body = bytes(memoryview(body))
    _check_sizes(len(body), text_size)
    with _ONE_BLOCK_AT_A_TIME:
        return decoder.decode(body, text_size, text_crc, audit, _coder_of(coder))


class BlockIndex:
    def __init__(
        self,
        source: int | Bytes | Callable[[int, int], Bytes],
        offset: int,
        body_size: int,
        text_size: int,
        text_crc: int,
        coder: int = 1,
        /,
    ) -> None:
        _check_sizes(body_size, text_size)
        if offset < 0:
            raise ValueError("the offset is out of range")
        self._reader = _BodyReader(source, offset)
        self._body_size, self._text_size, self._text_crc = body_size, text_size, text_crc
        self._coder = _coder_of(coder)
        self._turn = threading.Lock()

    def find(
        self, needle: bytes | Sequence[Sequence[bytes]], max_branches: int = 64, /
    ) -> list[Rows]:
        positions = [[needle]] if isinstance(needle, bytes) else needle
        if not (positions and all(choices and all(choices) for choices in positions)):
            raise ValueError("no part of a needle may be empty")
        with self._turn:
            return self._walks.find(positions, max(max_branches, 1))

    def find_wrapped(
        self,
        max_ranks: int,
        letters: bytes,
        loose_bits: bytes,
        mismatches: int,
        crosses_lines: bool,
        /,
    ) -> list[Rows] | None:
        if not letters or len(letters) != len(loose_bits) or mismatches < 0:
            raise ValueError("the needle is malformed")
        needle = wrapped.Needle(letters, loose_bits, mismatches, crosses_lines)
        return self._walk(max_ranks, [], lambda _: self._wrapped.find(needle))

    def count_at_edges(self, string: bytes, /) -> int:
        if not string or b"\n" in string[1:-1]:
            raise ValueError("the string is empty, or has an LF inside")
        with self._turn:
            return self._wrapped.count_at_edges(string)

    def landmark(self, offset: int, /) -> tuple[int, int]:
        with self._turn:
            return self._walks.landmark(max(offset, 0))

    def locate(
        self, workspace: Workspace, max_steps: int, rows: Sequence[Rows], match_size: int, /
    ) -> list[int] | None:
        back = match_size if self._coder.by_lines else 0
        places = self._walk(max_steps, rows, lambda walks: walks.locate(rows))
        if places is None:
            return None
        return [in_range(place.offset - back, 0, self._text_size, "an offset") for place in places]

    def lines(
        self,
        workspace: Workspace,
        max_steps: int,
        rows: Sequence[Rows],
        detail: int,
        before: int = 0,
        after: int = 0,
        skip: int = 0,
        line: int = 0,
        offset: int = 0,
        /,
    ) -> tuple[bytes, bytes] | None:
        """The lines are in order, whether or not that is asked for."""
        detail = max(detail, NUMBERS) if before or after else detail
        return self._walk(
            max_steps,
            rows,
            lambda walks: pack_lines(walks.lines(rows, before, after, skip), detail, line, offset),
        )

    def count_lines(
        self, workspace: Workspace, max_steps: int, rows: Sequence[Rows], without_first: bool, /
    ) -> int | None:
        return self._walk(max_steps, rows, lambda walks: len(walks.hit_lines(rows, without_first)))

    def continuations(
        self,
        workspace: Workspace,
        max_steps: int,
        rows: Sequence[Rows],
        size: int,
        allowed: bytes,
        /,
    ) -> bytes | None:
        ahead = 0 if self._coder.by_lines else size
        return self._walk(
            max_steps, rows, lambda walks: b"".join(walks.continuations(rows, ahead, allowed))
        )

    def branches(
        self, workspace: Workspace, max_steps: int, rows: Sequence[Rows], automaton: bytes, /
    ) -> tuple[bytes, bytes, bytes] | None:
        """Declines, as a shortcut may, so the caller reads the lines and tests their fields."""
        return None

    def json_values(
        self, workspace: Workspace, max_steps: int, keys: tuple[bytes, ...], /
    ) -> tuple[bytes, bytes] | None:
        """Declines, as a shortcut may, so the caller reads the lines and counts their values."""
        return None

    def extract(
        self, workspace: Workspace, max_steps: int, start: int, stop: int, /
    ) -> bytes | None:
        start, stop, _ = slice(start, stop).indices(self._text_size)
        if start >= stop:
            return b""
        return self._walk(max_steps, [], lambda walks: walks.extract(start, stop))

    def line_start(self, workspace: Workspace, max_steps: int, line: int, /) -> int | None:
        def walk(walks: Walks) -> int:
            # The caller has the number from the envelope, so a line that is not there is damage.
            return walks.line_start(in_range(line, 0, self._body.head.newlines, "a line number"))

        return self._walk(max_steps, [], walk)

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
        return Body(
            self._reader.read, self._body_size, self._text_size, self._text_crc, self._coder
        )

    @cached_property
    def _walks(self) -> Walks:
        return LineWalks(self._body) if self._coder.by_lines else TextWalks(self._body)

    @cached_property
    def _wrapped(self) -> wrapped.WrappedSearch:
        return wrapped.WrappedSearch(self._walks.occ, self._body.head, self._coder.by_lines)

    def _walk(
        self, max_steps: int, rows: Sequence[Rows], walk: Callable[[Walks], Answer]
    ) -> Answer | None:
        with self._turn:
            allowed = self._body.head.rows
            if not all(allowed.start <= first <= stop <= allowed.stop for first, stop in rows):
                raise ValueError("the rows are out of range")
            self._walks.occ.steps_left = max_steps
            try:
                return walk(self._walks)
            except TooCostlyError:
                return None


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


def _coder_of(number: int) -> Coder:
    if number not in (1, 2, 3, 4):
        raise ValueError("there is no such coder")
    return Coder(by_lines=number % 2 == 0, is_strong=number > 2)


def _check_sizes(body_size: int, text_size: int) -> None:
    if not (1 <= text_size <= MAX_TEXT_SIZE and 0 <= body_size <= MAX_TEXT_SIZE):
        raise ValueError("a block holds from 1 byte to 256 MiB")
