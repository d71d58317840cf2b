"""Turns members back into files, or into one run of bytes."""

import contextlib
import errno
import functools
import grp
import os
import pwd
import stat
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.extract.destination import Destination
from bwzip.archive.extract.memberfile import MemberFile
from bwzip.archive.observer import Observer, blamed, refusal
from bwzip.archive.opened import OpenArchive, holder_of, spans_of
from bwzip.archive.selection import Selection
from bwzip.errors import BWZError, MemoryLimitError

_OWNER_ONLY = 0o600
_PORTION_SIZE = 1 << 20
_NODE_TYPES = {
    entries.CHARACTER_DEVICE: stat.S_IFCHR,
    entries.BLOCK_DEVICE: stat.S_IFBLK,
    entries.FIFO: stat.S_IFIFO,
}

# How a file system, or the lack of a privilege, declines a link or an attribute.
_DECLINED = (errno.EPERM, errno.EINVAL, errno.EOPNOTSUPP, errno.EXDEV, errno.EMLINK)

# After these, every further member would fail in the same way.
_HOPELESS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)


class _Job(NamedTuple):
    """A member, the one that holds its data, and its path within the destination."""

    entry: Entry
    holder: Entry
    path: bytes


def extract(
    opened: OpenArchive,
    selection: Selection,
    folder: bytes,
    overwrite: bool,
    observer: Observer,
    strip_components: int = 0,
) -> None:
    by_path: dict[bytes, _Job] = {}
    for job in sorted(
        _choose(opened, selection, strip_components, observer), key=lambda job: job.entry.offset
    ):
        # Stripping may give several members one path. As in tar, the last of them is the result.
        if (earlier := by_path.get(job.path)) and earlier.entry.kind != entries.DIRECTORY:
            observer.notice("is left out, as a later member gets the same name", earlier.entry.name)
        by_path[job.path] = job
    if not by_path:
        return
    # A link goes with its data, so that one pass over the blocks serves all.
    jobs = sorted(by_path.values(), key=lambda job: job.holder.offset)
    with contextlib.closing(Destination(folder, overwrite)) as destination:
        extractor = _Extractor(opened, destination, observer)
        for job in _in_turn(opened, jobs, observer):
            with _reporting(job.entry, observer):
                extractor.extract(job)
                observer.handled(job.entry)
        extractor.finish_folders()


def concatenate(
    opened: OpenArchive,
    selection: Selection,
    write: Callable[[bytes], object],
    observer: Observer,
    strip_components: int = 0,
) -> None:
    """Write the contents of the files, in the order of the archive."""
    chosen = _choose(opened, selection, strip_components, observer)
    jobs = [job for job in chosen if job.holder.has_content]
    for entry, holder, _ in _in_turn(opened, jobs, observer):
        try:
            with MemberFile(opened.text, holder, os.fsdecode(entry.name)) as file:
                while portion := file.read(min(holder.size, _PORTION_SIZE)):
                    write(portion)
            observer.handled(entry)
        except MemoryLimitError:
            raise
        except BWZError as error:
            observer.problem(blamed(error, entry.name))


def _choose(
    opened: OpenArchive, selection: Selection, strip_components: int, observer: Observer
) -> Iterator[_Job]:
    """The last member of each name, unless stripping leaves nothing of that name."""
    latest = {entry.key: entry for entry in selection.members(opened.catalogue, observer)}
    for path, entry in latest.items():
        if strip_components:
            # As in tar, the `.` of a stored `./a` counts as a component.
            if not (rest := [part for part in entry.name.split(b"/") if part][strip_components:]):
                continue
            path = entries.key_of(b"/".join(rest))
        with _reporting(entry, observer):
            yield _Job(entry, holder_of(opened.catalogue, entry), path)


def _in_turn(opened: OpenArchive, jobs: list[_Job], observer: Observer) -> Iterable[_Job]:
    """The jobs, while their blocks are decoded ahead and progress is told."""
    opened.text.expect((job.holder.data_start, job.holder.stop) for job in jobs)
    total, done = sum(job.holder.extent for job in jobs), 0
    for job in jobs:
        yield job
        done += job.holder.extent
        observer.progress(done, total)


@contextlib.contextmanager
def _reporting(entry: Entry, observer: Observer) -> Iterator[None]:
    try:
        yield
    except (BrokenPipeError, MemoryLimitError):
        raise
    except OSError as error:
        if error.errno in _HOPELESS:
            raise blamed(error, entry.name) from None
        observer.problem(blamed(error, entry.name))
    except OverflowError:
        observer.problem(refusal("has a number that this system cannot hold", entry.name))


