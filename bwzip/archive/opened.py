"""One state of an archive, open for reading. A writer publishes a new file, and leaves it be."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, Self

from bwzip.archive.catalogue.entries import SPARSE_FILE, Entry
from bwzip.archive.catalogue.lookup import Catalogue
from bwzip.archive.observer import Observer, blamed, refusal
from bwzip.archive.tar.sparse import Span
from bwzip.archive.text import TarText
from bwzip.container.layout import read_layout
from bwzip.container.source import ByteSource, SourceReader
from bwzip.errors import BWZError, is_harmless
from bwzip.files import formats, sources
from bwzip.files.local import open_local


class OpenArchive:
    """It owns `source`, and closes it when it is closed or no longer referred to."""

    def __init__(self, source: ByteSource, threads: int | None, memory: int | None) -> None:
        self.source = source
        self.text = TarText(source, read_layout(source), threads, memory)
        self.catalogue = Catalogue(self.text)

    def report_faults(self, name: str, observer: Observer) -> None:
        for fault in self.catalogue.faults():
            if is_harmless(fault):
                observer.notice(f"{fault} are ignored", os.fsencode(sources.shown_name(name)))
            else:
                observer.problem(fault)

    def close(self) -> None:
        if hasattr(self, "text"):
            self.text.release()
        self.source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.source.close()


def open_archive(
    name: str | ByteSource,
    threads: int | None = None,
    memory: int | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> OpenArchive:
    """A file, a pipe or a URL. It may be a tar in .bz2, .gz or .xz too."""
    source = _open_seekable(name, storage_options) if isinstance(name, str) else name
    try:
        if (kind := formats.identify(source.read(0, formats.HEAD_SIZE))) in formats.FOREIGN:
            from bwzip.files.spool import spool_foreign

            original = source
            source = spool_foreign(SourceReader(original), kind, threads, memory)
            original.close()
        return OpenArchive(source, threads, memory)
    except BaseException:
        source.close()
        raise


def _open_seekable(name: str, storage_options: Mapping[str, Any] | None) -> ByteSource:
    if sources.is_url(name) or os.path.isfile(name):
        return sources.open_source(name, storage_options)
    from bwzip.files.spool import spool_file

    with open_local(os.path.abspath(name)) as pipe:
        return spool_file(pipe)


def holder_of(catalogue: Catalogue, entry: Entry) -> Entry:
    if holder := catalogue.holder(entry):
        return holder
    raise refusal("is a hard link to a name that is not in the archive", entry.name)


def spans_of(text: TarText, holder: Entry) -> Iterator[Span]:
    """What is stored of a file. The rest, in a sparse one, is zeros."""
    if holder.kind != SPARSE_FILE:
        yield Span(0, holder.data_start, holder.data_start + holder.size)
        return
    from bwzip.archive.tar.headers import sparse_spans

    try:
        yield from sparse_spans(text, holder)
    except BWZError as error:
        raise blamed(error, holder.name) from None
