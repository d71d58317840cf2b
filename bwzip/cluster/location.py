"""A file as it is sent to a worker: its name, and enough to know that it is the same file."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from bwzip.container.source import ByteSource
from bwzip.files import sources
from bwzip.files.local import DescriptorSource

if TYPE_CHECKING:
    from bwzip.files.sources import StorageOptions


@dataclass(frozen=True, repr=False)
class Location:
    name: str
    storage_options: StorageOptions = None

    @staticmethod
    def of(path: str | os.PathLike[str], storage_options: StorageOptions = None) -> Location:
        """A worker has a current folder of its own, so a local path is made absolute."""
        name = os.fspath(path)
        return Location(name if sources.is_url(name) else os.path.abspath(name), storage_options)

    def __repr__(self) -> str:
        """Dask logs the arguments of a task that fails."""
        return f"Location({self.shown!r})"

    @property
    def shown(self) -> str:
        return sources.shown_name(self.name)

    @contextmanager
    def open(self) -> Iterator[ByteSource]:
        if sources.is_url(self.name):
            from bwzip.files.remote.opening import open_url_source

            source = open_url_source(self.name, self.storage_options, may_download=False)
        elif stat.S_ISREG(os.stat(self.name).st_mode):
            source = sources.open_source(self.name)
        else:
            raise OSError(errno.EINVAL, "workers can only read a regular file", self.shown)
        with closing(source):
            yield source

    def changed(self) -> OSError:
        cause = "the file changed while it was being read, or a worker sees another"
        return OSError(errno.ESTALE, cause, self.shown)


def version_of(source: ByteSource) -> object:
    """Equal on every machine that sees the same file, and no longer once the file has changed."""
    if isinstance(source, DescriptorSource):
        status = os.fstat(source.descriptor)
        return status.st_size, status.st_mtime_ns
    return source.size, getattr(source, "version", None)
