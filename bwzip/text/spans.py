"""Spans: packed pairs of offsets into a text, as `kernels/_lines.pyi` describes them."""

from __future__ import annotations

from _struct import Struct

from bwzip.kernels import lines as kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

__all__ = [
    "LF",
    "SIZE",
    "batches",
    "first_start",
    "invert",
    "joined",
    "kernel",
    "last_stop",
    "pack",
    "shifted",
    "span",
    "unpack",
]

LF = ord("\n")

BATCH_SIZE = 1 << 17

_SPAN = Struct("qq")
_OFFSET = Struct("q")
SIZE = _SPAN.size


def span(start: int, stop: int) -> bytes:
    return _SPAN.pack(start, stop) if start < stop else b""


def pack(spans: Iterable[tuple[int, int]]) -> bytes:
    return b"".join([_SPAN.pack(*pair) for pair in spans])


def unpack(spans: bytes) -> Iterator[tuple[int, int]]:
    return _SPAN.iter_unpack(spans)


def first_start(spans: bytes) -> int:
    start: int = _OFFSET.unpack_from(spans)[0]
    return start


def last_stop(spans: bytes) -> int:
    stop: int = _OFFSET.unpack(spans[-_OFFSET.size :])[0]
    return stop


def invert(selected: bytes, size: int) -> bytes:
    """The other lines of a text of this size: the same offsets, with each end added or removed."""
    if not size:
        return b""
    first, last = _OFFSET.pack(0), _OFFSET.pack(size)
    selected = selected.removeprefix(first) if selected.startswith(first) else first + selected
    return selected.removesuffix(last) if selected.endswith(last) else selected + last


def batches(find: Callable[[int, int], bytes]) -> Iterator[bytes]:
    """All the matches, a few at a time. `find(start, most)` gives the next ones."""
    batch = find(0, BATCH_SIZE)
    yield batch
    while len(batch) == BATCH_SIZE * _SPAN.size:
        yield (batch := find(last_stop(batch), BATCH_SIZE))


def joined(text: bytes, lines: bytes, eol: int) -> bytes:
    """The same lines, with spans that touch made one. That is what widening by nothing does."""
    return kernel.widen(text, lines, 0, 0, 0, eol)


def shifted(spans: bytes, start: int, stop: int) -> bytes:
    """The parts of the spans from `start` to `stop`, counted from `start`."""
    from array import array
    from bisect import bisect_left, bisect_right

    edges = memoryview(spans).cast("q")
    within = edges[bisect_right(edges, start) & ~1 : bisect_left(edges, stop) + 1 & ~1]
    moved = array("q", map((-start).__add__, within))
    if moved:
        moved[0], moved[-1] = max(moved[0], 0), min(moved[-1], stop - start)
    return moved.tobytes()
