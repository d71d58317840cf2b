"""Turns the name of an input, a path or a URL, into something to read."""

from __future__ import annotations

import os

from bwzip.container.source import ByteSource
from bwzip.files.local import DescriptorSource, open_local

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import Any, BinaryIO, TypeAlias

    # Keyword arguments for the fsspec file system of a URL.
    StorageOptions: TypeAlias = Mapping[str, Any] | None

# The colons are those of fsspec's chains, as in simplecache::s3://bucket/key.
_SCHEME_PUNCTUATION = str.maketrans("", "", "+-._:")


def is_url(name: str) -> bool:
    scheme, separator, _ = name.partition("://")
    if not separator:
        return False
    return scheme.translate(_SCHEME_PUNCTUATION).isalnum() and not os.path.lexists(name)


def shown_name(name: str) -> str:
    """The name as messages and output may show it: a URL loses its credentials."""
    if not is_url(name):
        return name
    from bwzip.files.remote.urls import without_credentials

    return without_credentials(name)


def expand(
    name: str,
    storage_options: StorageOptions = None,
    on_error: Callable[[OSError], object] | None = None,
) -> list[str]:
    """The inputs that a name stands for: a URL may be a glob, which no shell expands.

    A folder that cannot be listed goes to `on_error`, or else raises.
    """
    if not is_url(name):
        return [name]
    from bwzip.files.remote.opening import expand_url

    return expand_url(name, storage_options, on_error)


def open_stream(name: str, storage_options: StorageOptions = None) -> BinaryIO:
    """The input, to be read from front to back. "-" is standard input."""
    if not is_url(name):
        return open_local(name)
    from bwzip.files.remote.opening import open_url_stream

    return open_url_stream(name, storage_options)


def open_source(name: str, storage_options: StorageOptions = None) -> ByteSource:
    """The input, to be read at any offset. It must be a regular file or a URL."""
    if not is_url(name):
        with open(name, "rb", buffering=0) as file:
            return DescriptorSource(os.dup(file.fileno()), owned=True)
    from bwzip.files.remote.opening import open_url_source

    return open_url_source(name, storage_options)


def stream_of(source: ByteSource) -> BinaryIO:
    """The source as a file that reads ahead from its start. Closing it closes the source."""
    from bwzip.files.remote.stream import read_ahead

    return read_ahead(source)
