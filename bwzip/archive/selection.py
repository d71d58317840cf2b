"""Which names a command is about: its operands, less what `--exclude` leaves out."""

import os
import re
from collections.abc import Iterable, Iterator

from bwzip.archive.catalogue.entries import DIRECTORY, Entry, key_of, parents_of
from bwzip.archive.catalogue.lookup import Catalogue
from bwzip.archive.observer import MissingMemberError, Observer
from bwzip.files.globs import compile_glob


class Globs:
    """As in tar: a pattern may match any run of whole components, and `*` matches `/` too."""

    def __init__(self, patterns: Iterable[bytes] = ()) -> None:
        globs = [os.fsdecode(pattern.rstrip(b"/")) for pattern in patterns if pattern.rstrip(b"/")]
        # Members are stored without `./`, so a pattern that begins with it means the top.
        at_top = [f"{glob[1:]}/*" for glob in globs if glob.startswith("./")]
        self._regex = _compile([*(f"*/{glob}/*" for glob in globs), *at_top]) if globs else None

    def __bool__(self) -> bool:
        return self._regex is not None

    def cover(self, name: bytes) -> bool:
        return bool(self._regex and self._regex.match(f"/{os.fsdecode(name)}/"))


class Selection:
    """Members by name, each with all that is in it. No names select everything."""

    def __init__(
        self, names: Iterable[bytes] = (), exclude: Iterable[bytes] = (), wildcards: bool = False
    ) -> None:
        self._names = list(dict.fromkeys(names))
        self._exclusions = Globs(exclude)
        # An empty name, or `/`, is more likely an unset variable than a wish for everything.
        self._keys = {key_of(name) for name in self._names if name.strip(b"/")}
        self._patterns = {
            key: _compile([f"{os.fsdecode(key)}/*"]) for key in self._keys if wildcards
        }

    def members(self, catalogue: Catalogue, observer: Observer) -> Iterator[Entry]:
        """The chosen members in the order of the archive. Then each unknown name is a problem."""
        everything = not self._names
        found: set[bytes] = set()
        for entry in catalogue.members(None if everything or self._patterns else self._keys):
            if not everything:
                matched = self._keys_that_choose(entry.key)
                if not matched:
                    continue
                found.update(matched)
            if not (self._exclusions and self._exclusions.cover(entry.name)):
                yield entry
        for name in self._names:
            if key_of(name) not in found or not name.strip(b"/"):
                observer.problem(MissingMemberError(name))

    def _keys_that_choose(self, key: bytes) -> set[bytes]:
        keys = self._keys.intersection((key, *parents_of(key), b""))
        path = f"{os.fsdecode(key)}/"
        return keys.union(glob for glob, regex in self._patterns.items() if regex.match(path))


def displaced(catalogue: Catalogue, is_folder: dict[bytes, bool]) -> Iterator[Entry]:
    """The members that must go to make room for new ones, which `is_folder` lists by key.

    They are those of the same name, those under a new file, and files where a new member needs a
    folder.
    """
    parents = {parent for key in is_folder for parent in parents_of(key)}
    for entry in catalogue.members(is_folder):
        key = entry.key
        if key in is_folder or not all(is_folder.get(parent, True) for parent in parents_of(key)):
            yield entry
    for parent in parents - is_folder.keys():
        before = None
        while (old := catalogue.find(parent, before)) and old.kind != DIRECTORY:
            yield old
            before = old.offset


def _compile(globs: Iterable[str]) -> re.Pattern[str]:
    return re.compile("|".join(compile_glob(glob).pattern for glob in globs), re.DOTALL)
