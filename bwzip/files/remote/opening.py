"""From a URL to its fsspec file system, and to a source, a stream or the names of a glob."""

from __future__ import annotations

import errno
import io
import os
import shutil
import tempfile
from collections.abc import Mapping
from typing import Any, BinaryIO

from bwzip.container.source import ByteSource
from bwzip.files.local import BufferSource, DescriptorSource
from bwzip.files.remote import stores, urls
from bwzip.files.remote.failures import Failure, explained, retried
from bwzip.files.remote.source import PAGE_SIZE, RemoteSource
from bwzip.files.remote.stream import read_ahead

_S3_SCHEMES = ("s3", "s3a")


def open_url_source(
    url: str, options: Mapping[str, Any] | None, *, may_download: bool = True
) -> ByteSource:
    """If the server ignores ranges, the file is downloaded to a temporary one."""
    opened = _open(url, options)
    if isinstance(opened, ByteSource):
        return opened
    with opened, tempfile.TemporaryFile() as copy:
        if not may_download:
            if not opened.read(1):
                return BufferSource(b"")
            cause = "the server ignores ranges, so workers cannot share the file"
            raise OSError(errno.ESPIPE, cause, urls.without_credentials(url))
        shutil.copyfileobj(opened, copy)
        copy.flush()
        return DescriptorSource(os.dup(copy.fileno()), owned=True)


def open_url_stream(url: str, options: Mapping[str, Any] | None) -> BinaryIO:
    opened = _open(url, options)
    return read_ahead(opened) if isinstance(opened, ByteSource) else opened


def expand_url(url: str, options: Mapping[str, Any] | None) -> list[str]:
    """The files that match, in order. As in a shell, a glob without any stands for itself."""
    if not urls.is_glob(url):
        return [url]
    with explained(url):
        fs, pattern = _file_system(url, options)
        try:
            found = fs.glob(pattern, detail=True)
        except Exception:
            if not urls.is_http(url):
                raise
            return [url]  # Opening it will say why, or succeed where only listing is refused.
    paths = sorted(path for path, details in found.items() if details["type"] != "directory")
    return [_with_path(url, pattern, path) for path in paths] or [url]


def _with_path(url: str, pattern: str, path: str) -> str:
    """The URL with a match in place of its pattern. It keeps its login, host and chain."""
    if urls.is_http(url):
        return path
    before, found, after = url.partition(pattern)
    if found:
        return before + path + after
    # The file system has tidied the pattern, as by making it absolute.
    scheme, _, rest = url.partition("://")
    _, link, chain = rest.partition("::")
    return f"{scheme}://{path}{link}{chain}"


def _open(url: str, options: Mapping[str, Any] | None) -> ByteSource | BinaryIO:
    """A glob will do if it matches one file. A name that only looks like one comes first."""
    try:
        return _open_exactly(url, options)
    except FileNotFoundError:
        matches = expand_url(url, options)
        if matches == [url]:
            raise
    if len(matches) > 1:
        cause = f"matches {len(matches)} files, where one is needed"
        raise OSError(errno.EINVAL, cause, urls.without_credentials(url))
    return _open_exactly(matches[0], options)


def _open_exactly(url: str, options: Mapping[str, Any] | None) -> ByteSource | BinaryIO:
    with explained(url):
        fs, path = _file_system(url, options)
        if urls.scheme_of(url) in _S3_SCHEMES:
            from bwzip.files.remote.s3 import S3File

            return RemoteSource(url, S3File(fs, path, PAGE_SIZE))
        if not urls.is_http(url):
            return RemoteSource(url, stores.AnyFile(fs, path))
        from bwzip.files.remote.http import Download, HttpFile, RangesIgnored

        try:
            return RemoteSource(url, HttpFile(fs, url, PAGE_SIZE))
        except RangesIgnored:
            return io.BufferedReader(retried(lambda: Download(fs, url)))


def _file_system(url: str, options: Mapping[str, Any] | None) -> tuple[Any, str]:
    import fsspec

    scheme, given = urls.scheme_of(url), dict(options or {})
    if urls.is_http(url) or scheme in _S3_SCHEMES:
        # fsspec would let our options replace the user's configured ones, rather than add to them.
        given = fsspec.config.apply_config(fsspec.get_filesystem_class(scheme), given)
    if urls.is_http(url):
        from bwzip.files.remote.http import http_options

        return fsspec.filesystem(scheme, **http_options(url, given)), url
    if scheme in _S3_SCHEMES:
        if urls.has_login(url):
            raise Failure("S3 takes its keys from the environment, not the URL", errno.EINVAL)
        from bwzip.files.remote.s3 import s3_options

        given = s3_options(given)
    fs, path = fsspec.url_to_fs(url, **given)
    return fs, path
