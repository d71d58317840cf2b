"""`bwzip.Archive`: what `bwzip archive` does, from Python."""

import errno
import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO, NamedTuple, Self, Unpack

from bwzip.api import asking
from bwzip.api.asking import Options, takes_options
from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.edit import update as edits
from bwzip.archive.edit.gather import Root
from bwzip.archive.extract.memberfile import MemberFile
from bwzip.archive.extract.restore import extract
from bwzip.archive.observer import MissingMemberError, Observer, refusal
from bwzip.archive.opened import OpenArchive, holder_of, open_archive
from bwzip.archive.selection import Globs, Selection
from bwzip.container.settings import DEFAULT_LEVEL, Settings
from bwzip.files import sources
from bwzip.inputs.descent import Descent, Names, Target
from bwzip.machine import choose_threads, whole_number
from bwzip.search.planner import AUTO, Planner
from bwzip.text.reading import Reading
from bwzip.text.stored import StoredText

Path = str | bytes | os.PathLike[str] | os.PathLike[bytes]
Paths = Path | Iterable[Path]
ErrorHandler = Callable[[OSError], object]

_KIND_NAMES = {
    entries.FILE: "file",
    entries.SPARSE_FILE: "file",
    entries.DIRECTORY: "directory",
    entries.SYMLINK: "symlink",
    entries.HARD_LINK: "hardlink",
    entries.FIFO: "fifo",
    entries.CHARACTER_DEVICE: "character-device",
    entries.BLOCK_DEVICE: "block-device",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Member:
    """One name in an archive. Bytes that are not text are spelled as `os.fsdecode` spells them."""

    name: str
    kind: str
    size: int
    mode: int
    mtime_ns: int
    uid: int
    gid: int
    user: str
    group: str
    link_target: str | None

    @property
    def mtime(self) -> float:
        return self.mtime_ns / entries.NANOSECONDS

    def __fspath__(self) -> str:
        return self.name


class MemberHit(NamedTuple):
    """A line without its LF. Its number, from 1, and its offset count within the member."""

    member: str
    line_number: int
    offset: int
    line: bytes


class Archive:
    """A .tar.bwz at a path, or at a URL to be read. The first `add` creates it.

    Every call sees the archive as it is then. `compresslevel`, `block_size` and `index` are for
    new blocks, and are by default as in the archive. `order` and `extreme` are for new blocks too;
    without them, a block that an edit cuts into keeps its coder. `storage_options` go to fsspec.

    Where a method takes `on_error`, that gets each failure of one file or member, and the rest
    are still done. Without it the first failure is raised, and the archive is left unchanged.
    """

    _opened: OpenArchive | None = None  # Also for a pickle from 1.0, which has no such attribute.

    def __init__(
        self,
        path: Path,
        *,
        compresslevel: int | None = None,
        block_size: int | None = None,
        index: bool | None = None,
        order: str = "auto",
        extreme: bool = False,
        threads: int | None = None,
        storage_options: Mapping[str, Any] | None = None,
    ) -> None:
        self._path = os.fsdecode(path)
        if not (sources.is_url(self._path) or os.path.isabs(self._path)):
            self._path = os.path.join(os.getcwd(), self._path)
        if compresslevel is not None or block_size is not None:
            level = DEFAULT_LEVEL if compresslevel is None else compresslevel
            block_size = Settings(level, block_size).block_size
        Settings(order=order)  # Bad values are refused now.
        choose_threads(threads, 1)
        chosen_order = None if order == "auto" else order
        self._coding = edits.Coding(block_size, index, threads, order=chosen_order, extreme=extreme)
        self._storage_options = storage_options
        self._identity: tuple[int, ...] = ()

    def add(
        self,
        *paths: Paths,
        directory: Path = "",
        exclude: Paths = (),
        update: bool = False,
        on_error: ErrorHandler | None = None,
    ) -> None:
        """Add files and folders, relative to `directory`, in place of members of those names.

        `update` passes over files whose size, time and mode are those of their member.
        """
        roots = [Root(os.fsencode(directory), path) for path in _encoded(*paths)]
        exclusions = Globs(_encoded(exclude))
        observer = _observer(on_error)
        edits.add(self._path, roots, exclusions, self._coding, observer, only_changed=update)

    def remove(self, *names: Paths, on_error: ErrorHandler | None = None) -> None:
        """Remove members. A folder goes with all that is in it."""
        if encoded := _encoded(*names):
            edits.remove(self._path, Selection(encoded), self._coding, _observer(on_error))

    def members(self, *, on_error: ErrorHandler | None = None) -> list[Member]:
        """Every member, in the order of the archive."""
        opened = self._current()
        members = [_member_of(entry) for entry in opened.catalogue.members()]
        opened.report_faults(self._path, _observer(on_error))
        return members

    def open(self, name: Path) -> BinaryIO:
        """A member's contents as a seekable binary file. Later changes do not affect it."""
        opened, encoded = self._current(), os.fsencode(name)
        entry = opened.catalogue.find(encoded)
        if entry is None:
            opened.report_faults(self._path, Observer())
            raise MissingMemberError(encoded)
        holder = holder_of(opened.catalogue, entry)
        if holder.kind == entries.DIRECTORY:
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), os.fsdecode(name))
        if not holder.has_content:
            raise refusal("not a regular file", encoded)
        opened.text.expect([(holder.data_start, holder.stop)])
        return io.BufferedReader(MemberFile(opened.text, holder, os.fsdecode(name), opened))

    def extract(
        self,
        *names: Paths,
        directory: Path = ".",
        exclude: Paths = (),
        overwrite: bool = False,
        strip_components: int = 0,
        on_error: ErrorHandler | None = None,
    ) -> None:
        """Write members, or all of them if none is named, under `directory` and nowhere else.

        Each name loses its first `strip_components` components, and is left out if it has no more.
        """
        if whole_number(strip_components, "strip_components") < 0:
            raise ValueError("strip_components must not be negative")
        opened, encoded, observer = self._current(), _encoded(*names), _observer(on_error)
        if names and not encoded:  # An empty list is not a wish for everything.
            return
        selection = Selection(encoded, _encoded(exclude))
        folder = os.fsencode(directory) or b"."
        try:
            extract(opened, selection, folder, overwrite, observer, strip_components)
        finally:
            opened.text.expect(())
        opened.report_faults(self._path, observer)

    @takes_options
    def grep(
        self,
        pattern: str | bytes,
        *,
        include: Paths = (),
        exclude: Paths = (),
        **options: Unpack[Options],
    ) -> Iterator[MemberHit]:
        """As `Searcher.grep`, in every file that `include`, if given, covers and `exclude` not.

        A compressed member is searched through its layers, as the command does.
        """
        request, opened = asking.request_of(pattern, **options), self._current()
        reading = Reading(Planner(AUTO), self._coding.threads)
        stored = StoredText(opened.source, reading, opened.text.layout)
        target = Target(self._path, text=stored, archive=opened)
        found = asking.hits(request, target, Descent(reading, _Covered(include, exclude)))
        prefix = sources.shown_name(self._path) + ":"
        return (MemberHit(member.name.removeprefix(prefix), *hit) for member, hit in found)

    def close(self) -> None:
        """Let go of the file, which closes once no open member or search needs it."""
        self._opened = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Archive({sources.shown_name(self._path)!r})"

    def _current(self) -> OpenArchive:
        identity: tuple[int, ...] = ()
        if not sources.is_url(self._path):
            status = os.stat(self._path)
            identity = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns)
        if self._opened is None or identity != self._identity:
            self._opened = open_archive(
                self._path, self._coding.threads, storage_options=self._storage_options
            )
            self._identity = identity
        return self._opened


