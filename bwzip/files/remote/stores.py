"""One file in an fsspec file system, fetched by ranges, and watched for change."""

import errno
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

from bwzip.files.remote.failures import Failure, changed
from bwzip.threads import Turns

# The requests that may be in flight for one file. A file of 1 GiB has about this many blocks, and
# aiohttp allows 100 connections.
CONNECTIONS = 64

# The entries of `info` by which the various file systems tell one version from the next.
_VERSION_KEYS = ("size", "ETag", "etag", "generation", "mtime", "last_modified", "created")

# The entries by which they tell when a file last changed, the likeliest first.
_TIME_KEYS = ("mtime", "LastModified", "last_modified", "updated", "modify", "created")


class StoredFile:
    """`first_bytes` are any that came with its size. `version` differs once it has changed."""

    size: int
    version: tuple[object, ...] = ()
    mtime: float | None = None
    first_bytes = b""
    connections = CONNECTIONS

    def fetch(self, start: int, stop: int) -> bytes:
        """A range within the file, which may come back short. Any thread may call this."""
        raise NotImplementedError

    def check_unchanged(self) -> None:
        """Raise if this is no longer the file that was opened, unless `fetch` sees to that."""

    def close(self) -> None:
        pass


class AnyFile(StoredFile):
    """Only an asynchronous file system is known to take requests from many threads at once."""

    def __init__(self, fs: Any, path: str) -> None:
        self._fs = fs
        self._path = path
        self._turns = Turns()
        details = self._look()
        self.version = version_of(details)
        self.size, self.mtime = details["size"], mtime_of(details)
        self.connections = CONNECTIONS if fs.async_impl else 0
        self._file = None if fs.async_impl else fs.open(path, "rb")

    def fetch(self, start: int, stop: int) -> bytes:
        if self._file is None:
            return bytes(self._fs.cat_file(self._path, start=start, end=stop))
        with self._turns.lock():
            self._file.seek(start)
            return bytes(self._file.read(stop - start))

    def check_unchanged(self) -> None:
        if version_of(self._look()) != self.version:
            raise changed()

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _look(self) -> Any:
        with self._turns.lock():
            self._fs.invalidate_cache(self._path)
            return self._fs.info(self._path)


def version_of(details: dict[str, Any]) -> tuple[object, ...]:
    if details.get("type") == "directory":
        raise Failure("is a folder; end the URL in /* or /** for its files", errno.EISDIR)
    if details.get("size") is None:
        raise Failure("the store does not tell the file's size")
    return tuple(details.get(key) for key in _VERSION_KEYS)


def mtime_of(details: dict[str, Any]) -> float | None:
    times = (seconds_of(details.get(key)) for key in _TIME_KEYS)
    return next((seconds for seconds in times if seconds is not None), None)


def seconds_of(moment: object) -> float | None:
    """A store's time: a number, a datetime, or text as ISO 8601, FTP or HTTP write it."""
    if isinstance(moment, str):
        is_ftp = moment[:14].isdigit()
        text = f"{moment[:8]}T{moment[8:]}" if is_ftp else moment
        try:
            moment = (datetime.fromisoformat if text[:4].isdigit() else parsedate_to_datetime)(text)
        except (ValueError, OverflowError):
            return None
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return float(moment) if isinstance(moment, int | float) else None
