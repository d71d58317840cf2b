"""Reads files from the disk and writes them as tar members."""

import errno
import functools
import grp
import os
import pwd
import stat
import time
from collections.abc import Callable, Generator

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.catalogue.survey import Survey
from bwzip.archive.edit.gather import Found
from bwzip.archive.observer import blamed
from bwzip.archive.tar.headers import pack_header

# A file up to this size is read whole before any of it is written, so its failure leaves no trace.
_PORTION_SIZE = 4 << 20

# How long a file's time may stand still. FAT counts in two seconds, and some others in one. The
# rest follow the kernel's timer, which ticks at least a hundred times a second.
COARSEST_TICK_NS = 2 * entries.NANOSECONDS
_FINE_TICK_NS = 10_000_000

KINDS = {
    stat.S_IFREG: entries.FILE,
    stat.S_IFLNK: entries.SYMLINK,
    stat.S_IFCHR: entries.CHARACTER_DEVICE,
    stat.S_IFBLK: entries.BLOCK_DEVICE,
    stat.S_IFDIR: entries.DIRECTORY,
    stat.S_IFIFO: entries.FIFO,
}


class FileReadError(Exception):
    """A file could not be read, as opposed to the archive not being writable."""

    def __init__(self, cause: OSError, path: bytes) -> None:
        self.cause = blamed(cause, path)
        # Whether a part of the member has gone into the tar, which is then of no use.
        self.is_half_written = False


class Appender:
    """`inherited` are the keys of the tar's global headers, which each member must overrule."""

    def __init__(self, write: Callable[[bytes], object], inherited: set[str]) -> None:
        self._write = write
        self._inherited = inherited
        self._first_names: dict[tuple[int, int], tuple[bytes, os.stat_result]] = {}

    def append(self, found: Found) -> tuple[Entry, os.stat_result]:
        """Write one member. Return its entry, and the status of the file before it was read."""
        status = found.status
        inode = (status.st_dev, status.st_ino)
        if inode in self._first_names:
            first_name, status = self._first_names[inode]
            entry = _entry_of(found.name, status, entries.HARD_LINK)
            entry.link = first_name
            self._write(pack_header(entry, inherited=self._inherited))
            return entry, status
        if stat.S_ISREG(status.st_mode):
            entry, status = self._append_file(found)
        else:
            entry = _entry_of(found.name, status, KINDS[stat.S_IFMT(status.st_mode)])
            try:
                entry.link = os.readlink(found.path) if entry.kind == entries.SYMLINK else b""
            except OSError as error:
                raise FileReadError(error, found.path) from None
            self._write(pack_header(entry, inherited=self._inherited))
        if status.st_nlink > 1 and not found.is_folder:
            self._first_names[status.st_dev, status.st_ino] = (found.name, status)
        return entry, status

    def _append_file(self, found: Found) -> tuple[Entry, os.stat_result]:
        descriptor, status = _open_regular(found.path)
        try:
            portions = _read_portions(descriptor, status.st_size, found.path)
            portion = next(portions, b"")
            entry = _entry_of(found.name, status, entries.FILE)
            self._write(pack_header(entry, inherited=self._inherited))
            survey = Survey()
            try:
                while portion:
                    survey.add(portion)
                    self._write(portion)
                    portion = next(portions, b"")
            except FileReadError as error:
                error.is_half_written = True
                raise
        finally:
            os.close(descriptor)
        self._write(bytes(entries.padded(entry.size) - entry.size))
        survey.describe(entry)
        return entry, status


def _open_regular(path: bytes) -> tuple[int, os.stat_result]:
    try:
        # It may have become a link or a FIFO since the folder was listed.
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        status = _settled_status(descriptor)
        if not stat.S_ISREG(status.st_mode):
            os.close(descriptor)
            raise OSError(errno.EINVAL, "is no longer a regular file, so it is left out")
    except OSError as error:
        raise FileReadError(error, path) from None
    return descriptor, status


def _settled_status(descriptor: int) -> os.stat_result:
    """The file's status once the tick of its last change is over.

    Any change after that gives it a new time, by which `--update` and `--rm` know of the change.
    """
    status = os.fstat(descriptor)
    is_coarse = status.st_ctime_ns % entries.NANOSECONDS == 0
    # The kernel's timer also lags behind the clock that is read here, by up to a tick.
    wait = _FINE_TICK_NS + (COARSEST_TICK_NS if is_coarse else _FINE_TICK_NS)
    if not 0 <= (age := time.time_ns() - status.st_mtime_ns) < wait:
        return status
    time.sleep((wait - age) / entries.NANOSECONDS)
    return os.fstat(descriptor)


def _read_portions(descriptor: int, size: int, path: bytes) -> Generator[bytes, None, None]:
    """Exactly `size` bytes: the header has promised as many."""
    while size:
        wanted, portion = min(size, _PORTION_SIZE), b""
        try:
            while len(portion) < wanted:
                if not (more := os.read(descriptor, wanted - len(portion))):
                    raise OSError(errno.EIO, "shrank while it was being read, so it is left out")
                portion += more
        except OSError as error:
            raise FileReadError(error, path) from None
        size -= wanted
        yield portion


def _entry_of(name: bytes, status: os.stat_result, kind: int) -> Entry:
    entry = Entry(kind, name, mode=stat.S_IMODE(status.st_mode))
    entry.uid, entry.user = status.st_uid, _user_name(status.st_uid)
    entry.gid, entry.group = status.st_gid, _group_name(status.st_gid)
    entry.seconds, entry.nanoseconds = divmod(status.st_mtime_ns, entries.NANOSECONDS)
    if kind == entries.FILE:
        entry.size = status.st_size
    elif kind in (entries.CHARACTER_DEVICE, entries.BLOCK_DEVICE):
        entry.major, entry.minor = os.major(status.st_rdev), os.minor(status.st_rdev)
    return entry


@functools.cache
def _user_name(uid: int) -> bytes:
    try:
        return os.fsencode(pwd.getpwuid(uid).pw_name)
    except KeyError:
        return b""


@functools.cache
def _group_name(gid: int) -> bytes:
    try:
        return os.fsencode(grp.getgrgid(gid).gr_name)
    except KeyError:
        return b""
