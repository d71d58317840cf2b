"""The one way in which bwzip creates a file, and the one way in which it removes one.

Output is written owner-only and without a name (under a hidden one, where the system cannot do
that), given its attributes, synced, and only then named, in one atomic step. So at every moment the
final name holds what it held before, or all of the new file. A file that a writer still has open
is never replaced or removed: see `locks.py`.
"""

from __future__ import annotations

import contextlib
import errno
import io
import os
import stat
from collections.abc import Iterator

from bwzip.files.formats import suffix_of
from bwzip.files.local import NamedWriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from _typeshed import ReadableBuffer

_DRAFT_NAME = ".bwzip-{}.tmp"
_OWNER_ONLY = 0o600
_EAGER_SIZE = 1 << 20
_OWN_DESCRIPTORS = "/proc/self/fd"

# The errors by which a file system, or the lack of a privilege, says that it does not do a thing.
DECLINED = (errno.EPERM, errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP)


class InputChangedError(OSError):
    """A file is no longer what it was when reading began, or a writer may still change it."""


class _EagerWriter(NamedWriter):
    """Sends large writes on their way to the disk, so the final sync has little to wait for."""

    def write(self, data: ReadableBuffer, /) -> int:
        size = super().write(data)
        if size >= _EAGER_SIZE and hasattr(os, "posix_fadvise"):
            # Linux starts writing the range, and keeps it cached as it is not yet written.
            with contextlib.suppress(OSError):
                os.posix_fadvise(self.fileno(), self.tell() - size, size, os.POSIX_FADV_DONTNEED)
        return size


@contextlib.contextmanager
def publish(
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    source: os.stat_result | None = None,
    replaces: os.stat_result | None = None,
    like: os.stat_result | None = None,
    copy_times: bool = True,
    follow_link: bool = True,
    unsynced: set[str] | None = None,
) -> Iterator[BinaryIO]:
    """Yield a new file, readable too, that appears at ``path`` if the block ends without an error.

    ``source`` is the input, which ``path`` must not be under any name. The file gets the mode,
    times and, where allowed, owner of ``like``; without one it is as ``open`` would have made it.
    If it was made from the file that it ``replaces``, that one must not have changed since.
    A symbolic link at ``path`` is followed, or else replaced, as ``follow_link`` says.
    Given ``unsynced``, a file that replaces none is not synced: its folder is noted for `sync_all`.
    """
    name = os.fspath(path)
    target = os.path.realpath(name) if follow_link else name
    folder = os.path.dirname(target) or os.curdir
    with _blame(name):
        _check_target(name, target, overwrite, source)
        draft = _Draft(folder)
    try:
        with _blame(name):
            descriptor = draft.create()
        with _closing(io.BufferedRandom(_EagerWriter(descriptor, name, "r+"))) as file:
            yield file
        with _blame(name):
            _set_attributes(descriptor, like, copy_times)
            may_wait = unsynced is not None and not (overwrite and os.path.lexists(target))
            if not may_wait:
                _sync(descriptor)
            if replaces or not draft.take_name(target):
                if not overwrite:
                    raise _exists()
                with _claimed(target):
                    if replaces:
                        check_unchanged(target, replaces)
                    draft.replace(target)
            if unsynced is not None and may_wait:
                unsynced.add(folder)
            else:
                _sync_folder(folder)
    finally:
        draft.close()


@contextlib.contextmanager
def _closing(file: BinaryIO) -> Iterator[BinaryIO]:
    """Close ``file`` at the end, without letting a failed flush hide the error before it."""
    try:
        yield file
    except BaseException:
        with contextlib.suppress(OSError):
            file.close()
        raise
    file.close()


def check_unchanged(path: str | os.PathLike[str], before: os.stat_result) -> None:
    """Raise InputChangedError unless ``path`` is still the file that ``before`` describes."""
    now = os.stat(path)
    same_content = (now.st_size, now.st_mtime_ns) == (before.st_size, before.st_mtime_ns)
    if not (same_content and os.path.samestat(now, before)):
        raise _kept("changed while it was being read", path)


