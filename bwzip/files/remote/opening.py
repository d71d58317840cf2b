"""From a URL to its fsspec file system, and to a source, a stream or the names of a glob."""

from __future__ import annotations

import errno
import io
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

from bwzip.container.source import ByteSource
from bwzip.files.local import BufferSource
from bwzip.files.remote import globs, stores, urls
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
    with opened:
        if not may_download:
            if not opened.read(1):
                return BufferSource(b"")
            cause = "the server ignores ranges, so workers cannot share the file"
            raise OSError(errno.ESPIPE, cause, urls.without_credentials(url))
        from bwzip.files.spool import spool_file

        source = spool_file(opened)
        source.mtime = getattr(getattr(opened, "raw", None), "mtime", None)
        return source


def open_url_stream(url: str, options: Mapping[str, Any] | None) -> BinaryIO:
    opened = _open(url, options)
    return read_ahead(opened) if isinstance(opened, ByteSource) else opened


def expand_url(
    url: str, options: Mapping[str, Any] | None, on_error: Callable[[OSError], object] | None = None
) -> list[str]:
    """The files that match, in order. As in a shell, a glob without any stands for itself.

    A folder that cannot be listed goes to `on_error`, or else raises.
    """
    if not urls.is_glob(url):
        return [url]
    store: globs.Store
    with explained(url):
        if urls.is_http(url):
            from bwzip.files.remote.listing import WebStore

            store = WebStore(url, _options_for(url, options))
            pattern = store.pattern
        else:
            fs, path = _file_system(url, options)
            root, pattern = globs.split_glob(path)
            store = globs.AnyStore(fs, root, _around(url, path))
    errors: list[OSError] = []
    found = globs.match(store, pattern, errors.append)
    for error in errors:
        if on_error is None:
            raise error
        on_error(error)
    return found or ([] if errors else [url])


def _around(url: str, path: str) -> tuple[str, str]:
    """What the URL has before and after its path: a login, a host or a chain."""
    before, found, after = url.partition(path)
    if found:
        return before, after
    # The file system has tidied the path, as by making it absolute.
    scheme, _, rest = url.partition("://")
    _, link, chain = rest.partition("::")
    return f"{scheme}://", link + chain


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
        if urls.is_http(url):
            from bwzip.files.remote.http import Download, HttpFile, RangesIgnored, Resource

            resource = Resource(url, _options_for(url, options))
            try:
                return RemoteSource(url, HttpFile(resource, PAGE_SIZE))
            except RangesIgnored:
                return io.BufferedReader(retried(lambda: Download(resource)))
        fs, path = _file_system(url, options)
        if urls.scheme_of(url) in _S3_SCHEMES:
            from bwzip.files.remote.s3 import S3File

            return RemoteSource(url, S3File(fs, path, PAGE_SIZE))
        return RemoteSource(url, stores.AnyFile(fs, path))


def _file_system(url: str, options: Mapping[str, Any] | None) -> tuple[Any, str]:
    import fsspec

    given = _options_for(url, options)
    if urls.scheme_of(url) in _S3_SCHEMES and not urls.is_chain(url):
        fs = fsspec.filesystem(urls.scheme_of(url), **given)
        return fs, url.partition("://")[2]
    fs, path = fsspec.url_to_fs(url, **given)
    return fs, path


def _options_for(url: str, options: Mapping[str, Any] | None) -> dict[str, Any]:
    import fsspec

    scheme, given = urls.scheme_of(url), dict(options or {})
    if not urls.is_http(url) and scheme not in _S3_SCHEMES:
        return given
    # fsspec would let our options replace the user's configured ones, rather than add to them.
    given = fsspec.config.apply_config(fsspec.get_filesystem_class(scheme), given)
    if urls.is_http(url):
        from bwzip.files.remote.http import http_options

        # Older versions of fsspec give their HTTP class no protocol, and so miss its settings.
        settings = fsspec.config.conf
        return http_options(url, {**settings.get("http", {}), **settings.get("https", {}), **given})
    if urls.has_login(url):
        raise Failure("S3 takes its keys from the environment, not the URL", errno.EINVAL)
    from bwzip.files.remote.s3 import s3_options

    return s3_options(given)
