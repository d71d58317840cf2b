"""Writes .bz2 on many threads: a stream for each block, which bzip2 reads as one file."""

from __future__ import annotations

import bz2
from collections.abc import Callable, Iterator
from contextlib import closing

from bwzip.container.source import read_fully
from bwzip.machine import check_memory, choose_threads
from bwzip.threads import ordered_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.source import Readable

DEFAULT_LEVEL = 9

_LEVEL_SIZE = 100_000
# bzip2 fills a block to 19 bytes short of its size, and its first run-length step can grow the
# text. Without room for that, each stream would end in a second, tiny block with its own tables.
_FILL = 0.98


def write_bz2(
    file: Readable,
    write: Callable[[bytes], object],
    level: int,
    threads: int | None,
    memory: int | None,
    progress: Callable[[int, int], object],
) -> None:
    """Compress all of ``file``. ``progress(text bytes, written bytes)`` follows each stream."""
    block_size = level * _LEVEL_SIZE
    check_memory(block_size, memory)

    def encode(text: bytes) -> tuple[int, bytes]:
        return len(text), bz2.compress(text, level)

    texts = _cut(file, int(block_size * _FILL))
    text_size = packed_size = 0
    with closing(ordered_map(encode, texts, choose_threads(threads, block_size, memory))) as coded:
        for size, stream in coded:
            write(stream)
            text_size += size
            packed_size += len(stream)
            progress(text_size, packed_size)


def _cut(file: Readable, size: int) -> Iterator[bytes]:
    text = read_fully(file, size)
    yield text  # No text at all still needs a stream.
    while len(text) == size and (text := read_fully(file, size)):
        yield text
