"""The one walk through a tree of folders."""

from __future__ import annotations

import os
import stat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator


class FolderLoopError(OSError):
    """A link leads back to a folder that is being walked."""


def walk(
    top: str,
    *,
    follows_links: bool = False,
    files_first: bool = False,
    takes: Callable[[str], object] | None = None,
    enters: Callable[[str], object] | None = None,
) -> Iterator[tuple[str, os.stat_result | OSError]]:
    """The paths under a folder, each with its status, or else with the error of reaching it.

    The order is by name, with a folder just before what it holds; with `files_first`, a folder's
    files come before its folders. A path that `takes` refuses is not even looked at, and a folder
    that `enters` refuses is left out. A `top` of "" is the current folder, without a prefix.
    """
    # A stack, since folders can be nested deeper than Python's calls. With each path go the
    # folders that lead to it.
    pending: list[tuple[str, tuple[os.stat_result, ...]]] = []

    def push(folder: str, parents: tuple[os.stat_result, ...]) -> None:
        with os.scandir(folder or ".") as listing:
            names = [(files_first and e.is_dir(follow_symlinks=False), e.name) for e in listing]
        prefix = folder.rstrip("/") + "/" if folder else ""
        pending.extend((prefix + name, parents) for _, name in sorted(names, reverse=True))

    try:
        push(top, (os.stat(top or "."),))
    except OSError as error:
        yield top or ".", error
    while pending:
        path, parents = pending.pop()
        if takes and not takes(path):
            continue
        try:
            status = os.stat(path, follow_symlinks=follows_links)
            if stat.S_ISDIR(status.st_mode):
                if enters and not enters(path):
                    continue
                if any(os.path.samestat(status, parent) for parent in parents):
                    raise FolderLoopError("warning: recursive directory loop")
                push(path, (*parents, status))
        except OSError as error:
            yield path, error
        else:
            yield path, status
