"""What says which inputs are searched, and how far into each the search goes."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    import os
    from collections.abc import Callable

    from bwzip.archive.opened import OpenArchive
    from bwzip.files.sources import StorageOptions
    from bwzip.search.blocks.window import Workers
    from bwzip.text.opening import Input
    from bwzip.text.reading import Reading
    from bwzip.text.stored import StoredText


class Target:
    """An input: a path, a URL or "-". It has its `status` if it is local, or else an `error`.

    If the caller has it open already, `text` is that, and `archive` too if it is to be taken for
    one. With `only_members` no --include has named it, but one may name a member of it.
    """

    def __init__(
        self,
        name: str,
        one_of_many: bool = False,
        *,
        status: os.stat_result | None = None,
        error: OSError | None = None,
        text: StoredText | None = None,
        archive: OpenArchive | None = None,
    ) -> None:
        self.name = name
        self.one_of_many = one_of_many
        self.status = status
        self.error = error
        self.text = text
        self.archive = archive
        self.only_members = False


class Names:
    """Chooses files, folders and members by name. This base class takes them all."""

    def verdict(self, name: str) -> bool | None:
        """Whether some rule takes or drops a file. None if no rule speaks of it."""
        return None

    def takes_file(self, name: str) -> bool:
        return True

    def takes_folder(self, name: str) -> bool:
        return True

    def takes_member(self, path: str) -> bool:
        """For a member of an archive."""
        return True

    def spares_member(self, path: str) -> bool:
        """Whether no rule drops a member, though none may take it."""
        return True

    def takes_inner(self, container: str, path: str) -> bool:
        """For a member of a zip or a tar that is read as a stream."""
        return True


class Descent:
    """How inputs are opened.

    With `by_member`, zips and tars without a catalogue are searched by member too. If it `is_raw`,
    only the outer layer is unpacked, and an archive is one text. A file that is the `output` is
    refused. `admit` sees each input once it is open, and may refuse it by raising.
    """

    def __init__(
        self,
        reading: Reading,
        names: Names | None = None,
        *,
        by_member: bool = False,
        is_raw: bool = False,
        workers: Workers | None = None,
        storage_options: StorageOptions = None,
        output: os.stat_result | None = None,
        stdin_name: str = "-",
    ) -> None:
        self.reading = reading
        self.names = names or Names()
        self.by_member = by_member
        self.is_raw = is_raw
        self.workers = workers
        self.storage_options = storage_options
        self.output = output
        self.stdin_name = stdin_name
        self.admit: Callable[[Input], None] | None = None

    def fork(self) -> Descent:
        """The same for a search that has one thread to itself, with totals of its own."""
        fork = object.__new__(Descent)
        vars(fork).update(vars(self), reading=self.reading.fork())
        return fork
