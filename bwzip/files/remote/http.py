"""A file on a web server.

fsspec's `cat_file` returns whatever body comes, a whole file or a newer one included, and never
retries; its `info` reports every failure as a missing file. So each answer is judged here, by its
headers and before its body is read, through aiohttp's `raise_for_status` hook.
"""

import errno
import io
import os
import re
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Any

import aiohttp

from bwzip.files.remote.failures import Failure, Transient, changed, explained, retried
from bwzip.files.remote.stores import StoredFile

# aiohttp's default bounds a whole transfer instead, which a slow download would exceed.
_TIMEOUT = aiohttp.ClientTimeout(total=None, sock_connect=15, sock_read=30)

_CONTENT_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)
_STATUS_CODES = {401: errno.EACCES, 403: errno.EACCES, 404: errno.ENOENT, 410: errno.ENOENT}
_RANGE_NOT_SATISFIABLE = 416


class RangesIgnored(Failure):
    def __init__(self) -> None:
        super().__init__("the server stopped answering range requests")


def http_options(url: str, given: dict[str, Any]) -> dict[str, Any]:
    """Offsets must count the bytes as they are stored, and a signed URL must stay as it is."""
    is_signed = "?" in url and url.isascii() and " " not in url
    headers = {**given.get("headers", {}), "Accept-Encoding": "identity"}
    defaults = {"timeout": _TIMEOUT, "auto_decompress": False, "encoded": is_signed}
    return {**defaults, **given, "headers": headers}


class HttpFile(StoredFile):
    """Opening is one GET, not a HEAD, which a URL that is signed for GET would refuse."""

    def __init__(self, fs: Any, url: str, first_size: int) -> None:
        self._fs = fs
        self.url = url
        self.first_bytes = retried(lambda: self.fetch(0, first_size))

    def fetch(self, start: int, stop: int) -> bytes:
        async def judge(response: aiohttp.ClientResponse) -> None:
            if response.status == _RANGE_NOT_SATISFIABLE:
                # So an empty file is answered, and one that has shrunk.
                raise RangesIgnored() if not self.version else changed()
            await _refuse_error(response)
            self._check_range(response, start, stop)

        with _network_errors():
            data: bytes = self._fs.cat_file(self.url, start, stop, raise_for_status=_hook(judge))
        return data

    def _check_range(self, response: aiohttp.ClientResponse, start: int, stop: int) -> None:
        if found := _CONTENT_RANGE.fullmatch(response.headers.get("Content-Range", "")):
            first, size = map(int, found.groups())
        elif response.status == 200 and not start and response.content_length in range(stop + 1):
            first, size = 0, response.content_length or 0  # All of the file is within the range.
        else:
            raise RangesIgnored()
        version = (size, response.headers.get("ETag") or response.headers.get("Last-Modified"))
        if not self.version:
            self.version, self.size = version, size
        if version != self.version:
            raise changed()
        if first != start:
            raise Failure("the server sent the wrong range")


class Download(io.RawIOBase):
    """The body of one plain GET, for a server that ignores ranges."""

    def __init__(self, fs: Any, url: str) -> None:
        self._url = url
        self._file = None
        with _network_errors():
            # Any size but 0 saves fsspec's own inquiry, and a stream does not use it.
            self._file = fs.open(url, block_size=0, size=1, raise_for_status=_hook(_refuse_error))

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        assert self._file is not None
        with explained(self._url), _network_errors():
            data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        if self._file is not None and not self.closed:
            self._file.close()
        super().close()


_Judge = Callable[[aiohttp.ClientResponse], Awaitable[None]]


def _hook(judge: _Judge) -> _Judge:
    """aiohttp leaves the connection open when a hook raises, and the body would keep coming."""

    async def hook(response: aiohttp.ClientResponse) -> None:
        try:
            await judge(response)
        except Failure:
            response.close()
            raise

    return hook


async def _refuse_error(response: aiohttp.ClientResponse) -> None:
    if response.status < 300:
        return
    answer = f"HTTP {response.status} {response.reason}"
    if code := _STATUS_CODES.get(response.status):
        raise Failure(f"{os.strerror(code)} ({answer})", code)
    kind = Transient if response.status in _TRANSIENT_STATUSES else Failure
    raise kind(f"the server answered {answer}")


@contextmanager
def _network_errors() -> Iterator[None]:
    try:
        yield
    except aiohttp.InvalidURL:
        raise Failure("not a valid URL", errno.EINVAL) from None
    except aiohttp.TooManyRedirects:
        raise Failure("too many redirects") from None
    except aiohttp.ClientConnectorError as error:
        cause = error.os_error
        reason = "Connection refused" if isinstance(cause, ConnectionRefusedError) else cause
        raise Failure(f"cannot connect: {getattr(reason, 'strerror', None) or reason}") from None
    except TimeoutError:
        raise Failure("the server does not answer", errno.ETIMEDOUT) from None
    except (aiohttp.ClientPayloadError, aiohttp.ClientConnectionError, ConnectionError):
        raise Transient("the connection was lost before the answer was complete") from None
