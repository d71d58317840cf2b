"""Which files `bwzip grep` searches: its operands, the folders among them, and the globs."""

from __future__ import annotations

import os
import stat

from bwzip.cli.search.grep_options import read_lines
from bwzip.files import formats, sources

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.cli.options import Arguments

_ARCHIVE_SUFFIXES = (".tar.bwz", ".tbwz")


class Target:
    """A file to search, with its status if it is local, or else the `error` of reaching it.

    A file that no --include names is searched only if it is an archive: its members may be named.
    """

    __slots__ = ("error", "name", "one_of_many", "only_members", "status")

    def __init__(self, name: str, one_of_many: bool) -> None:
        self.name = name
        self.one_of_many = one_of_many
        self.status: os.stat_result | None = None
        self.error: OSError | None = None
        self.only_members = False


class FolderLoopError(OSError):
    """A link leads back to a folder that is being searched."""


class NameFilter:
    """--include, --exclude and --exclude-dir. Of the globs that match a name, the last decides."""

    def __init__(self, arguments: Arguments) -> None:
        self._globs: list[tuple[str, bool]] = []
        for key, value in arguments.given:
            if key in ("include", "exclude"):
                self._globs.append((value, key == "include"))
            elif key == "exclude-from":
                self._globs += [
                    (os.fsdecode(line.rstrip()), False) for line in read_lines(value, arguments)
                ]
        self._default = not self._globs or not self._globs[0][1]
        self._folders = [glob.rstrip("/") or glob for glob in arguments.all("exclude-dir")]

    def verdict(self, name: str) -> bool | None:
        """Whether a glob takes or drops the name, or any part of it that follows a slash."""
        return next((taken for glob, taken in self._globs[::-1] if _matches(name, glob)), None)

    def takes_file(self, name: str) -> bool:
        verdict = self.verdict(name)
        return self._default if verdict is None else verdict

    def takes_folder(self, name: str) -> bool:
        return not any(_matches(name, glob) for glob in self._folders)

    def spares_member(self, path: str) -> bool:
        """Whether no glob drops a member."""
        *folders, name = path.split("/")
        return self.verdict(name) is not False and all(map(self.takes_folder, folders))

    def takes_member(self, path: str) -> bool:
        """Whether a search of folders would reach a file at this relative path."""
        *folders, name = path.split("/")
        return self.takes_file(name) and all(map(self.takes_folder, folders))


def _matches(name: str, glob: str) -> bool:
    from bwzip.files.globs import compile_glob

    parts = name.split("/")
    return any(compile_glob(glob).match("/".join(parts[at:])) for at in range(len(parts)))


class Walker:
    def __init__(self, arguments: Arguments, names: NameFilter) -> None:
        self._names = names
        self._follows = arguments.flag("dereference-recursive")
        self._folders = "recurse" if self._follows else arguments.get("directories")
        self._containers = (
            formats.CONTAINER_SUFFIXES if arguments.flag("members") else _ARCHIVE_SUFFIXES
        )
        self._devices = arguments.get("devices")

    @property
    def recurses(self) -> bool:
        return self._folders == "recurse"

    def targets(self, operands: list[str]) -> Iterator[Target]:
        if not operands and self.recurses:
            yield from self._descend("", os.stat("."))
            return
        for operand in operands or ["-"]:
            errors: list[OSError] = []
            try:
                names = sources.expand(operand, on_error=errors.append)
            except OSError as error:
                names, errors = [], [error]
            yield from (_failed(error.filename or operand, error) for error in errors)
            for name in names:
                yield from self._operand(Target(name, len(operands) > 1 or names != [operand]))

    def _operand(self, target: Target) -> Iterator[Target]:
        name = target.name
        if name != "-" and not sources.is_url(name):
            try:
                target.status = os.stat(name)
            except OSError as error:
                yield _failed(name, error)
                return
            if stat.S_ISDIR(target.status.st_mode):
                if self._folders != "skip" and self._names.takes_folder(name):
                    yield from self._descend(name, target.status) if self.recurses else [target]
                return
            if self._devices == "skip" and not stat.S_ISREG(target.status.st_mode):
                return
        if name == "-" or self._names.verdict(name) is not False:
            target.only_members = name != "-" and not self._names.takes_file(name)
            yield target

    def _descend(self, top: str, top_status: os.stat_result) -> Iterator[Target]:
        # A stack, not recursion: folders can be nested deeper than Python's calls.
        pending: list[tuple[str, tuple[os.stat_result, ...]]] = []
        yield from self._list(top, (top_status,), pending)
        while pending:
            path, parents = pending.pop()
            name = os.path.basename(path)
            target = Target(path, one_of_many=True)
            try:
                status = target.status = os.stat(path, follow_symlinks=self._follows)
            except OSError as error:
                yield _failed(path, error)
                continue
            if stat.S_ISDIR(status.st_mode):
                if not self._names.takes_folder(name):
                    continue
                if any(os.path.samestat(status, parent) for parent in parents):
                    yield _failed(path, FolderLoopError("warning: recursive directory loop"))
                else:
                    yield from self._list(path, (*parents, status), pending)
            elif stat.S_ISREG(status.st_mode) or self._reads_special(status):
                target.only_members = not self._names.takes_file(name)
                may_be_archive = (
                    name.endswith(self._containers) and self._names.verdict(name) is None
                )
                if may_be_archive or not target.only_members:
                    target.name = "./-" if path == "-" else path
                    yield target

    def _reads_special(self, status: os.stat_result) -> bool:
        return self._devices == "read" and not stat.S_ISLNK(status.st_mode)

    def _list(
        self,
        folder: str,
        parents: tuple[os.stat_result, ...],
        pending: list[tuple[str, tuple[os.stat_result, ...]]],
    ) -> Iterator[Target]:
        try:
            names = sorted(os.listdir(folder or "."), reverse=True)
        except OSError as error:
            yield _failed(folder or ".", error)
            return
        prefix = folder.rstrip("/") + "/" if folder else ""
        pending += [(prefix + name, parents) for name in names]


def _failed(name: str, error: OSError) -> Target:
    target = Target(name, one_of_many=True)
    target.error = error
    return target
