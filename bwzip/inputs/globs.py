"""Chooses inputs as grep's --include, --exclude and --exclude-dir do."""

from __future__ import annotations

from bwzip.files import formats
from bwzip.files.globs import compile_glob
from bwzip.inputs.descent import Names


class GlobbedNames(Names):
    """Each of the `globs` takes or drops the files that it matches, and the last one decides.

    A file that none matches is dropped if the first glob is one that takes.
    """

    def __init__(self, globs: list[tuple[str, bool]], dropped_folders: list[str]) -> None:
        self._globs = globs
        self._default = not globs or not globs[0][1]
        self._folders = [glob.rstrip("/") or glob for glob in dropped_folders]

    def verdict(self, name: str) -> bool | None:
        return next((taken for glob, taken in self._globs[::-1] if _matches(name, glob)), None)

    def takes_file(self, name: str) -> bool:
        verdict = self.verdict(name)
        return self._default if verdict is None else verdict

    def takes_folder(self, name: str) -> bool:
        return not any(_matches(name, glob) for glob in self._folders)

    def takes_member(self, path: str) -> bool:
        """Whether a search of folders would reach a file at this relative path."""
        *folders, name = path.split("/")
        return self.takes_file(name) and all(map(self.takes_folder, folders))

    def spares_member(self, path: str) -> bool:
        *folders, name = path.split("/")
        return self.verdict(name) is not False and all(map(self.takes_folder, folders))

    def takes_inner(self, container: str, path: str) -> bool:
        """One that may hold others, or whose container a glob names, only must not be dropped."""
        is_spared = path.endswith(formats.CONTAINER_SUFFIXES) or self.verdict(container)
        return self.spares_member(path) if is_spared else self.takes_member(path)


def _matches(name: str, glob: str) -> bool:
    """A glob may match all of the name, or any part of it that follows a slash."""
    parts = name.split("/")
    return any(compile_glob(glob).match("/".join(parts[at:])) for at in range(len(parts)))
