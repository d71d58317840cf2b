"""A superbucket's snapshot: what lets a search decode one of its buckets and no other."""

from dataclasses import dataclass

from bwzip.errors import BWZError
from bwzip.reference.bits import BitReader, BitWriter, in_range, width
from bwzip.reference.head import Head

_SIZE_ORDER = 10


@dataclass(frozen=True)
class Summary:
    """A bucket's MTF state, how often each of those bytes occurs in it, and its piece's size.

    The last bucket of a superbucket stores no size, and counts only under the strong coder.
    """

    state: bytes
    counts: list[int]
    size: int


@dataclass(frozen=True)
class Snapshot:
    """How often each of the 256 bytes occurs before the superbucket, and its buckets."""

    before: list[int]
    buckets: list[Summary]


def write_snapshot(head: Head, superbucket: int, snapshot: Snapshot) -> bytes:
    writer = BitWriter()
    for byte in head.alphabet if superbucket else ():
        writer.bits(snapshot.before[byte], width(head.totals[byte]))
    for summary in snapshot.buckets[:-1]:
        _write_state(writer, head, summary.state)
        _write_counts(writer, head, summary)
        writer.number(summary.size - 1, _SIZE_ORDER)
    _write_state(writer, head, snapshot.buckets[-1].state)
    if head.scores is not None:
        _write_counts(writer, head, snapshot.buckets[-1])
    return writer.finish()


def read_snapshot(head: Head, superbucket: int, content: bytes) -> Snapshot:
    reader = BitReader(content)
    before = [0] * 256
    for byte in head.alphabet if superbucket else ():
        before[byte] = reader.bits(width(head.totals[byte]))

    positions_left, _, bytes_left = head.extents[superbucket]
    buckets = []
    for _ in head.buckets_of(superbucket)[:-1]:
        state = _read_state(reader, head)
        counts = _read_counts(reader, head, state)
        size = reader.number(_SIZE_ORDER) + 1
        positions_left -= in_range(sum(counts), 1, positions_left - 1, "a bucket's length")
        bytes_left -= in_range(size, 1, bytes_left - 1, "a bucket's size")
        buckets.append(Summary(state, counts, size))
    state, counts = _read_state(reader, head), []
    if head.scores is not None:
        counts = _read_counts(reader, head, state)
        in_range(sum(counts), positions_left, positions_left, "a bucket's length")
    buckets.append(Summary(state, counts, bytes_left))
    reader.finish()
    return Snapshot(before, buckets)


def state_bits(head: Head, state: bytes) -> int:
    """The room that a state takes in its snapshot."""
    writer = BitWriter()
    _write_state(writer, head, state)
    return len(writer)


def _write_state(writer: BitWriter, head: Head, state: bytes) -> None:
    writer.bits(len(state) - 1, width(len(head.alphabet) - 1))
    for byte in state:
        writer.number(head.alphabet.index(byte), _index_order(head))


def _read_state(reader: BitReader, head: Head) -> bytes:
    last = len(head.alphabet) - 1
    state = bytes(
        head.alphabet[in_range(reader.number(_index_order(head)), 0, last, "a byte of a state")]
        for _ in range(reader.bits(width(last)) + 1)
    )
    if len(set(state)) < len(state):
        raise BWZError("damaged block: a state holds a byte twice")
    return state


def _write_counts(writer: BitWriter, head: Head, summary: Summary) -> None:
    for byte, count in zip(summary.state, summary.counts, strict=True):
        writer.number(count - 1, _count_order(head, byte))


def _read_counts(reader: BitReader, head: Head, state: bytes) -> list[int]:
    return [reader.number(_count_order(head, byte)) + 1 for byte in state]


def _index_order(head: Head) -> int:
    return min(width(len(head.alphabet) // 8), 4)


def _count_order(head: Head, byte: int) -> int:
    return width(head.totals[byte] // head.buckets // 16)
