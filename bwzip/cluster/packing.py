"""Compresses one file on many workers, into the bytes that a local run would give.

Cuts depend on the text alone, so each worker finds its own. Bodies know nothing of their place,
so the client only puts them in envelopes.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from contextlib import closing
from itertools import pairwise
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from bwzip.cluster.location import Location, version_of
from bwzip.cluster.tasks import Cluster
from bwzip.container import cuts, frames
from bwzip.container.blocks import Block, BlockCoder
from bwzip.container.settings import DEFAULT_LEVEL, MIB, Settings
from bwzip.container.writer import FrameWriter
from bwzip.files import replace, sources

if TYPE_CHECKING:
    from bwzip.cluster.tasks import Scheduler
    from bwzip.files.sources import StorageOptions

# Small blocks are grouped into tasks of this much text, beside which Dask's overhead is slight.
TASK_SIZE = 8 * MIB

# A worker keeps the sort's memory this long after a task, for the next one: touching fresh memory
# would add a tenth to each.
_WARM_SECONDS = 2
_warm: WeakValueDictionary[str, BlockCoder] = WeakValueDictionary()


def compress(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    compresslevel: int = DEFAULT_LEVEL,
    *,
    block_size: int | None = None,
    index: bool = True,
    order: str = "auto",
    extreme: bool = False,
    overwrite: bool = False,
    client: Scheduler = None,
    storage_options: StorageOptions = None,
) -> str:
    """Compress the file at `path` into a local one, by default `path` + ".bwz"; return its name.

    The output appears whole or not at all. The settings are those of `bwzip.compress`.
    """
    name = os.fspath(path)
    settings = Settings(compresslevel, block_size, index, order, extreme)
    target = name + ".bwz" if output is None else os.fspath(output)
    if sources.is_url(target):
        raise ValueError("the output must be a local file")
    status = None if sources.is_url(name) else os.stat(name)
    with replace.publish(target, overwrite=overwrite, source=status, like=status) as file:
        write_stream(client, name, file.write, settings, storage_options=storage_options)
    return target


def write_stream(
    scheduler: Scheduler,
    name: str,
    write: Callable[[bytes], object],
    settings: Settings,
    *,
    progress: Callable[[int, int], object] | None = None,
    storage_options: StorageOptions = None,
) -> None:
    """`progress` gets the bytes of text and of output so far. A failure leaves no end marker."""
    location = Location.of(name, storage_options)
    with location.open() as source:
        size, version = source.size, version_of(source)
    stride = cuts.stride_size(settings.block_size)
    step = stride * max(TASK_SIZE // stride, 1)
    tasks = (
        (location, version, settings, start, min(start + step, size))
        for start in range(0, size, step)
    )
    writer = FrameWriter(write, frames.Header(settings.block_size))
    with closing(Cluster(scheduler)) as cluster, closing(cluster.map(_compress, tasks)) as parts:
        for blocks in parts:
            for block in blocks:
                block.check_body()
                writer.add(block)
            if progress:
                progress(writer.totals.text_size, writer.totals.position)
    writer.finish()
    if progress:
        progress(size, writer.totals.end().stream_size)


def _compress(
    location: Location, version: object, settings: Settings, start: int, stop: int
) -> list[Block]:
    """The blocks between the cuts that belong to two multiples of the stride, or the file's end."""
    window = cuts.window_size(settings.block_size)
    first = max(start - window, 0)
    with location.open() as source:
        text = memoryview(source.read(first, stop - first))
        if version_of(source) != version or len(text) < stop - first:
            raise location.changed()

    def cut(multiple: int) -> int:
        at = multiple - first
        return at - cuts.carried_size(text[at - window : at]) if 0 < multiple < source.size else at

    multiples = [*range(start, stop, cuts.stride_size(settings.block_size)), stop]
    coder = _warm.setdefault("coder", BlockCoder())
    blocks = [coder.encode(text[low:high], settings) for low, high in pairwise(map(cut, multiples))]
    keeper = threading.Timer(_WARM_SECONDS, lambda: coder)
    keeper.daemon = True
    keeper.start()
    return blocks
