"""Spans: packed pairs of offsets into a text, as `kernels/_lines.pyi` describes them."""

from __future__ import annotations

from struct import Struct

from bwzip.kernels import lines as kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

__all__ = [
    "LF",
    "batches",
    "first_start",
    "invert",
    "kernel",
    "last_stop",
    "pack",
    "span",
    "unpack",
]

LF = ord("\n")

BATCH_SIZE = 1 << 17

_SPAN = Struct("qq")
_OFFSET = Struct("q")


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
    first, last = _OFFSET.pack(0), _OFFSET.pack(size)
    selected = selected.removeprefix(first) if selected.startswith(first) else first + selected
    return selected.removesuffix(last) if selected.endswith(last) else selected + last


def batches(find: Callable[[int, int], bytes]) -> Iterator[bytes]:
    """All the matches, a few at a time. `find(start, most)` gives the next ones."""
    batch = find(0, BATCH_SIZE)
    yield batch
    while len(batch) == BATCH_SIZE * _SPAN.size:
        yield (batch := find(last_stop(batch), BATCH_SIZE))
