"""The folder that members are extracted to, which nothing can lead out of.

Every path is opened a component at a time from the folder's descriptor, and no symbolic link is
followed, whether a member made it or it was there before.
"""

import contextlib
import errno
import os
import stat
from collections.abc import Callable, Iterator

# O_PATH, where there is one, needs no permission to read the folder.
_ENTER = getattr(os, "O_PATH", os.O_RDONLY) | os.O_DIRECTORY


class Destination:
    """Paths are keys without `..`. Nothing that exists is replaced unless `overwrite` is set."""

    def __init__(self, folder: bytes, overwrite: bool) -> None:
        self._overwrite = overwrite
        self._made: set[bytes] = set()
        if not os.path.lexists(folder):
            os.makedirs(folder, exist_ok=True)
            self._made.add(b"")
        self._root = os.open(folder, _ENTER)
        self._current = (b"", os.dup(self._root))

    def close(self) -> None:
        os.close(self._current[1])
        os.close(self._root)

    def make_folder(self, path: bytes) -> bool:
        """Whether the folder is ours to give attributes to. Until then only its owner may enter."""
        if path:
            parent, name = self.locate(path)
            existing = _status(name, parent)
            if existing and not stat.S_ISDIR(existing.st_mode):
                self._check_replaceable()
                os.unlink(name, dir_fd=parent)
                existing = None
            if not existing:
                os.mkdir(name, stat.S_IRWXU, dir_fd=parent)
                self._made.add(path)
        return self._overwrite or path in self._made

    def place(self, path: bytes, make: Callable[[int, bytes], None]) -> None:
        """Have `make(folder, name)` create a file. If it fails, things are as they were."""
        parent, name = self.locate(path)
        existing = _status(name, parent)
        if existing:
            self._check_replaceable()
        draft = b".bwzip-%s.tmp" % os.urandom(8).hex().encode() if existing else name
        try:
            make(parent, draft)
            if existing:
                if stat.S_ISDIR(existing.st_mode):
                    os.rmdir(name, dir_fd=parent)
                os.rename(draft, name, src_dir_fd=parent, dst_dir_fd=parent)
        except BaseException as error:
            if not isinstance(error, FileExistsError):  # Then it is somebody else's.
                with contextlib.suppress(OSError):
                    os.unlink(draft, dir_fd=parent)
            raise

    def link(self, original: bytes, path: bytes) -> None:
        folder, _, name = original.rpartition(b"/")
        source = self._open(folder)

        def make(parent: int, new: bytes) -> None:
            os.link(name, new, src_dir_fd=source, dst_dir_fd=parent, follow_symlinks=False)

        try:
            self.place(path, make)
        finally:
            os.close(source)

    @contextlib.contextmanager
    def opened_folder(self, path: bytes) -> Iterator[int]:
        parent, name = self.locate(path)
        descriptor = os.open(name or b".", os.O_DIRECTORY | os.O_NOFOLLOW, dir_fd=parent)
        try:
            yield descriptor
        finally:
            os.close(descriptor)

    def locate(self, path: bytes) -> tuple[int, bytes]:
        """The descriptor of the path's folder, good until the next call, and its last name."""
        folder, _, name = path.rpartition(b"/")
        if folder != self._current[0]:
            previous, self._current = self._current, (folder, self._open(folder))
            os.close(previous[1])
        return self._current[1], name

    def _open(self, folder: bytes) -> int:
        descriptor = os.dup(self._root)
        path = b""
        for name in folder.split(b"/") if folder else ():
            path = os.path.join(path, name)
            parent = descriptor
            try:
                descriptor = self._enter(parent, name, path)
            finally:
                os.close(parent)
        return descriptor

    def _enter(self, parent: int, name: bytes, path: bytes) -> int:
        try:
            return os.open(name, _ENTER | os.O_NOFOLLOW, dir_fd=parent)
        except FileNotFoundError:
            with contextlib.suppress(FileExistsError):
                os.mkdir(name, dir_fd=parent)
                self._made.add(path)
            return os.open(name, _ENTER | os.O_NOFOLLOW, dir_fd=parent)
        except OSError:
            existing = _status(name, parent)
            if existing and stat.S_ISLNK(existing.st_mode):
                reason = f"not extracted through the symbolic link '{os.fsdecode(path)}'"
                raise OSError(errno.ELOOP, reason) from None
            raise

    def _check_replaceable(self) -> None:
        if not self._overwrite:
            raise FileExistsError(errno.EEXIST, "already exists")


def _status(name: bytes, parent: int) -> os.stat_result | None:
    try:
        return os.lstat(name, dir_fd=parent)
    except FileNotFoundError:
        return None
