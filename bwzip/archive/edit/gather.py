"""Finds the files to add, and the name that each will have."""

import marshal
import os
import stat
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from bwzip.archive.catalogue.entries import key_of, parents_of
from bwzip.archive.observer import Observer, blamed, refusal
from bwzip.archive.selection import Globs

_EXTRAS = ("st_mtime_ns", "st_ctime_ns", "st_rdev")


class Root(NamedTuple):
    """A path as the user gave it, and the folder that it is relative to."""

    folder: bytes
    path: bytes


class Found:
    """Its status is kept packed: as objects, those of a large tree outweigh a block's memory."""

    __slots__ = ("_packed", "name", "path")

    def __init__(self, name: bytes, path: bytes, status: os.stat_result) -> None:
        self.name = name
        self.path = name if path == name else path
        self._packed = marshal.dumps((tuple(status), *(getattr(status, key) for key in _EXTRAS)))

    @property
    def status(self) -> os.stat_result:
        return _unpack_status(self._packed)

    @property
    def is_folder(self) -> bool:
        return stat.S_ISDIR(self.status.st_mode)


@lru_cache(1)
def _unpack_status(packed: bytes) -> os.stat_result:
    fields, *extras = marshal.loads(packed)
    return os.stat_result(fields, dict(zip(_EXTRAS, extras, strict=True)))


def gather(
    roots: Iterable[Root],
    exclusions: Globs,
    archive: os.stat_result | None,
    observer: Observer,
) -> list[Found]:
    """Each name once, a folder before what is in it. Symbolic links are not followed."""
    by_name: dict[bytes, Found] = {}
    has_shortened = False
    for root in roots:
        name = _member_name(root.path)
        if not has_shortened and (root.path.startswith(b"/") or name != key_of(root.path)):
            has_shortened = True
            observer.notice("names are stored without a leading '/' or '../'", root.path)
        for found in _walk(root, name, exclusions, observer):
            if archive and os.path.samestat(found.status, archive):
                observer.notice("is the archive itself, so it is left out", found.path)
            elif stat.S_ISSOCK(found.status.st_mode):
                observer.notice("is a socket, so it is left out", found.path)
            elif found.name:  # `.` itself has no name to go under.
                earlier = by_name.setdefault(found.name, found)
                if not os.path.samestat(earlier.status, found.status):
                    reason = "another file is being added under the same name"
                    observer.problem(refusal(reason, found.path))
    gathered = []
    for found in by_name.values():
        if all(by_name[name].is_folder for name in parents_of(found.name) if name in by_name):
            gathered.append(found)
        else:
            observer.problem(refusal("lies under a name that is added as a file", found.path))
    return gathered


def _walk(root: Root, name: bytes, exclusions: Globs, observer: Observer) -> Iterator[Found]:
    waiting = [(name, root.path)]
    while waiting:
        name, given = waiting.pop()
        if exclusions.cover(given):
            continue
        path = os.path.join(root.folder, given) if given else given
        try:
            found = Found(name, path, os.lstat(path))
            children = sorted(os.listdir(path), reverse=True) if found.is_folder else []
        except OSError as error:
            observer.problem(blamed(error, path))
            continue
        yield found
        waiting += [(os.path.join(name, child), os.path.join(given, child)) for child in children]


def _member_name(path: bytes) -> bytes:
    """A name that stays inside the folder that it is extracted to."""
    parts = key_of(path).split(b"/")
    while b".." in parts:
        del parts[: parts.index(b"..") + 1]
    return b"/".join(parts)
