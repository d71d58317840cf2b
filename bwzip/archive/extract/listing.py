"""Members as lines, in the shape of `tar -t` and `tar -tv`."""

import stat
import time
from collections.abc import Callable

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry

_LETTERS = "-hlcbdp-"  # by kind
_ARROWS = {entries.SYMLINK: "->", entries.HARD_LINK: "link to"}


class Lister:
    """`escape` makes a name safe to show."""

    def __init__(self, escape: Callable[[bytes], str]) -> None:
        self._escape = escape
        self._width = 19  # Owner and size share a column, which only ever widens.

    def name(self, entry: Entry) -> str:
        slash = entry.kind == entries.DIRECTORY and not entry.name.endswith(b"/")
        return self._escape(entry.name) + "/" * slash

    def details(self, entry: Entry) -> str:
        mode = _LETTERS[entry.kind] + stat.filemode(entry.mode)[1:]
        owner = f"{self._escape(entry.user) or entry.uid}/{self._escape(entry.group) or entry.gid}"
        is_device = entry.kind in (entries.CHARACTER_DEVICE, entries.BLOCK_DEVICE)
        size = f"{entry.major},{entry.minor}" if is_device else str(entry.size)
        self._width = max(self._width, len(owner) + 1 + len(size))
        line = f"{mode} {owner}{size:>{self._width - len(owner)}} {_time(entry)} {self.name(entry)}"
        if entry.kind in _ARROWS:
            line += f" {_ARROWS[entry.kind]} {self._escape(entry.link)}"
        return line


def _time(entry: Entry) -> str:
    try:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(entry.seconds))
    except (OverflowError, OSError, ValueError):
        return str(entry.seconds)
