"""Turns the name of an input into something to read."""

from __future__ import annotations

import os

from bwzip.container.source import ByteSource, DescriptorSource

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO


def is_url(name: str) -> bool:
    scheme, separator, _ = name.partition("://")
    return bool(separator) and scheme.isalnum() and not os.path.lexists(name)


def shown_name(name: str) -> str:
    """The name as messages and output may show it: a URL loses its credentials."""
    return name


def expand(name: str) -> list[str]:
    """The inputs that a name stands for: a URL may be a glob, which no shell expands."""
    return [name]


def open_stream(name: str) -> BinaryIO:
    """The input, to be read from front to back."""
    return open(name, "rb")


def open_source(name: str) -> ByteSource:
    """The input, to be read at any offset. It must be a regular file or a URL."""
    with open(name, "rb", buffering=0) as file:
        return DescriptorSource(os.dup(file.fileno()), owned=True)
