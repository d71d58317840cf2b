"""grep and count on a cluster.

A task is a file's name and a range of its blocks. Its worker runs the ordinary search on the lines
that start there, or the occurrences that end there, and sends back only what it found. The client
takes that where a local search would have put it, so printing, limits and context stay the same.
"""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from bwzip.api import asking
from bwzip.api.asking import Options, as_bytes, takes_options
from bwzip.cluster.location import Location, version_of
from bwzip.cluster.tasks import TASKS_PER_THREAD, Cluster
from bwzip.cluster.trimming import trim
from bwzip.container import frames
from bwzip.container.layout import Layout, read_layout
from bwzip.container.settings import MIB
from bwzip.errors import BWZError
from bwzip.inputs.descent import Descent, Target
from bwzip.search.blocks.occurrences import Occurrences
from bwzip.search.blocks.window import find_lines
from bwzip.search.planner import Planner
from bwzip.text.chunks import Chunk
from bwzip.text.reading import Reading
from bwzip.text.stored import StoredText

if TYPE_CHECKING:
    from datetime import datetime, timedelta

    from bwzip.cluster.tasks import Scheduler
    from bwzip.container.source import Bytes
    from bwzip.files.sources import StorageOptions
    from bwzip.search.blocks.lines import Chunks, Complain, LineSearch
    from bwzip.search.sinks.hits import Hit

# The most text in a task, all of which it may select. Asking indexes is mostly waiting, which many
# blocks do together; a search without needles decodes every block, and often selects much.
_INDEXED_TASK_SIZE = 512 * MIB
_SCANNING_TASK_SIZE = 64 * MIB

# On a worker: the layout that was read last, as the next task is likely to need the same.
_recent_layout: tuple[object, Layout] | None = None


@takes_options
def grep(
    path: str | os.PathLike[str],
    pattern: str | Bytes,
    *,
    client: Scheduler = None,
    storage_options: StorageOptions = None,
    **options: Unpack[Options],
) -> Iterator[Hit]:
    """What `Searcher(path).grep(pattern, ...)` gives, in order, as the workers find it."""
    request = asking.request_of(pattern, **options)

    def hits() -> Iterator[Hit]:
        with _spread(path, client, storage_options) as (text, workers):
            descent = Descent(text.reading, workers=workers)
            yield from (hit for _, hit in asking.hits(request, Target("", text=text), descent))

    return hits()


@takes_options
def count_by(
    path: str | os.PathLike[str],
    fields: str | bytes | Iterable[str | bytes],
    pattern: str | Bytes = "",
    *,
    limit: int | None = None,
    client: Scheduler = None,
    storage_options: StorageOptions = None,
    **options: Unpack[Options],
) -> list[tuple[bytes | tuple[bytes, ...], int]]:
    """What `Searcher(path).count_by(fields, ...)` gives. The workers select the lines."""
    from bwzip.api.grouping import count_by_sink

    sink = count_by_sink(fields, asking.request_of(pattern, **options), limit)
    with _spread(path, client, storage_options) as (text, workers):
        asking.fill(sink, Target("", text=text), Descent(text.reading, workers=workers))
    return sink.rows()


@takes_options
def histogram(
    path: str | os.PathLike[str],
    pattern: str | Bytes = "",
    step: str | timedelta = "auto",
    *,
    client: Scheduler = None,
    storage_options: StorageOptions = None,
    **options: Unpack[Options],
) -> list[tuple[datetime, int]]:
    """What `Searcher(path).histogram(pattern, ...)` gives. The workers find the lines."""
    from bwzip.api import histograms

    sink = histograms.histogram_sink(asking.request_of(pattern, **options), step)
    with _spread(path, client, storage_options) as (text, workers):
        asking.fill(sink, Target("", text=text), Descent(text.reading, workers=workers))
    return histograms.rows_of(sink)


def count(
    path: str | os.PathLike[str],
    pattern: str | Bytes,
    *,
    client: Scheduler = None,
    storage_options: StorageOptions = None,
) -> int:
    """What `Searcher(path).count(pattern)` gives."""
    string = as_bytes(pattern)
    if not string:
        raise ValueError("the pattern is empty")
    with _spread(path, client, storage_options) as (text, workers):
        return workers.count(text, string)


@contextmanager
def _spread(
    path: str | os.PathLike[str], scheduler: Scheduler, storage_options: StorageOptions
) -> Iterator[tuple[StoredText, Workers]]:
    location, reading = Location.of(path, storage_options), Reading(Planner())
    with closing(Workers(scheduler, storage_options)) as workers, location.open() as source:
        text = StoredText(source, reading, name=location.name)
        if text.layout.damage and not text.damage:
            warnings.warn(f"{text.layout.damage} are ignored", RuntimeWarning, stacklevel=4)
        yield text, workers


