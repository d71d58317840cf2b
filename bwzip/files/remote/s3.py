"""An object in S3.

botocore spends several milliseconds on a request, four times what aiohttp does, and a search makes
hundreds. So s3fs signs one URL, and the ranges are plain GETs of that. Whenever that is refused or
fails, as with requester-pays buckets or a customer's encryption key, s3fs takes over for good.
"""

import os
import time
from typing import Any
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

from s3fs.utils import FileExpired

from bwzip.files.remote.failures import Failure, changed
from bwzip.files.remote.http import HttpFile, Resource, http_options
from bwzip.files.remote.stores import CONNECTIONS, StoredFile, mtime_of, version_of

_SIGNATURE_SECONDS = 600

# botocore would allow 10 connections.
_CONFIG = {"max_pool_connections": CONNECTIONS}


def s3_options(given: dict[str, Any]) -> dict[str, Any]:
    config = {**_CONFIG, **given.get("config_kwargs", {})}
    # A listing that s3fs had cached would vouch for a version that is gone.
    return {"use_listings_cache": False, **given, "config_kwargs": config}


class S3File(StoredFile):
    """s3fs retries by itself, and an open file sends If-Match, which `cat_file` does not."""

    def __init__(self, fs: Any, path: str, first_size: int) -> None:
        self._fs = fs
        self._path = path
        self._file = fs.open(path, "rb", cache_type="none")
        self.version = version_of(self._file.details)
        self.size, self.mtime = self._file.size, mtime_of(self._file.details)
        self._signer = _signer_for(fs, path)
        self._signed = self._open_signed(first_size) if self.size > first_size else None
        self.first_bytes = self._signed.first_bytes if self._signed else b""

    def fetch(self, start: int, stop: int) -> bytes:
        if signed := self._signed:
            if time.monotonic() > self._sign_again_at:
                signed.resource.url = self._sign()
            try:
                return signed.fetch(start, stop)
            except Failure:
                self._signed = None
        try:
            # The method that every fsspec file implements. Unlike `read`, it keeps no position.
            data: bytes = self._file._fetch_range(start, stop)
        except FileExpired:
            raise changed() from None
        except OSError as error:
            response = getattr(error.__cause__, "response", {})
            if response.get("Error", {}).get("Code") in ("PreconditionFailed", "InvalidRange"):
                raise changed() from None
            raise
        return data

    def close(self) -> None:
        self._file.close()

    def _open_signed(self, first_size: int) -> HttpFile | None:
        url = self._sign()
        if _has_own_route(self._fs, url):
            return None
        # What the user has configured for web servers, such as a login, is not for this one.
        options = http_options(url, {"allow_redirects": False})
        try:
            signed = HttpFile(Resource(url, options), first_size)
        except Failure:
            return None
        return signed if signed.version == (self.size, self._file.details.get("ETag")) else None

    def _sign(self) -> str:
        self._sign_again_at = time.monotonic() + _SIGNATURE_SECONDS / 2
        return str(self._signer.sign(self._path, expiration=_SIGNATURE_SECONDS))


def _signer_for(fs: Any, path: str) -> Any:
    """For a URL, botocore prefers an old signature that newer buckets refuse.

    Only that is overruled. S3 Express, access points and a user's own choice are left alone.
    """
    bucket = path.partition("/")[0]
    is_special = bucket.endswith(("--x-s3", "--xa-s3")) or bucket.startswith("arn:")
    if is_special or fs.anon or "signature_version" in fs.config_kwargs:
        return fs
    config = {**fs.config_kwargs, "signature_version": "s3v4"}
    return type(fs)(**{**fs.storage_options, "config_kwargs": config})


def _has_own_route(fs: Any, url: str) -> bool:
    """Whether the user may have chosen a proxy or certificates, which only botocore would heed."""
    parts = urlsplit(url)
    bundle = fs.session.get_config_variable("ca_bundle") or os.environ.get("REQUESTS_CA_BUNDLE")
    return bool(
        set(fs.client_kwargs) - {"endpoint_url", "region_name"}
        or set(fs.config_kwargs) - {*_CONFIG, "s3", "signature_version"}
        or (parts.scheme == "https" and bundle)
        or (parts.scheme in getproxies() and not proxy_bypass(parts.netloc))
    )