def remove_input(path: str | os.PathLike[str], before: os.stat_result) -> None:
    """Remove a file whose replacement has been published, unless it has changed or may change."""
    with _claimed(os.fspath(path)):
        check_unchanged(path, before)
        os.unlink(path)


def refuse_live(path: str) -> None:
    """Refuse now a file that could not be replaced or removed after all the work."""
    with _claimed(path):
        pass


@contextlib.contextmanager
def _claimed(path: str) -> Iterator[None]:
    """Keep writers off a file, as what they add once it has lost its name is lost."""
    from bwzip.files.locks import Locks

    while True:
        try:
            if not stat.S_ISREG(os.lstat(path).st_mode):
                break
            descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK | os.O_NOFOLLOW)
        except OSError:  # It is gone, or cannot be read, and then it cannot be locked.
            break
        try:
            if not Locks(descriptor).claim(heeds_others=bool(suffix_of(path, ("bwz",)))):
                raise _kept("is still being written", path)
            # Another replacer may have had its turn between the opening and the lock.
            if os.path.lexists(path) and os.path.samestat(os.fstat(descriptor), os.lstat(path)):
                yield
                return
        finally:
            os.close(descriptor)
    yield


def _kept(reason: str, path: str | os.PathLike[str]) -> InputChangedError:
    return InputChangedError(errno.EBUSY, f"{reason}, so it is kept", os.fspath(path))


def is_draft(path: str) -> bool:
    """Whether this is the name of an output that has not yet been published."""
    start, end = _DRAFT_NAME.split("{}")
    return path.endswith(end) and os.path.basename(path).startswith(start)


def refuse_same_file(name: str, output: os.stat_result, source: os.stat_result | None) -> None:
    if source and stat.S_ISREG(source.st_mode) and os.path.samestat(source, output):
        raise OSError(errno.EINVAL, "the output is the same file as the input", name)


