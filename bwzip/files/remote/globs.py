"""Matches a glob against a store's folders.

fsspec's own `glob` passes over a folder that it cannot list, which would be a silent miss.
"""

import errno
import re
from collections.abc import Callable, Iterable
from itertools import takewhile
from typing import Any, NamedTuple

from bwzip.files.remote.failures import Failure, explained

# A web server's folder may hold a link to itself, and then has no bottom.
_LONGEST_PATH = 4096

_WILDCARD = re.compile(r"[*?[]")


class Child(NamedTuple):
    """A name within a folder, and how a URL spells it. It may lie more than one level down."""

    name: str
    spelling: str
    is_folder: bool


class Store:
    """The folders below the one where a glob's wildcards begin, which is the empty path."""

    def url_of(self, path: str) -> str:
        raise NotImplementedError

    def children(self, folder: str, stem: str, deep: bool) -> Iterable[Child]:
        """Only names that begin with `stem` are wanted; if `deep`, from all levels below."""
        raise NotImplementedError

    def spell(self, name: str) -> str:
        return name


class AnyStore(Store):
    """`root` is a path of the file system. `around` is what a URL has before and after a path."""

    def __init__(self, fs: Any, root: str, around: tuple[str, str]) -> None:
        self._fs = fs
        self._root = root
        self._around = around

    def url_of(self, path: str) -> str:
        return f"{self._root}{path}".join(self._around)

    def children(self, folder: str, stem: str, deep: bool) -> Iterable[Child]:
        path = self._root + folder
        for details in self._fs.ls(path.rstrip("/") or path, detail=True):
            if details["name"].strip("/") != path.strip("/"):
                name = details["name"].rstrip("/").rpartition("/")[2]
                yield Child(name, name, details["type"] == "directory")


def split_glob(pattern: str) -> tuple[str, str]:
    """The folder before the first wildcard, with its `/`, and the rest."""
    cut = _WILDCARD.split(pattern, maxsplit=1)[0].rfind("/") + 1
    return pattern[:cut], pattern[cut:]


def match(store: Store, pattern: str, on_error: Callable[[OSError], object]) -> list[str]:
    """The URLs of the files that match, in order. `on_error` gets each folder that fails."""
    parts = pattern.split("/")
    steps = [_compile(part) for part in takewhile(lambda part: part != "**", parts)]
    whole, is_unbounded = _compile(pattern), "**" in parts
    found: dict[str, str] = {}
    waiting, seen = [("", "")], {""}
    while waiting:
        folder, spelling = waiting.pop()
        depth = folder.count("/")
        while depth < min(len(steps), len(parts) - 1) and not _WILDCARD.search(parts[depth]):
            folder += f"{parts[depth]}/"  # It may be entered, even if it may not be listed.
            spelling += f"{store.spell(parts[depth])}/"
            depth += 1
        stem = _WILDCARD.split(parts[depth])[0] if depth < len(steps) else ""
        try:
            children = _list(store, spelling, stem, deep=depth >= len(steps))
        except OSError as error:
            on_error(error)
            continue
        for child in sorted(children, reverse=True):
            path = folder + child.name
            if not child.is_folder:
                if whole.match(path):
                    found[path] = spelling + child.spelling
                continue
            names = path.split("/")
            fits = all(step.match(name) for step, name in zip(steps, names, strict=False))
            if fits and (is_unbounded or len(names) < len(parts)) and path not in seen:
                seen.add(path)
                waiting.append((f"{path}/", f"{spelling}{child.spelling}/"))
    return [store.url_of(found[path]) for path in sorted(found)]


def _list(store: Store, folder: str, stem: str, deep: bool) -> list[Child]:
    try:
        with explained(store.url_of(folder)):
            if len(folder) > _LONGEST_PATH:
                raise Failure("lies too deep", errno.ENAMETOOLONG)
            try:
                return list(store.children(folder, stem, deep))
            except NotADirectoryError:
                return []
    except FileNotFoundError:
        return []


def _compile(pattern: str) -> re.Pattern[str]:
    from fsspec.utils import glob_translate

    return re.compile(glob_translate(pattern))
