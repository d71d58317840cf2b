"""`bwzip.Searcher`: count, locate, extract and grep from Python."""

from __future__ import annotations

import os
import warnings
from operator import index
from typing import TYPE_CHECKING, Literal, Self, TypeVar, Unpack, overload

from bwzip.api import asking
from bwzip.api.asking import Options, as_bytes, takes_options
from bwzip.files.local import FileObjectSource
from bwzip.files.sources import is_url, open_source
from bwzip.inputs.descent import Descent, Target
from bwzip.machine import choose_threads
from bwzip.search.blocks.occurrences import Occurrences
from bwzip.search.planner import AUTO, Planner
from bwzip.search.sinks.hits import Hit
from bwzip.text.reading import Reading
from bwzip.text.stored import StoredText
from bwzip.threads import Turns

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from datetime import datetime, timedelta
    from io import BufferedReader

    from bwzip.api.sequences import Site
    from bwzip.container.source import Bytes, Seekable
    from bwzip.files.sources import StorageOptions

    Found = TypeVar("Found")


class Searcher:
    """Searches a .bwz file without unpacking it. Threads may share one.

    `file` is a path, a URL or a seekable binary file, which is left open. A pattern is bytes, or a
    `str` that is taken as UTF-8. An answer that would depend on damaged data raises `BWZError`.
    `storage_options` go to the fsspec file system of a URL.
    """

    def __init__(
        self,
        file: str | bytes | os.PathLike[str] | os.PathLike[bytes] | Seekable,
        *,
        threads: int | None = None,
        strategy: str = AUTO,
        storage_options: StorageOptions = None,
    ) -> None:
        choose_threads(threads, 1)  # It refuses a bad number.
        reading = Reading(Planner(strategy), threads)
        self._origin: tuple[object, ...] | None = None
        if isinstance(file, str | bytes | os.PathLike):
            name = os.fsdecode(file)
            source = open_source(name, storage_options)
            whole_name = name if is_url(name) else os.path.join(os.getcwd(), name)
            self._origin = (whole_name, threads, strategy, storage_options)
        elif hasattr(file, "read") and hasattr(file, "seek") and not hasattr(file, "encoding"):
            source = FileObjectSource(file)
        else:
            raise TypeError("a Searcher needs a path, a URL or a seekable binary file")
        try:
            self._text: StoredText | None = StoredText(source, reading)
        except BaseException:
            source.close()
            raise
        self._turns = Turns()
        if self._text.layout.damage and not self._text.damage:
            warnings.warn(f"{self._text.layout.damage} are ignored", RuntimeWarning, stacklevel=2)

    def __reduce__(self) -> tuple[object, ...]:
        """The copy opens the file again."""
        self._open()
        if self._origin is None:
            raise TypeError("only a Searcher of a path or a URL can be pickled")
        return _reopen, (type(self), *self._origin)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        text, self._text = getattr(self, "_text", None), None
        if text is not None:
            text.source.close()

    def __del__(self) -> None:
        self.close()

    @property
    def size(self) -> int:
        """The length of the text, in bytes."""
        return self._whole().size

    @property
    def line_count(self) -> int:
        """The number of lines. A last one without LF counts too."""
        from bwzip.api.numbered_lines import count_lines

        with self._turns.lock():
            return count_lines(self._open())

    def count(
        self,
        pattern: str | Bytes,
        *,
        mismatches: int = 0,
        fasta: bool = False,
        both_strands: bool = False,
    ) -> int:
        """The number of occurrences, overlapping ones too.

        Up to three `mismatches` may be substituted bytes. `fasta` searches the sequences of FASTA
        or FASTQ, in either case. `both_strands` searches the reverse complement too.
        """
        if not (mismatches or fasta or both_strands):
            return sum(count for count, _ in self._occurrences(pattern, locating=False))
        from bwzip.api import sequences

        return sequences.count(self._whole(), as_bytes(pattern), fasta, both_strands, mismatches)

    @overload
    def locate(self, pattern: str | Bytes, *, mismatches: int = 0) -> list[int]: ...

    @overload
    def locate(
        self,
        pattern: str | Bytes,
        *,
        mismatches: int = 0,
        fasta: Literal[True],
        both_strands: bool = False,
    ) -> list[Site]: ...

    @overload
    def locate(
        self,
        pattern: str | Bytes,
        *,
        mismatches: int = 0,
        fasta: bool = False,
        both_strands: Literal[True],
    ) -> list[Site]: ...

    def locate(
        self,
        pattern: str | Bytes,
        *,
        mismatches: int = 0,
        fasta: bool = False,
        both_strands: bool = False,
    ) -> list[int] | list[Site]:
        """The offsets of the occurrences that `count` counts, ascending.

        With `fasta` or `both_strands` each is a tuple: `name`, `start`, `strand`, `mismatches`.
        """
        if not (mismatches or fasta or both_strands):
            found = self._occurrences(pattern, locating=True)
            return [start for _, starts in found for start in starts]
        from bwzip.api import sequences

        sites = sequences.locate(self._whole(), as_bytes(pattern), fasta, both_strands, mismatches)
        return list(sites) if fasta or both_strands else [site.start for site in sites]

    def region(self, region: str | bytes) -> bytes:
        """The letters of NAME or NAME:FROM-TO in FASTA or FASTQ, counted from 1 and with TO."""
        from bwzip.api import sequences

        with self._turns.lock():
            return sequences.region(self._open(), region)

    def lines(self, start: int | None = None, stop: int | None = None) -> list[bytes]:
        """Lines without their LF, numbered as in a slice: from 0, or if negative from the end."""
        from bwzip.api.numbered_lines import read_lines

        with self._turns.lock():
            return read_lines(self._open(), start, stop)

    def shard(self, number: int, count: int) -> BufferedReader:
        """One of `count` parts of the text, numbered from 0, as a binary file of whole lines.

        The parts are of about equal size, and join to the text. The Searcher must stay open.
        """
        from bwzip.api.shards import open_shard

        return open_shard(self._whole(), number, count, self._open)

    def extract(self, start: int = 0, stop: int | None = None) -> bytes:
        """Bytes `start` up to `stop`, or to the end of the text if that comes first."""
        start, stop = index(start), None if stop is None else index(stop)
        if start < 0 or (stop is not None and stop < 0):
            raise ValueError("offsets must not be negative")
        with self._turns.lock():
            return b"".join(self._open().portions(start, stop))

    @takes_options
    def grep(self, pattern: str | Bytes, **options: Unpack[Options]) -> Iterator[Hit]:
        """The lines that match a Perl-style pattern, or a `fixed` string, in order.

        Each has `line_number` (from 1), `offset` (of its start) and `line` (bytes, without the LF).
        A line must also match `all_of`, match `none_of` nowhere, pass the tests of its fields in
        `where`, and have a time from `since` up to `until`. Of those, only the `last` few are
        given. A bad argument raises `ValueError` at once.
        """
        found = asking.hits(asking.request_of(pattern, **options), *self._input())
        return self._while_open(hit for _, hit in found)

    @takes_options
    def records(
        self, pattern: str | Bytes, *, start: str | Bytes | None = None, **options: Unpack[Options]
    ) -> Iterator[list[Hit]]:
        """As `grep`, for whole records. One starts at each timestamp, or match of `start`."""
        request = asking.request_of_records(pattern, start, **options)
        return self._while_open(asking.records(request, *self._input()))

    @takes_options
    def top(
        self, pattern: str | Bytes, limit: int | None = 20, **options: Unpack[Options]
    ) -> list[tuple[bytes, int]]:
        """The commonest matches, with their counts. A `limit` of 0 or None gives all of them."""
        from bwzip.search.sinks.top import Top

        if limit is not None and index(limit) < 0:
            raise ValueError("the limit must not be negative")
        if options.get("invert"):
            raise ValueError("the lines of an inverted search hold no matches to count")
        sink = Top(asking.request_of(pattern, **options), asking.NO_OUTPUT, limit)
        asking.fill(sink, *self._input())
        return sink.rows()

    @takes_options
    def count_by(
        self,
        fields: str | bytes | Iterable[str | bytes],
        pattern: str | Bytes = "",
        *,
        limit: int | None = None,
        **options: Unpack[Options],
    ) -> list[tuple[bytes | tuple[bytes, ...], int]]:
        """The values of a field in the lines that `grep` would give, with counts, commonest first.

        Several fields, as a list or parted by commas, give tuples of values. A missing value is
        empty. If no line has some field, that raises `ValueError`.
        """
        from bwzip.api.grouping import count_by_sink

        sink = count_by_sink(fields, asking.request_of(pattern, **options), limit)
        asking.fill(sink, *self._input())
        return sink.rows()

    @takes_options
    def histogram(
        self, pattern: str | Bytes = "", step: str | timedelta = "auto", **options: Unpack[Options]
    ) -> list[tuple[datetime, int]]:
        """The start of each interval, with how many lines `grep` would give in it.

        `step` is such as "30s", "5m", "1h" or "1d", or "auto" for at most 60 intervals. They follow
        the local clock, from the first that has a line to the last.
        """
        from bwzip.api import histograms

        sink = histograms.histogram_sink(asking.request_of(pattern, **options), step)
        asking.fill(sink, *self._input())
        return histograms.rows_of(sink)

    def _input(self) -> tuple[Target, Descent]:
        """Each search has a text of its own, since a text serves one thread at a time."""
        with self._turns.lock():
            text = self._open()
            own = StoredText(text.source, text.reading, text.past_tears().layout)
        return Target("", text=own), Descent(text.reading)

    def _while_open(self, found: Iterator[Found]) -> Iterator[Found]:
        self._open()
        for each in found:
            yield each
            self._open()

    def _occurrences(
        self, pattern: str | Bytes, locating: bool
    ) -> Iterator[tuple[int, Sequence[int]]]:
        text = self._whole()
        search = Occurrences(as_bytes(pattern), locating)
        return search.in_blocks(text.blocks(), text.threads, text.breadth)

    def _open(self) -> StoredText:
        if self._text is None:
            raise ValueError("the Searcher is closed")
        return self._text

    def _whole(self) -> StoredText:
        text = self._open()
        if text.damage:
            raise text.damage
        return text


def _reopen(
    kind: type[Searcher], name: str, threads: int | None, strategy: str, options: StorageOptions
) -> Searcher:
    return kind(name, threads=threads, strategy=strategy, storage_options=options)
