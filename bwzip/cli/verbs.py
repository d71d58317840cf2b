"""The table of verbs. Each is a module of this package with a ``COMMAND`` and a ``run``."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from bwzip.cli.options import Arguments, Command

    class Verb(Protocol):
        COMMAND: Command

        def run(self, arguments: Arguments, /) -> int: ...


SUMMARIES = {
    "compress": "pack files into .bwz",
    "decompress": "restore .bwz and .bz2 files",
    "grep": "print the lines that match a pattern, without unpacking",
    "count": "count the occurrences of a string",
    "locate": "print the byte offsets of a string",
    "cat": "print a range of bytes or lines",
    "test": "check every block and its index",
    "info": "show sizes, ratio and where the bytes go",
    "convert": "turn .bz2, .gz or .xz into .bwz",
    "recover": "save the intact blocks of a damaged file",
    "archive": "keep many files in one searchable .tar.bwz",
    "bwt": "work with the raw Burrows-Wheeler transform",
}

WITHOUT_VERB = "classic"
"""The module that takes bzip2's command line."""


def load(name: str) -> Verb:
    module = f"bwzip.cli.{name}"
    __import__(module)  # importlib itself would be one more import
    verb: Verb = sys.modules[module]
    return verb


def searches(words: list[str]) -> bool:
    """Whether this command line keeps grep's exit statuses, where 1 only means "not found"."""
    return words[:1] in (["grep"], ["count"], ["locate"]) or words[:2] == ["bwt", "search"]