class _Extractor:
    def __init__(self, opened: OpenArchive, destination: Destination, observer: Observer) -> None:
        self._text = opened.text
        self._destination = destination
        self._observer = observer
        self._folders: list[_Job] = []
        self._paths: dict[int, bytes] = {}  # where the data at each offset has been put
        self._has_met_absolute = False

    def extract(self, job: _Job) -> None:
        entry, holder, path = job
        if b".." in entry.name.split(b"/"):
            raise refusal("not extracted, as its name holds '..'", entry.name)
        if entry.name.startswith(b"/") and not self._has_met_absolute:
            self._has_met_absolute = True
            self._observer.notice("absolute names lose their leading '/'", entry.name)
        if entry.kind == entries.DIRECTORY:
            if self._destination.make_folder(path):
                self._folders.append(job)
        elif not path or holder.kind == entries.DIRECTORY:
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        elif not self._link(holder, path):
            make = self._make_file if holder.has_content else _make_node
            self._destination.place(path, functools.partial(make, holder))
            self._paths[holder.offset] = path

    def finish_folders(self) -> None:
        """Last, and the deepest first: writing changes a folder's time, and its mode may bar it."""
        for entry, _, path in sorted(self._folders, key=lambda job: job.path, reverse=True):
            with (
                _reporting(entry, self._observer),
                self._destination.opened_folder(path) as descriptor,
            ):
                _set_attributes(entry, descriptor)

    def _link(self, holder: Entry, path: bytes) -> bool:
        """Links are made only to what this run has written. False asks for a copy instead."""
        original = self._paths.get(holder.offset)
        return original is not None and _if_allowed(self._destination.link, original, path)

    def _make_file(self, holder: Entry, parent: int, name: bytes) -> None:
        descriptor = os.open(name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, _OWNER_ONLY, dir_fd=parent)
        try:
            for position, start, stop in spans_of(self._text, holder):
                for chunk in self._text.chunks(start, stop):
                    while chunk:
                        written = os.pwrite(descriptor, chunk, position)
                        chunk, position = chunk[written:], position + written
            if holder.kind == entries.SPARSE_FILE:
                os.ftruncate(descriptor, holder.size)
            _set_attributes(holder, descriptor)
        finally:
            os.close(descriptor)


def _make_node(entry: Entry, parent: int, name: bytes) -> None:
    if entry.kind == entries.SYMLINK:
        os.symlink(entry.link, name, dir_fd=parent)
    else:
        device = os.makedev(entry.major, entry.minor)
        os.mknod(name, _NODE_TYPES[entry.kind] | _OWNER_ONLY, device, dir_fd=parent)
    if os.geteuid() == 0:
        _if_allowed(os.chown, name, *_owner_of(entry), dir_fd=parent, follow_symlinks=False)
    if entry.kind != entries.SYMLINK:
        _if_allowed(os.chmod, name, entry.mode & ~(stat.S_ISUID | stat.S_ISGID), dir_fd=parent)
    _if_allowed(
        os.utime, name, ns=(entry.mtime_ns, entry.mtime_ns), dir_fd=parent, follow_symlinks=False
    )


def _set_attributes(entry: Entry, descriptor: int) -> None:
    uid, gid = _owner_of(entry)
    if os.geteuid() == 0:
        _if_allowed(os.fchown, descriptor, uid, gid)
    mode = entry.mode
    if mode & (stat.S_ISUID | stat.S_ISGID):  # These must not pass to another owner.
        status = os.fstat(descriptor)
        mode &= ~(stat.S_ISUID * (status.st_uid != uid) | stat.S_ISGID * (status.st_gid != gid))
    _if_allowed(os.fchmod, descriptor, mode)
    _if_allowed(os.utime, descriptor, ns=(entry.mtime_ns, entry.mtime_ns))


def _owner_of(entry: Entry) -> tuple[int, int]:
    return _user_id(entry.user, entry.uid), _group_id(entry.group, entry.gid)


@functools.lru_cache
def _user_id(name: bytes, stored: int) -> int:
    try:
        return pwd.getpwnam(os.fsdecode(name)).pw_uid
    except KeyError:
        return stored


@functools.lru_cache
def _group_id(name: bytes, stored: int) -> int:
    try:
        return grp.getgrnam(os.fsdecode(name)).gr_gid
    except KeyError:
        return stored


def _if_allowed(call: Callable[..., object], *arguments: object, **options: object) -> bool:
    """Make the call, and say whether it was done. Being declined is no error."""
    try:
        call(*arguments, **options)
    except OSError as error:
        if error.errno not in _DECLINED:
            raise
        return False
    return True
