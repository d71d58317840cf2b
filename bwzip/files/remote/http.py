"""A file on a web server.

fsspec's `cat_file` returns whatever body comes, a whole file or a newer one included, and never
retries; its `info` reports every failure as a missing file. So each answer is judged here, by its
headers and before its body is read, through aiohttp's `raise_for_status` hook.
"""

import io
import re
from collections.abc import Callable
from typing import Any

import aiohttp
from fsspec.implementations.http import HTTPFileSystem

from bwzip.files.remote import urls
from bwzip.files.remote.answers import Refused, check_status, check_whole, network_errors
from bwzip.files.remote.failures import Failure, changed, explained, retried
from bwzip.files.remote.stores import StoredFile, seconds_of
from bwzip.files.remote.throttle import throttle_for

# aiohttp's default bounds a whole transfer instead, which a slow download would exceed.
_TIMEOUT = aiohttp.ClientTimeout(total=None, sock_connect=15, sock_read=30)

_CONTENT_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")
_RANGE_NOT_SATISFIABLE = 416
_CREDENTIALS = ("auth", "authorization", "cookie", "cookies", "params")

_Judge = Callable[[aiohttp.ClientResponse], None]


class RangesIgnored(Failure):
    def __init__(self) -> None:
        super().__init__("the server stopped answering range requests")


def http_options(url: str, given: dict[str, Any]) -> dict[str, Any]:
    """Offsets must count the bytes as they are stored, and a signed URL must stay as it is."""
    is_signed = "?" in url and url.isascii() and " " not in url
    headers = {**given.get("headers", {}), "Accept-Encoding": "identity"}
    session = {"requote_redirect_url": False, **(given.get("client_kwargs") or {})}
    defaults = {"timeout": _TIMEOUT, "auto_decompress": False, "encoded": is_signed}
    return {**defaults, **given, "headers": headers, "client_kwargs": session}


class _UnconfiguredFileSystem(HTTPFileSystem):  # type: ignore[misc]
    """fsspec looks up the user's settings by protocol, so this takes only what it is given."""

    protocol = "bwzip-http"


class Resource:
    """What a URL leads to. A redirect is followed once, and again only if its end is refused."""

    def __init__(self, url: str, options: dict[str, Any]) -> None:
        self.url = url
        self._options = options
        self._fs = _UnconfiguredFileSystem(**options)
        self._redirected: tuple[Any, str] | None = None
        self._throttle = throttle_for(urls.split_http(url)[0])

    def get(self, judge: _Judge, start: int | None = None, stop: int | None = None) -> bytes:
        def request(fs: Any, url: str) -> bytes:
            passed: list[aiohttp.ClientResponse] = []
            with network_errors():
                data: bytes = fs.cat_file(url, start, stop, raise_for_status=_hook(judge, passed))
            self._remember(passed[0])  # Its history is complete only now.
            return data

        if redirected := self._redirected:
            try:
                return self._throttle.run(lambda: request(*redirected))
            except Refused:
                self._redirected = None
        return self._throttle.run(lambda: request(self._fs, self.url))

    def read_page(self) -> tuple[str, str]:
        """The URL at which it was found, and its text."""
        page = retried(lambda: self.get(check_whole)).decode(errors="surrogateescape")
        url = self._redirected[1] if self._redirected else self.url
        return urls.without_credentials(url), page

    def open_body(self) -> tuple[Any, float | None]:
        """The body as a file, and the time of its last change."""

        def request() -> tuple[Any, float | None]:
            passed: list[aiohttp.ClientResponse] = []
            with network_errors():
                # Any size but 0 saves fsspec's own inquiry, and a stream does not use it.
                hook = _hook(check_whole, passed)
                body = self._fs.open(self.url, block_size=0, size=1, raise_for_status=hook)
            return body, seconds_of(passed[-1].headers.get("Last-Modified"))

        return self._throttle.run(request)

    def _remember(self, response: aiohttp.ClientResponse) -> None:
        if response.history:
            is_elsewhere = response.url.origin() != response.history[0].url.origin()
            options = _without_credentials(self._options) if is_elsewhere else self._options
            fs = _UnconfiguredFileSystem(**{**options, "encoded": True})
            self._redirected = fs, str(response.url)


def _hook(judge: _Judge, passed: list[aiohttp.ClientResponse]) -> Callable[..., Any]:
    async def hook(response: aiohttp.ClientResponse) -> None:
        try:
            judge(response)
        except Failure:
            if response.content.is_eof():
                # Its connection is back in the pool, where older versions of aiohttp keep it
                # paused until the body is taken.
                await response.read()
            response.close()  # aiohttp would leave it open, and the body would keep coming.
            raise
        passed.append(response)

    return hook


def _without_credentials(options: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_credentials(value) if isinstance(value, dict) else value
        for key, value in options.items()
        if key.lower() not in _CREDENTIALS
    }


class HttpFile(StoredFile):
    """Opening is one GET, not a HEAD, which a URL that is signed for GET would refuse."""

    def __init__(self, resource: Resource, first_size: int) -> None:
        self.resource = resource
        self.first_bytes = retried(lambda: self.fetch(0, first_size))

    def fetch(self, start: int, stop: int) -> bytes:
        def judge(response: aiohttp.ClientResponse) -> None:
            if response.status == _RANGE_NOT_SATISFIABLE:
                # So an empty file is answered, and one that has shrunk.
                raise RangesIgnored() if not self.version else changed()
            check_status(response)
            self._check_range(response, start, stop)

        return self.resource.get(judge, start, stop)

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
            self.mtime = seconds_of(response.headers.get("Last-Modified"))
        if version != self.version:
            raise changed()
        if first != start:
            raise Failure("the server sent the wrong range")


class Download(io.RawIOBase):
    """The body of one plain GET, for a server that ignores ranges."""

    def __init__(self, resource: Resource) -> None:
        self._url = resource.url
        self._file = None
        self._file, self.mtime = resource.open_body()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        assert self._file is not None
        with explained(self._url), network_errors():
            data = self._file.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def close(self) -> None:
        if self._file is not None and not self.closed:
            self._file.close()
        super().close()
