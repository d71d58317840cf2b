"""The table of verbs. Each is a module of this package with a ``COMMAND`` and a ``run``."""

from __future__ import annotations

import os
import sys

from bwzip.cli.messages import UsageError, quote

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
    "convert": "turn other formats into .bwz, and upgrade .bwz",
    "recover": "save the intact blocks of a damaged file",
    "archive": "keep many files in one searchable .tar.bwz",
    "bwt": "work with the raw Burrows-Wheeler transform",
}

WITHOUT_VERB = "classic"
"""The module that takes bzip2's command line."""

# What other tools call the same things.
_SYNONYMS = {
    "grep": "search find rg ag ack ugrep egrep fgrep zgrep bzgrep xzgrep look query",
    "cat": "head tail less more most view show print read open type dump peek page nl tac od xxd "
    "hexdump strings sed awk cut sort uniq zcat bzcat xzcat zless bzless diff cmp compare",
    "count": "wc",
    "compress": "pack zip gzip bzip2 xz zstd",
    "decompress": "unpack unzip uncompress expand restore gunzip bunzip2 unxz",
    "test": "check verify validate sum cksum md5sum sha1sum sha256sum",
    "info": "stat stats status size du file describe",
    "recover": "repair fix",
    "archive": "add create list ls extract remove delete rm del append "
    "update tar untar cp mv copy move",
    "--help": "help",
    "--version": "version",
}


def load(name: str) -> Verb:
    module = f"{__name__}.{name}"
    __import__(module)  # importlib itself would be one more import
    verb: Verb = sys.modules[module]
    return verb


def searches(words: list[str]) -> bool:
    """Whether this command line keeps grep's exit statuses, where 1 only means "not found"."""
    return words[:1] in (["grep"], ["count"], ["locate"]) or words[:2] in (
        ["bwt", "search"],
        ["bwt", "-s"],
    )


def refuse_as_file(word: str) -> None:
    """Stop if a first operand was probably meant as a verb: the words after it would be removed."""
    if os.path.lexists(word):
        return
    if word in SUMMARIES:
        raise UsageError(f"no file is named {quote(word)}, and a verb must be the first word")
    from bwzip.cli.suggest import closest

    meant = [verb for verb, others in _SYNONYMS.items() if word.lower() in others.split()]
    if guess := meant[0] if meant else closest(word, list(SUMMARIES)):
        raise UsageError(f"{quote(word)} is not a verb or a file (did you mean '{guess}'?)")
