"""From the names that a user gave to the inputs: URLs may be globs, and folders hold files."""

from __future__ import annotations

import os
import stat

from bwzip.files import formats, sources
from bwzip.inputs.descent import Target

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from bwzip.inputs.descent import Descent

# What is done with a folder or a device, by the names of --directories and --devices.
READ, SKIP, RECURSE = "read", "skip", "recurse"

_ARCHIVE_SUFFIXES = (".tar.bwz", ".tbwz")


class Listing:
    """If `devices` is None, those that the user names are read, and those in folders are not."""

    def __init__(
        self,
        descent: Descent,
        folders: str | None = None,
        devices: str | None = None,
        follows_links: bool = False,
    ) -> None:
        self._descent = descent
        self._names = descent.names
        self._folders = folders
        self._devices = devices
        self._follows_links = follows_links
        self.recurses = folders == RECURSE

    def targets(self, operands: Sequence[str]) -> Iterator[Target]:
        """No operand stands for standard input, or in a recursive search for the current folder."""
        if not operands and self.recurses:
            yield from self._in_folder("")
            return
        for operand in operands or ["-"]:
            errors: list[OSError] = []
            try:
                names = sources.expand(operand, self._descent.storage_options, errors.append)
            except OSError as error:
                names, errors = [], [error]
            yield from (Target(error.filename or operand, True, error=error) for error in errors)
            for name in names:
                yield from self._named(Target(name, len(operands) > 1 or names != [operand]))

    def _named(self, target: Target) -> Iterator[Target]:
        name = target.name
        if name != "-" and not sources.is_url(name):
            try:
                target.status = os.stat(name)
            except OSError as error:
                yield Target(name, True, error=error)
                return
            if stat.S_ISDIR(target.status.st_mode):
                if self._folders != SKIP and self._names.takes_folder(name):
                    yield from self._in_folder(name) if self.recurses else [target]
                return
            if self._devices == SKIP and not stat.S_ISREG(target.status.st_mode):
                return
        if name == "-" or self._names.verdict(name) is not False:
            target.only_members = name != "-" and not self._names.takes_file(name)
            yield target

    def _in_folder(self, top: str) -> Iterator[Target]:
        from bwzip.files.walk import FolderLoopError, walk
        from bwzip.search.haystacks import Notice

        names = self._names
        containers = formats.CONTAINER_SUFFIXES if self._descent.by_member else _ARCHIVE_SUFFIXES

        def enters(folder: str) -> bool:
            return names.takes_folder(os.path.basename(folder))

        for path, status in walk(top, follows_links=self._follows_links, enters=enters):
            if isinstance(status, OSError):
                is_loop = isinstance(status, FolderLoopError)
                yield Target(path, True, error=Notice(str(status)) if is_loop else status)
            elif self._is_read(status.st_mode):
                name = os.path.basename(path)
                target = Target("./-" if path == "-" else path, True, status=status)
                target.only_members = not names.takes_file(name)
                may_have_members = name.endswith(containers) and names.verdict(name) is None
                if may_have_members or not target.only_members:
                    yield target

    def _is_read(self, mode: int) -> bool:
        is_device = not (stat.S_ISREG(mode) or stat.S_ISDIR(mode) or stat.S_ISLNK(mode))
        return stat.S_ISREG(mode) or (is_device and self._devices == READ)