@dataclass(frozen=True)
class _Task:
    """Some `blocks` of the file whose layout has this `digest`."""

    location: Location
    digest: bytes
    blocks: range
    strategy: str
    memory: int | None


class Workers:
    """A cluster as a search uses it."""

    def __init__(self, scheduler: Scheduler, storage_options: StorageOptions = None) -> None:
        self._cluster = Cluster(scheduler)
        self._storage_options = storage_options

    def close(self) -> None:
        self._cluster.close()

    def find_lines(
        self, text: StoredText, search: LineSearch, blocks: range, complain: Complain
    ) -> Chunks:
        size = _INDEXED_TASK_SIZE if search.query.clauses else _SCANNING_TASK_SIZE
        last_complaint = None
        with closing(self._map(text, blocks, size, _find_lines, search, text.damage)) as parts:
            for events, failure in parts:
                for event in events:
                    if isinstance(event, Chunk):
                        yield event
                    elif event.args != last_complaint:  # Two tasks may meet one damaged block.
                        last_complaint = event.args
                        complain(event)
                if failure:
                    raise failure
        if text.damage and blocks.stop == len(text.layout.blocks):
            raise text.damage

    def count(self, text: StoredText, string: bytes) -> int:
        if text.damage:
            raise text.damage
        return sum(
            self._map(text, range(len(text.layout.blocks)), _INDEXED_TASK_SIZE, _count, string)
        )

    def _map(
        self,
        text: StoredText,
        blocks: range,
        most_text: int,
        work: Callable[..., Any],
        *arguments: Any,
    ) -> Generator[Any, None, None]:
        assert text.name is not None
        location, reading = Location.of(text.name, self._storage_options), text.reading
        digest = _digest(text.layout)
        fair_share = len(blocks) // (TASKS_PER_THREAD * self._cluster.threads())
        step = max(min(fair_share, most_text * len(text.layout.blocks) // max(text.size, 1)), 1)
        tasks = (
            _Task(
                location,
                digest,
                blocks[at : at + step],
                reading.planner.strategy,
                reading.memory,
            )
            for at in range(0, len(blocks), step)
        )
        calls = ((task, work, *arguments) for task in tasks)
        with closing(self._cluster.map(_search, calls)) as results:
            for result, totals in results:
                reading.add(totals)
                yield result


def _digest(layout: Layout) -> bytes:
    places = (b"%d%b" % (entry.body_offset, entry.facts.pack()) for entry in layout.blocks)
    return hashlib.sha256(b"".join(places)).digest()


def _search(
    task: _Task, work: Callable[..., Any], *arguments: Any
) -> tuple[Any, tuple[int, int, int, int]]:
    """The result of the work, and its totals."""
    global _recent_layout
    reading = Reading(Planner(task.strategy), 1, task.memory)
    with task.location.open() as source:
        key, recent = (task.digest, version_of(source)), _recent_layout
        if recent is None or recent[0] != key:
            recent = (key, read_layout(source, resume=True))
            if _digest(recent[1]) != task.digest:
                raise task.location.changed()
            _recent_layout = recent
        text = StoredText(source, reading, recent[1])
        reading.bytes_read = 0  # The client has counted the directory.
        result = work(text, task.blocks, *arguments)
        text.release()
    return result, reading.totals


def _find_lines(
    text: StoredText, blocks: range, search: LineSearch, damage: BWZError | None
) -> tuple[list[Chunk | OSError], OSError | None]:
    """Lines and complaints in the order that they were met, and the error that ended them."""
    text.damage = damage
    events: list[Chunk | OSError] = []
    try:
        with closing(find_lines(text, search, blocks, events.append)) as chunks:
            for chunk in chunks:
                events += trim(chunk, search.needs)
                if search.needs.any_line and chunk.selected:
                    break
    except BWZError as error:
        return events, error
    return events, None


def _count(text: StoredText, blocks: range, string: bytes) -> int:
    entries, first, stop = text.layout.blocks, blocks.start, blocks.stop
    start = entries[first].text_offset
    earliest = max(start - len(string) + 1, 0)
    if not (b"\n" in string[:-1] or next(text.blocks(first)).starts_mid_line):
        earliest = start
    for entry in entries[text.layout.block_at(earliest) : first]:
        if entry.facts.kind == frames.GAP:  # No occurrence lies in or across lost text.
            earliest = entry.text_offset + entry.facts.text_size
    before = text.extract(earliest, start)
    search = Occurrences(string, locating=False)
    found = search.in_blocks(text.blocks(first, stop), text.threads, text.breadth, before)
    return sum(count for count, _ in found)
