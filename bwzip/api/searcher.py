"""`bwzip.Searcher`: count, locate, extract and grep from Python."""

from __future__ import annotations

import _thread
import os
import warnings
from operator import index
from typing import TYPE_CHECKING, Self

from bwzip.files.local import FileObjectSource
from bwzip.files.sources import is_url, open_source
from bwzip.machine import choose_threads
from bwzip.search.haystacks import StoredHaystack
from bwzip.search.hits import Hit, each_hit
from bwzip.search.lines import LostTextError
from bwzip.search.needs import Needs
from bwzip.search.occurrences import Occurrences
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import FIXED, PERL, Rules
from bwzip.search.planner import AUTO, Planner
from bwzip.text.encodings import Decoding
from bwzip.text.stored import StoredText

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from bwzip.container.source import Bytes, Seekable
    from bwzip.errors import BWZError
    from bwzip.files.sources import StorageOptions
    from bwzip.search.haystacks import Haystack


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
        planner = Planner(strategy, threads)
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
            self._text: StoredText | None = StoredText(source, planner)
        except BaseException:
            source.close()
            raise
        self._turn = _thread.allocate_lock()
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

    def count(self, pattern: str | Bytes) -> int:
        """The number of occurrences, overlapping ones too."""
        return sum(count for count, _ in self._occurrences(pattern, locating=False))

    def locate(self, pattern: str | Bytes) -> list[int]:
        """The offsets of the occurrences, ascending."""
        found = self._occurrences(pattern, locating=True)
        return [start for _, starts in found for start in starts]

    def extract(self, start: int = 0, stop: int | None = None) -> bytes:
        """Bytes `start` up to `stop`, or to the end of the text if that comes first."""
        start, stop = index(start), None if stop is None else index(stop)
        if start < 0 or (stop is not None and stop < 0):
            raise ValueError("offsets must not be negative")
        with self._turn:
            return b"".join(self._open().portions(start, stop))

    def grep(
        self,
        pattern: str | Bytes,
        *,
        fixed: bool = False,
        ignore_case: bool = False,
        invert: bool = False,
        encoding: str | None = None,
    ) -> Iterator[Hit]:
        """The lines that match a Perl-style pattern, or a `fixed` string, in order.

        Each has `line_number` (from 1), `offset` (of its start) and `line` (bytes, without the LF).
        A malformed pattern raises `ValueError` at once.
        """
        query = compile_pattern(pattern, fixed=fixed, ignore_case=ignore_case, invert=invert)
        with self._turn:
            text = self._open()
            own = StoredText(text.source, text.planner, text.layout)
        return self._while_open(find_hits(StoredHaystack(own, Decoding(encoding)), query))

    def _while_open(self, hits: Iterator[Hit]) -> Iterator[Hit]:
        self._open()
        for hit in hits:
            yield hit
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


def as_bytes(pattern: str | Bytes) -> bytes:
    if isinstance(pattern, str):
        return pattern.encode("utf-8", "surrogateescape")
    return bytes(memoryview(pattern))


def compile_pattern(
    pattern: str | Bytes, *, fixed: bool = False, ignore_case: bool = False, invert: bool = False
) -> Query:
    """A pattern as the Python interface reads it."""
    rules = Rules(FIXED if fixed else PERL, ignore_case=ignore_case, invert=invert)
    return Query([as_bytes(pattern)], rules)


def find_hits(haystack: Haystack, query: Query) -> Iterator[Hit]:
    for chunk in haystack.chunks(query, Needs(), raise_damage):
        yield from each_hit(chunk, haystack.encoding)


def raise_damage(error: BWZError) -> None:
    if not isinstance(error, LostTextError):
        raise error
    warnings.warn(str(error), RuntimeWarning, stacklevel=2)
