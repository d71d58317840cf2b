"""The block codec. Every call that does real work releases the GIL.

A body is the coded form of one block of text. Damage raises `bwzip.errors.BWZError`.
"""

from collections.abc import Callable, Sequence
from mmap import mmap
from typing import TypeAlias, final

_Bytes: TypeAlias = bytes | bytearray | memoryview | mmap

# Rows first..stop-1 of the sorted suffixes. Each row is one occurrence.
_Rows: TypeAlias = tuple[int, int]

# A literal, or the alternatives for each position: [[b"a", b"A"], [b"\xc3\xa9", b"\xc3\x89"]].
_Needle: TypeAlias = bytes | Sequence[Sequence[bytes]]

def crc32c(data: _Bytes, crc: int = 0, /) -> int:
    """The CRC-32C of `data`, continued from `crc`."""

def survey(text: _Bytes, /) -> tuple[int, int, int, int]:
    """(CRC-32C, text flags, number of LF bytes, offset of the first NUL or -1)."""

def mask(data: _Bytes, key: int, /) -> bytes:
    """`data` XORed with the four little-endian bytes of `key`, repeated."""

def unmap_freed_blocks() -> None:
    """Stop glibc from keeping several freed blocks for each thread, for the whole process."""

@final
class Workspace:
    """Memory that is kept from one block to the next. One call uses it at a time."""

def sort(text: _Bytes, text_crc: int, workspace: Workspace, /) -> bool:
    """Do most of the work of the workspace's next `encode` now. False if the text is noise."""

def encode(
    text: _Bytes,
    text_crc: int,
    indexed: bool,
    workspace: Workspace,
    bucket_runs: int = 0,
    sample_interval: int = 0,
    /,
) -> bytes | None:
    """The body for `text`, or None if the text is incompressible.

    The last two are chosen from a size budget unless given. Tests give them, to reach every
    boundary with little text, and then always get a body.
    """

def decode(
    body: _Bytes,
    text_size: int,
    text_crc: int,
    workspace: Workspace,
    audit: bool = False,
    threads: int = 1,
    /,
) -> bytes:
    """The text of a body, checked against `text_crc`.

    `audit` also recomputes everything that only a search reads. While fewer than `threads` threads
    of the process are decoding, the spare ones share this block's inverse BWT.
    """

@final
class BlockIndex:
    """The FM-index of one indexed body, which is read piece by piece as it is needed.

    The body lies at `offset` in `source`: a file descriptor, a buffer, or a function
    `read(offset, size)`, which is called from the calling thread. Creating the index reads
    nothing. It keeps the buckets that it decodes, so drop it when the block is done. Threads
    that share one take turns. Offsets and line numbers count from 0 within the block.
    """

    def __new__(
        cls,
        source: int | _Bytes | Callable[[int, int], _Bytes],
        offset: int,
        body_size: int,
        text_size: int,
        text_crc: int,
        /,
    ) -> BlockIndex: ...
    def find(self, needle: _Needle, max_branches: int = 64, /) -> list[_Rows]:
        """Backward search: the disjoint, non-empty row ranges where the needle occurs.

        A literal gives at most one range, which is exact. If alternatives would need more
        than `max_branches` ranges, the search stops early and returns those of the needle's
        tail: every occurrence still overlaps one of them. No alternative may be empty.
        """

    def locate(self, rows: Sequence[_Rows], /) -> list[int]:
        """The text offsets of the rows, ascending."""

    def lines(
        self, rows: Sequence[_Rows], placed: bool, max_length: int, /
    ) -> list[tuple[int, int, bytes]] | None:
        """(offset, line number, bytes with the LF) of each line in which a row starts.

        Lines come once each, in order, and are cut at the ends of the block. Unless `placed`,
        offset and number may both be -1, which saves the walk to a sample when there is just
        one line; they are always given for the block's first line and for an unended last
        one. None means that a line is longer than `max_length`: decode the block instead.
        """

    def extract(self, start: int, stop: int, /) -> bytes:
        """text[start:stop], by walking. Either end of the block is cheap to reach."""

    def line_start(self, line: int, /) -> int:
        """The offset that follows the block's `line`-th LF; 0 for line 0."""

    def shape(self) -> dict[str, int]:
        """What planning and `info` need; this reads only the body's head.

        Counts: runs, buckets, bucket_runs, sample_interval. Sizes, in the order of the body
        and summing to its size: head_bytes, snapshot_bytes, sample_bytes, bucket_bytes.
        Works on an unindexed body too.
        """

    def mtf_state_bytes(self) -> int:
        """The part of snapshot_bytes that holds MTF states; this reads every snapshot."""

    @property
    def bytes_read(self) -> int: ...
