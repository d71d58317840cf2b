"""What can go wrong with a remote file, in one line that holds no credentials."""

import errno
import os
import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from bwzip.files.remote import urls

Result = TypeVar("Result")

# Seconds to wait before each further try.
PAUSES = (0.1, 0.5, 2.0)

# Each wait is up to this many times longer, so that requests do not all come back together.
JITTER = 1.5

_INSTALL = "URLs need the 'remote' extra: pip install 'bwzip[remote]'"
_EXTRA_MODULES = ("fsspec", "aiohttp", "yarl", "s3fs")
_CODES = {
    FileNotFoundError: errno.ENOENT,
    IsADirectoryError: errno.EISDIR,
    PermissionError: errno.EACCES,
    TimeoutError: errno.ETIMEDOUT,
}


class Failure(Exception):
    """A cause in our own words, which `explained` turns into an OSError that names the URL."""

    def __init__(self, message: str, code: int = errno.EIO) -> None:
        super().__init__(message)
        self.code = code


class Transient(Failure):
    """The same request may well succeed."""


def changed() -> Failure:
    return Failure("the file changed while it was being read", errno.ESTALE)


def retried(attempt: Callable[[], Result]) -> Result:
    for pause in PAUSES:
        try:
            return attempt()
        except Transient:
            time.sleep(pause * random.uniform(1, JITTER))
    return attempt()


@contextmanager
def explained(url: str) -> Iterator[None]:
    """Turn whatever a storage library raises into an OSError. Its own text may quote the URL."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        code, cause = _diagnose(error)
        line = " ".join(urls.scrub(cause, url).split())
        raise OSError(code, line, urls.without_credentials(url)) from None


def _diagnose(error: Exception) -> tuple[int, str]:
    if isinstance(error, Failure):
        return error.code, str(error)
    if isinstance(error, ImportError):
        # fsspec wraps the error, and names the package for stores that the extra leaves out.
        missing = error.name or getattr(error.__cause__, "name", None) or ""
        in_extra = missing.partition(".")[0] in _EXTRA_MODULES
        return errno.EPROTONOSUPPORT, _INSTALL if in_extra else str(error)
    for kind, code in _CODES.items():
        if isinstance(error, kind):
            detail = f" ({error})" if kind is PermissionError and error.errno is None else ""
            return code, os.strerror(code) + detail
    # Never the library's own code: EPIPE would pass for a closed standard output.
    return errno.EIO, getattr(error, "strerror", None) or str(error) or type(error).__name__
