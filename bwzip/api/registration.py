"""Teaches shutil, tarfile and smart_open the .bwz format."""

import os
import shutil
import tarfile
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import IO, Any

from bwzip.api.fileobj import BWZFile
from bwzip.container import frames
from bwzip.container.settings import DEFAULT_LEVEL
from bwzip.errors import BWZError
from bwzip.files.stream import Stream

_FORMAT = "bwztar"


def register() -> None:
    """Make "bwztar" known to shutil, "bwz" to `tarfile.open`, and .bwz to any smart_open.

    It may be called more than once.
    """
    tarfile.TarFile.bwzopen = classmethod(_open_tar)  # type: ignore[attr-defined]
    tarfile.TarFile.OPEN_METH["bwz"] = "bwzopen"  # type: ignore[index]
    if proxy := getattr(tarfile, "_StreamProxy", None):
        tarfile._StreamProxy = _unpacking(proxy)  # type: ignore[attr-defined]
    shutil.register_archive_format(_FORMAT, _make_archive, description="bwzip'ed tar-file")
    with suppress(KeyError):
        shutil.unregister_unpack_format(_FORMAT)
    # shutil's own reader of tars opens them as "r:*", and applies its filter.
    unpack_tar = shutil._UNPACK_FORMATS["tar"][1]  # type: ignore[attr-defined]
    shutil.register_unpack_format(
        _FORMAT, [".tar.bwz", ".tbwz"], unpack_tar, description="bwzip'ed tar-file"
    )
    with suppress(ImportError):
        from smart_open.compression import get_supported_extensions, register_compressor

        if ".bwz" not in get_supported_extensions():
            register_compressor(".bwz", _open_owning)


def _unpacking(proxy: type) -> type:
    """tarfile has no hook for the mode "r|*". Its private class that sniffs the format gets one."""
    if proxy.__module__ == __name__:
        return proxy

    class UnpackingProxy(proxy):  # type: ignore[misc]
        def __init__(self, file: Any) -> None:
            super().__init__(file)
            if self.buf.startswith(frames.MAGIC):
                rest = iter(partial(file.read, tarfile.RECORDSIZE), b"")
                self.read = BWZFile(Stream(chain([self.buf], rest))).read  # type: ignore[arg-type]

    return UnpackingProxy


def _open_tar(
    cls: Any,
    /,
    name: Any,
    mode: str = "r",
    fileobj: IO[bytes] | None = None,
    compresslevel: int = DEFAULT_LEVEL,
    **options: Any,
) -> Any:
    if mode not in ("r", "w", "x"):
        raise ValueError("mode must be 'r', 'w' or 'x'")
    file = BWZFile(name if fileobj is None else fileobj, mode, compresslevel=compresslevel)
    try:
        tar = cls.taropen(name, mode, file, **options)
    except BaseException as error:
        file.close()
        if mode == "r" and isinstance(error, BWZError):
            raise tarfile.ReadError("not a bwzip file") from error
        raise
    tar._extfileobj = False  # So the tar closes the file, as with tarfile's own formats.
    return tar


def _make_archive(
    base_name: str,
    base_dir: str,
    owner: str | None = None,
    group: str | None = None,
    dry_run: bool = False,
    root_dir: str | None = None,
    **_: Any,
) -> str:
    import grp
    import pwd

    def set_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
        with suppress(KeyError):
            if owner is not None:
                member.uid, member.uname = pwd.getpwnam(owner).pw_uid, owner
        with suppress(KeyError):
            if group is not None:
                member.gid, member.gname = grp.getgrnam(group).gr_gid, group
        return member

    path = os.path.abspath(f"{os.fspath(base_name)}.tar.bwz")
    if not dry_run:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with _open_tar(tarfile.TarFile, path, "w") as tar:
            tar.add(os.path.join(root_dir or "", base_dir), base_dir, filter=set_owner)
    return path


_make_archive.supports_root_dir = True  # type: ignore[attr-defined]


class _OwningFile(BWZFile):
    """smart_open finishes an upload only when the file that it gave is closed."""

    def __init__(self, file: IO[bytes], mode: str, **options: Any) -> None:
        super().__init__(file, mode, **options)
        self._owns_file = True

    def __exit__(self, *error: Any) -> None:
        """After an error the file is left through its own `__exit__`, which aborts an upload."""
        if error[0] is None or not hasattr(self._file, "__exit__"):
            self.close()
            return
        self._owns_file = False
        try:
            self.close()
        finally:
            self._file.__exit__(*error)


def _open_owning(file: IO[bytes], mode: str, **options: Any) -> Any:
    return _OwningFile(file, mode[0], **options)
