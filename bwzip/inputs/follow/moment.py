"""The changes since the last look, with the files that they left under the names that they touched.

A look takes time, and a file may be renamed in the middle of it. If the changes and the files were
from different moments, a file could be taken for its successor, and its lines be printed twice or
out of order. So each touched name is opened, and opened again until no further change has come.
"""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Container
from contextlib import suppress

from bwzip.files.watch import Changes, Watch

# Names that never rest must not keep the other files from being read.
_MOST_ROUNDS = 100


class Moment:
    """Only the `names` matter, and the paths that their files have moved to."""

    def __init__(self, watch: Watch, names: Container[str]) -> None:
        self.changes = Changes()
        # For each touched path, the status of its file, or None if it has none that can be read.
        self._statuses: dict[str, os.stat_result | None] = {}
        self._descriptors: dict[str, int] = {}
        for _ in range(_MOST_ROUNDS):
            touched = watch.read(self.changes)
            reached = {now for left, now in self.changes.moved if left in names}
            if not (unsettled := [path for path in touched if path in names or path in reached]):
                break
            for path in unsettled:
                self._hold(path)

    def status(self, path: str, listed: os.stat_result | None = None) -> os.stat_result:
        """The status that was `listed` before this moment still holds for an untouched path."""
        if status := self._statuses.get(path, listed):
            return status
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))

    def open(self, path: str) -> int:
        """The caller closes the descriptor."""
        if path in self._descriptors:
            return self._descriptors.pop(path)
        return os.open(path, os.O_RDONLY | os.O_NONBLOCK)

    def close(self) -> None:
        while self._descriptors:
            os.close(self._descriptors.popitem()[1])

    def _hold(self, path: str) -> None:
        """What cannot be opened is left to the next look, which tells of the cause."""
        if path in self._descriptors:
            os.close(self._descriptors.pop(path))
        self._statuses[path] = None
        with suppress(OSError):
            if stat.S_ISREG(os.stat(path).st_mode):
                self._descriptors[path] = self.open(path)
                self._statuses[path] = os.fstat(self._descriptors[path])
