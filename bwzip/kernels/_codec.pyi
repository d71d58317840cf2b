"""The block codec. Every call that does real work releases the GIL.

A body is the coded form of one block of text. Coder 1 sorts the text as a whole, and coder 2 line
by line; both use Huffman codes. Coders 3 and 4 are the same with the strong coder.
Damage raises `bwzip.errors.BWZError`.
"""

from collections.abc import Callable, Sequence
from mmap import mmap
from typing import TypeAlias, final

_Bytes: TypeAlias = bytes | bytearray | memoryview | mmap

# Rows first..stop-1 of the sorted block. Each row is one occurrence.
_Rows: TypeAlias = tuple[int, int]

# A literal, or the alternatives for each position: [[b"a", b"A"], [b"\xc3\xa9", b"\xc3\x89"]].
_Needle: TypeAlias = bytes | Sequence[Sequence[bytes]]

def crc32c(data: _Bytes, crc: int = 0, /) -> int:
    """The CRC-32C of `data`, continued from `crc`."""

def survey(text: _Bytes, /) -> tuple[int, int, int, int]:
    """(CRC-32C, text flags, number of LF bytes, offset of the first NUL or -1)."""

def suits_line_order(text: _Bytes, favours_search: bool = False, /) -> bool:
    """A guess, made without sorting the text.

    With `favours_search`, a large text may pay about 0.5% of its size for line order.
    """

def mask(data: _Bytes, key: int, /) -> bytes:
    """`data` XORed with the four little-endian bytes of `key`, repeated."""

def tune_allocator() -> None:
    """Have glibc give back freed blocks and reuse smaller buffers, for the whole process."""

@final
class Workspace:
    """Memory that is kept from one block to the next. One call uses it at a time."""

    @classmethod
    def forcing_words(cls, delimiters: bytes, /) -> Workspace:
        """For tests: sorts and restores by words with these ASCII delimiters, even a tiny text."""

    def went_by_words(self) -> bool:
        """Whether the last sort or inverse did. The reference has neither method."""

def sort(
    text: _Bytes, text_crc: int, workspace: Workspace, coder: int = 1, threads: int = 1, /
) -> bool:
    """Do most of the work of the workspace's next `encode` now. False if the text is noise."""

def encode(
    text: _Bytes,
    text_crc: int,
    indexed: bool,
    workspace: Workspace,
    bucket_runs: int = 0,
    sample_interval: int = 0,
    coder: int = 1,
    threads: int = 1,
    /,
) -> bytes | None:
    """The body for `text`, or None if the text is incompressible.

    `bucket_runs` and `sample_interval` come from a size budget unless given. Tests give them, to
    reach every boundary with little text, and then always get a body. Here and in `sort`, the
    spare ones of `threads` share some passes. The body does not depend on them.

    After a strong coder, the workspace's next `encode` of that text in that order reuses the sort.
    """

def decode(
    body: _Bytes,
    text_size: int,
    text_crc: int,
    workspace: Workspace,
    audit: bool = False,
    threads: int = 1,
    coder: int = 1,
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

    The methods that take `max_steps` walk through the block, and return None if that many steps
    are not enough.
    """

    def __new__(
        cls,
        source: int | _Bytes | Callable[[int, int], _Bytes],
        offset: int,
        body_size: int,
        text_size: int,
        text_crc: int,
        coder: int = 1,
        /,
    ) -> BlockIndex: ...
    def find(self, needle: _Needle, max_branches: int = 64, /) -> list[_Rows]:
        """The disjoint, non-empty row ranges where the needle occurs.

        A literal gives at most one range, which is exact. If alternatives would need more
        than `max_branches` ranges, the search stops early and returns those of a part of the
        needle: every occurrence still overlaps one of them. No alternative may be empty. In line
        order nothing that holds an LF is found.
        """

    def find_wrapped(
        self,
        max_ranks: int,
        letters: bytes,
        loose_bits: bytes,
        mismatches: int,
        crosses_lines: bool,
        /,
    ) -> list[_Rows] | None:
        """Rows that lead to the letters, with up to so many of them substituted.

        Spaces, tabs and CRs may stand between the letters, and LFs if `crosses_lines`. A byte
        matches a letter if they differ in its loose bits alone. Every occurrence holds the offset
        that `locate` gives for one of the rows, as a match of size 1. Other rows may be given too.
        None if `max_ranks` ranks are not enough.
        """

    def count_at_edges(self, string: bytes, /) -> int:
        """The occurrences of a string whose first and last byte may be LF, in either order.

        In line order a last line that lacks its LF is taken to have one.
        """

    def landmark(self, offset: int, /) -> tuple[int, int]:
        """The offset of the last sample at or before this one, and the LFs before that sample."""

    def locate(
        self, workspace: Workspace, max_steps: int, rows: Sequence[_Rows], match_size: int, /
    ) -> list[int] | None:
        """The ascending offsets at which the rows' occurrences start."""

    def lines(
        self,
        workspace: Workspace,
        max_steps: int,
        rows: Sequence[_Rows],
        detail: int,
        before: int = 0,
        after: int = 0,
        skip: int = 0,
        line: int = 0,
        offset: int = 0,
        /,
    ) -> tuple[bytes, bytes] | None:
        """The lines that hold the rows, once each and with their context, and their places.

        `detail` says what must be known: 0 nothing, 1 their order, 2 their numbers too, 3 their
        offsets too. Context needs 2. From 2 on the places are those of a `Chunk`, for a block
        that follows `line` lines and `offset` bytes. An offset that is not known is -1.

        The first `skip` bytes of the block are left out, or with -1 its first line. So is a last
        line without LF.
        """

    def count_lines(
        self, workspace: Workspace, max_steps: int, rows: Sequence[_Rows], without_first: bool, /
    ) -> int | None:
        """How many lines that end in the block hold one of the rows."""

    def continuations(
        self,
        workspace: Workspace,
        max_steps: int,
        rows: Sequence[_Rows],
        size: int,
        allowed: bytes,
        /,
    ) -> bytes | None:
        """A line for each occurrence of a string of `size` bytes, in any order, with what follows
        it.

        That is the bytes that have a 1 in `allowed` and two more, or as many as its line has.
        """

    def branches(
        self, workspace: Workspace, max_steps: int, rows: Sequence[_Rows], automaton: bytes, /
    ) -> tuple[bytes, bytes, bytes] | None:
        """The distinct texts that follow the rows, as an automaton reads them. None in text order.

        The automaton has 256 next states for each of up to 64 states, and starts in state 0. A
        text ends before the byte that leads to 72, is set aside at 73, and is dropped at 74 or
        more; LF must lead to one of these. The results are a line for each text, its rows, and
        the rows that were set aside, as native pairs of 32-bit integers. Every line that has a
        text holds one of its rows. A text may be listed twice. The reference always gives None.
        """

    def json_values(
        self, workspace: Workspace, max_steps: int, keys: tuple[bytes, ...], /
    ) -> tuple[bytes, bytes] | None:
        """A line for each value of one key, as written, and how many lines have it, packed as
        native 32-bit integers. For 2 to 8 distinct keys, a line is an object such as
        `{"0":"a","1":7}`, for each combination of their values. A line may be listed twice.

        None unless the block is in line order, and each line is proved to be one sound JSON
        object, with no object inside it and no such key twice. The reference always gives None.
        """

    def extract(
        self, workspace: Workspace, max_steps: int, start: int, stop: int, /
    ) -> bytes | None:
        """text[start:stop]."""

    def line_start(self, workspace: Workspace, max_steps: int, line: int, /) -> int | None:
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