def _check_target(name: str, target: str, overwrite: bool, source: os.stat_result | None) -> None:
    """Refuse now what would be refused after all the work."""
    try:
        existing = os.lstat(target)
    except FileNotFoundError:
        if name.endswith(os.sep) or not name:
            raise
        return
    if os.path.exists(target):
        refuse_same_file(name, os.stat(target), source)
    if stat.S_ISDIR(existing.st_mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not overwrite:
        raise _exists()
    if not (stat.S_ISREG(existing.st_mode) or stat.S_ISLNK(existing.st_mode)):
        raise OSError(errno.EINVAL, "not a regular file, so it is not replaced")
    refuse_live(target)


def _exists() -> FileExistsError:
    return FileExistsError(errno.EEXIST, "already exists")


class _Draft:
    """An unfinished file in the folder where it will be published."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        # Not made from the final name, which may be as long as a name can be.
        self._hidden_name = os.path.join(folder, _DRAFT_NAME.format(os.urandom(8).hex()))
        self._descriptor = -1
        self._is_nameless = self._may_have_name = False

    def create(self) -> int:
        # A nameless file vanishes by itself, even after SIGKILL or a power cut.
        if hasattr(os, "O_TMPFILE") and os.path.isdir(_OWN_DESCRIPTORS):
            with contextlib.suppress(OSError):
                self._descriptor = os.open(self._folder, os.O_TMPFILE | os.O_RDWR, _OWNER_ONLY)
                self._is_nameless = True
        if not self._is_nameless:
            self._may_have_name = True
            flags = os.O_CREAT | os.O_EXCL | os.O_RDWR
            self._descriptor = os.open(self._hidden_name, flags, _OWNER_ONLY)
        return self._descriptor

    def take_name(self, target: str) -> bool:
        """False if another file has the name."""
        try:
            self._link(target)  # Unlike rename, link never replaces a file.
        except FileExistsError:
            return False
        except OSError as error:
            if self._is_nameless or error.errno not in DECLINED:
                raise
            # Without hard links (FAT, some shares), looking first is the best that can be done.
            if os.path.lexists(target):
                return False
            self.replace(target)
        return True

    def replace(self, target: str) -> None:
        if self._is_nameless:
            self._may_have_name = True
            self._link(self._hidden_name)
        os.replace(self._hidden_name, target)

    def _link(self, target: str) -> None:
        if not self._is_nameless:
            os.link(self._hidden_name, target)
            return
        # Given a folder's descriptor, Python calls linkat, which can follow the entry to the file.
        descriptors = os.open(_OWN_DESCRIPTORS, os.O_RDONLY | os.O_DIRECTORY)
        try:
            os.link(str(self._descriptor), target, src_dir_fd=descriptors)
        finally:
            os.close(descriptors)

    def close(self) -> None:
        if self._may_have_name:
            with contextlib.suppress(OSError):
                os.unlink(self._hidden_name)
        if self._descriptor >= 0:
            os.close(self._descriptor)


def _set_attributes(descriptor: int, like: os.stat_result | None, copy_times: bool) -> None:
    if like is None:
        with _where_allowed():
            os.fchmod(descriptor, 0o666 & ~_umask())
        return
    # One at a time: most users may choose among their groups, but may not give a file away.
    with _where_allowed():
        os.fchown(descriptor, -1, like.st_gid)
    with _where_allowed():
        os.fchown(descriptor, like.st_uid, -1)
    with _where_allowed():
        os.fchmod(descriptor, _safe_mode(like, os.fstat(descriptor)))
    if copy_times:
        with _where_allowed():
            os.utime(descriptor, ns=(like.st_atime_ns, like.st_mtime_ns))


def _safe_mode(like: os.stat_result, made: os.stat_result) -> int:
    """The mode of ``like``, less what it would grant to an owner or group it was not meant for."""
    mode = stat.S_IMODE(like.st_mode)
    if made.st_uid != like.st_uid:
        mode &= ~stat.S_ISUID
    if made.st_gid != like.st_gid:
        shared = (mode >> 3) & mode & stat.S_IRWXO
        mode = mode & ~(stat.S_ISGID | stat.S_IRWXG | stat.S_IRWXO) | shared << 3 | shared
    return mode


def _umask() -> int:
    # It can only be read by setting it. A file that another thread makes meanwhile is private.
    mask = os.umask(0o077)
    os.umask(mask)
    return mask


def sync_all(folders: set[str]) -> None:
    """Put on the disk all that was published in these folders, and forget them."""
    import ctypes

    for folder in {os.stat(folder).st_dev: folder for folder in folders}.values():
        with _blame(folder):
            try:
                sync_file_system = ctypes.CDLL(None, use_errno=True).syncfs
                descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
            except (AttributeError, PermissionError):
                os.sync()
                continue
            try:
                if sync_file_system(descriptor):
                    raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
            finally:
                os.close(descriptor)
    folders.clear()


def _sync(descriptor: int) -> None:
    import fcntl

    os.fsync(descriptor)
    if request := getattr(fcntl, "F_FULLFSYNC", None):  # On macOS only this flushes the drive.
        with _where_allowed(errno.ENOTTY):
            fcntl.fcntl(descriptor, request)


def _sync_folder(folder: str) -> None:
    try:
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except PermissionError:  # A drop box may be written but not opened.
        os.sync()
        return
    try:
        with _where_allowed():
            _sync(descriptor)
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def _where_allowed(*also: int) -> Iterator[None]:
    """Go on if the file system, or the lack of a privilege, declines what the block asks."""
    try:
        yield
    except OSError as error:
        if error.errno not in (*DECLINED, *also):
            raise


@contextlib.contextmanager
def _blame(name: str) -> Iterator[None]:
    """Put errors down to the name that the user knows, not to a temporary one or to none."""
    try:
        yield
    except OSError as error:
        kind = InputChangedError if isinstance(error, InputChangedError) else OSError
        raise kind(error.errno, error.strerror, name) from None
