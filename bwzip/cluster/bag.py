"""The lines of .bwz files as a Dask bag. A line belongs to the partition in which it starts."""

from __future__ import annotations

import codecs
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from glob import glob
from typing import TYPE_CHECKING, Any

from bwzip.cluster.location import Location
from bwzip.cluster.tasks import require
from bwzip.container import frames
from bwzip.container.blocks import BlockCoder
from bwzip.container.layout import Entry, read_layout
from bwzip.container.settings import MIB
from bwzip.errors import BWZError
from bwzip.files import sources

if TYPE_CHECKING:
    from dask.bag import Bag

    from bwzip.files.sources import StorageOptions

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class _Partition:
    """`following` are the blocks after its own, as far as its last line reaches."""

    location: Location
    blocks: Sequence[Entry]
    following: Sequence[Entry] = ()
    starts_mid_line: bool = False


def read_text(
    path: Path | Iterable[Path],
    *,
    encoding: str | None = "utf-8",
    errors: str = "strict",
    newline: str | None = None,
    partition_size: int = 64 * MIB,
    storage_options: StorageOptions = None,
) -> Bag:
    """A bag of the lines of one file or several, with their ends, as `open` would give them.

    A path may be a glob. A partition is a run of blocks with up to `partition_size` bytes of text,
    or one block if that is larger. With `encoding=None` the lines are bytes.
    """
    bag = require("dask.bag")
    if partition_size < 1:
        raise ValueError("partition_size must be positive")
    if encoding is not None:
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # Bad values are refused now.
    size = partition_size if _ends_lines_with_lf(encoding) else None
    partitions = [
        partition
        for name in _names(path, storage_options)
        for partition in _partitions(Location.of(name, storage_options), size)
    ]
    read = partial(_read_lines, encoding=encoding, errors=errors, newline=newline)
    lines: Bag = bag.from_sequence(partitions, partition_size=1).map(read).flatten()
    return lines


def _names(path: Path | Iterable[Path], storage_options: StorageOptions) -> Iterator[str]:
    for each in [path] if isinstance(path, str | os.PathLike) else path:
        name = os.fspath(each)
        if sources.is_url(name):
            yield from sources.expand(name, storage_options)
        elif os.path.lexists(name):
            yield name
        else:
            yield from sorted(filter(os.path.isfile, glob(name, recursive=True))) or [name]


def _ends_lines_with_lf(encoding: str | None) -> bool:
    """Where it does not, as in UTF-16, an LF byte is no place to cut."""
    return encoding is None or b"a\n".decode(encoding, "replace") == "a\n"


def _partitions(location: Location, size: int | None) -> Iterator[_Partition]:
    blocks = _read_blocks(location)
    first = 0
    while first < len(blocks):
        stop, start = first + 1, blocks[first].text_offset
        while stop < len(blocks) and (size is None or _end_of(blocks[stop]) - start <= size):
            stop += 1
        starts_mid_line = first > 0 and _ends_mid_line(blocks[first - 1])
        own, first = blocks[first:stop], stop
        if starts_mid_line and not any(entry.facts.newlines for entry in own):
            continue  # All of it lies within a line that began earlier.
        if _ends_mid_line(own[-1]):
            while stop < len(blocks) and (stop == first or not blocks[stop - 1].facts.newlines):
                stop += 1
        yield _Partition(location, own, blocks[first:stop], starts_mid_line)


def _read_blocks(location: Location) -> list[Entry]:
    with location.open() as source, _naming(location):
        layout = read_layout(source)
        if layout.loss:
            raise layout.loss
        if layout.damage:
            warnings.warn(f"{location.shown}: {layout.damage} were ignored", RuntimeWarning, 4)
    if lost := sum(e.facts.text_size for e in layout.blocks if e.facts.kind == frames.GAP):
        warnings.warn(f"{location.shown}: {lost} lost bytes read as filler", RuntimeWarning, 4)
    return layout.blocks


def _read_lines(
    partition: _Partition, encoding: str | None, errors: str, newline: str | None
) -> list[Any]:
    coder, text = BlockCoder(), io.BytesIO()
    with partition.location.open() as source, _naming(partition.location):
        for entry in partition.blocks:
            text.write(coder.decode(entry.read(source)))
        for entry in partition.following:
            text.writelines(coder.decode(entry.read(source)).partition(b"\n")[:2])
    text.seek(0)
    if partition.starts_mid_line:
        text.readline()
    if encoding is None:
        return text.readlines()
    if partition.blocks[0].text_offset and codecs.lookup(encoding).name == "utf-8-sig":
        encoding = "utf-8"  # Only the file's first character can be a byte-order mark.
    return io.TextIOWrapper(text, encoding, errors, newline).readlines()


@contextmanager
def _naming(location: Location) -> Iterator[None]:
    """A bag may hold many files, so damage must say whose it is."""
    try:
        yield
    except BWZError as error:
        raise type(error)(f"{location.shown}: {error}") from None


def _end_of(entry: Entry) -> int:
    return entry.text_offset + entry.facts.text_size


def _ends_mid_line(entry: Entry) -> bool:
    return bool(entry.facts.flags & frames.ENDS_MID_LINE)