class _Covered(Names):
    """Chooses members by globs, as tar does. All that lies within a chosen member is taken."""

    def __init__(self, include: Paths, exclude: Paths) -> None:
        self._included, self._excluded = Globs(_encoded(include)), Globs(_encoded(exclude))

    def takes_member(self, path: str) -> bool:
        key = os.fsencode(path)
        return (not self._included or self._included.cover(key)) and not self._excluded.cover(key)


class _Handling(Observer):
    def __init__(self, on_error: ErrorHandler) -> None:
        self._on_error = on_error

    def problem(self, error: OSError) -> None:
        self._on_error(error)


def _observer(on_error: ErrorHandler | None) -> Observer:
    return _Handling(on_error) if on_error else Observer()


def _encoded(*arguments: Paths) -> list[bytes]:
    return [os.fsencode(path) for argument in arguments for path in _each(argument)]


def _each(paths: Paths) -> Iterator[Path]:
    if isinstance(paths, str | bytes | os.PathLike):
        yield paths
    else:
        yield from paths


def _member_of(entry: Entry) -> Member:
    is_link = entry.kind in (entries.SYMLINK, entries.HARD_LINK)
    return Member(
        name=os.fsdecode(entry.name),
        kind=_KIND_NAMES[entry.kind],
        size=entry.size,
        mode=entry.mode,
        mtime_ns=entry.mtime_ns,
        uid=entry.uid,
        gid=entry.gid,
        user=os.fsdecode(entry.user),
        group=os.fsdecode(entry.group),
        link_target=os.fsdecode(entry.link) if is_link else None,
    )
