"""Finds the files to add, and the name that each will have."""

import marshal
import os
import stat
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice
from operator import attrgetter
from typing import NamedTuple

from bwzip.archive.catalogue.entries import key_of, parents_of
from bwzip.archive.observer import Observer, blamed, refusal
from bwzip.archive.selection import Globs
from bwzip.files.walk import walk

# The fields of a status that are needed, and that it lacks when it is taken as a tuple.
_EXTRAS = ("st_mtime_ns", "st_ctime_ns", "st_rdev")
_extras_of = attrgetter(*_EXTRAS)


class Root(NamedTuple):
    """A path as the user gave it, and the folder that it is relative to."""

    folder: bytes
    path: bytes


class Found:
    """A file's `name` in the archive, and its `path` on the disk.

    Its status is kept packed: as objects, those of a large tree outweigh a block's memory.
    """

    __slots__ = ("_packed", "is_folder", "name", "path")

    def __init__(self, name: bytes, path: bytes, status: os.stat_result) -> None:
        self.name = name
        self.path = name if path == name else path
        self.is_folder = stat.S_ISDIR(status.st_mode)
        self._packed = marshal.dumps((tuple(status), _extras_of(status)))

    @property
    def status(self) -> os.stat_result:
        return _unpack_status(self._packed)


@lru_cache(1)
def _unpack_status(packed: bytes) -> os.stat_result:
    fields, extras = marshal.loads(packed)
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
        for found, status in _walk(root, name, exclusions, observer):
            if archive and os.path.samestat(status, archive):
                observer.notice("is the archive itself, so it is left out", found.path)
            elif stat.S_ISSOCK(status.st_mode):
                observer.notice("is a socket, so it is left out", found.path)
            elif found.name:  # `.` itself has no name to go under.
                earlier = by_name.setdefault(found.name, found)
                if earlier is not found and not os.path.samestat(earlier.status, status):
                    reason = "another file is being added under the same name"
                    observer.problem(refusal(reason, found.path))

    @lru_cache(1)  # Neighbours are mostly in one folder.
    def may_be_folder(name: bytes) -> bool:
        return all(by_name[key].is_folder for key in (name, *parents_of(name)) if key in by_name)

    gathered = []
    for found in by_name.values():
        if may_be_folder(found.name.rpartition(b"/")[0]):
            gathered.append(found)
        else:
            observer.problem(refusal("lies under a name that is added as a file", found.path))
    return gathered


def _walk(
    root: Root, name: bytes, exclusions: Globs, observer: Observer
) -> Iterator[tuple[Found, os.stat_result]]:
    """The root, and then all that is under it. Exclusions apply to the paths as they were given."""
    if exclusions.cover(root.path):
        return
    top = os.path.join(root.folder, root.path) if root.path else b""
    try:
        status = os.lstat(top)
    except OSError as error:
        observer.problem(blamed(error, top))
        return
    if not stat.S_ISDIR(status.st_mode):
        yield Found(name, top, status), status
        return
    top_size = len(top.rstrip(b"/")) + 1
    name_prefix, given_prefix = os.path.join(name, b""), os.path.join(root.path, b"")

    def takes(path: str) -> bool:
        return not exclusions.cover(given_prefix + os.fsencode(path)[top_size:])

    below = walk(os.fsdecode(top), takes=takes if exclusions else None)
    first = list(islice(below, 1))
    if not first or first[0][0] != os.fsdecode(top):  # Otherwise the root cannot be listed.
        yield Found(name, top, status), status
    for text, outcome in chain(first, below):
        path = os.fsencode(text)
        if isinstance(outcome, OSError):
            observer.problem(blamed(outcome, path))
        else:
            yield Found(name_prefix + path[top_size:], path, outcome), outcome


def _member_name(path: bytes) -> bytes:
    """A name that stays inside the folder that it is extracted to."""
    parts = key_of(path).split(b"/")
    while b".." in parts:
        del parts[: parts.index(b"..") + 1]
    return b"/".join(parts)
