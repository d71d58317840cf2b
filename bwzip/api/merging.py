"""`bwzip.merge`: the lines of several files in one order of time."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple, Unpack

from bwzip.api import asking
from bwzip.api.asking import Options, takes_options
from bwzip.api.merged_inputs import Merging
from bwzip.inputs.descent import Descent
from bwzip.inputs.targets import RECURSE, Listing
from bwzip.kernels.stamps import SECOND
from bwzip.search.needs import Needs
from bwzip.search.planner import Planner
from bwzip.search.sinks.base import Intake, Sink
from bwzip.search.sinks.hits import each_hit
from bwzip.search.times.intervals import Intervals
from bwzip.text.reading import Reading

if TYPE_CHECKING:
    from bwzip.container.source import Bytes
    from bwzip.files.sources import StorageOptions
    from bwzip.search.haystacks import Fault, Haystack
    from bwzip.search.request import Request
    from bwzip.text.chunks import Chunk

    Path = str | os.PathLike[str]


class MergedHit(NamedTuple):
    """A line as in `Hit`, with its file and its time. A member's file is `ARCHIVE:MEMBER`."""

    file: str
    time: datetime
    line_number: int
    offset: int
    line: bytes


@takes_options
def merge(
    paths: Iterable[Path] | Path,
    pattern: str | Bytes = "",
    *,
    threads: int | None = None,
    storage_options: StorageOptions = None,
    **options: Unpack[Options],
) -> Iterator[MergedHit]:
    """The lines that `Searcher.grep` would give for each file, merged by time as `sort -m` does.

    A path may be a URL, a folder, an archive, or a file in any format that `bwzip grep` reads. With
    `last`, the last few of the merged lines are given. A file that has selected lines and no times
    raises `OSError`.
    """
    request = asking.request_of(pattern, **options)
    names = [
        os.fsdecode(path)
        for path in ([paths] if isinstance(paths, str | bytes | os.PathLike) else paths)
    ]
    descent = Descent(Reading(Planner(), threads), by_member=True, storage_options=storage_options)
    return _merged(request, names, descent)


def _merged(request: Request, names: list[str], descent: Descent) -> Iterator[MergedHit]:
    # Without operands a listing would read the standard input.
    targets = list(Listing(descent, RECURSE).targets(names)) if names else []
    sink, listener, seconds = _HitSink(request), _Listener(), Intervals(1)
    with closing(Merging(request, descent, sink, listener).text(targets)) as text:
        for portion in text:
            for row in portion[:-1].split(b"\n"):
                *numbers, line = row.split(b" ", 4)
                file, time, line_number, offset = map(int, numbers)
                moment = seconds.label(time // SECOND) + timedelta(microseconds=time % SECOND)
                yield MergedHit(sink.files[file], moment, line_number, offset, line)
    asking.check_filters(request, listener.findings)


class _HitSink(Sink):
    """Prints each hit as a line, so that hits can be stored and merged as any output is."""

    def __init__(self, request: Request) -> None:
        super().__init__(request, asking.NO_OUTPUT, Needs())
        self.files: list[str] = []

    def open(self, haystack: Haystack) -> Intake:
        self.files.append(haystack.name)
        return _HitIntake(self, haystack)


class _HitIntake(Intake):
    def __init__(self, sink: _HitSink, haystack: Haystack) -> None:
        super().__init__(sink.needs, sink.request.eol)
        self._output, self._file, self._encoding = (
            sink.output,
            len(sink.files) - 1,
            haystack.encoding,
        )

    def take(self, chunk: Chunk) -> bool:
        times = memoryview(chunk.selected_times(self.eol)).cast("q")
        for time, hit in zip(times, each_hit(chunk, self._encoding), strict=True):
            self._output.write(b"%d %d %d %d %s\n" % (self._file, time, *hit))
        return super().take(chunk)


class _Listener:
    def __init__(self) -> None:
        self.findings: set[str] = set()

    def fault(self, fault: Fault) -> None:
        error = fault.error
        if not (fault.is_warning or error.filename or error.errno):
            error.args = (f"{fault.name}: {error}",)
        asking.raise_or_warn(fault)

    def say(self, message: str, name: str) -> None:
        """No file is taken for binary here, so there is nothing to say."""

    def done(self, haystack: Haystack, found: bool, is_whole: bool) -> None:
        """Python gives no hints."""
