"""The file that a `BWZFile` writes its streams to."""

from __future__ import annotations

import io
import os
import stat
from typing import IO

from bwzip import threads
from bwzip.files.appending import Appender, Presence, appends
from bwzip.files.local import write_all


class Destination:
    """Any object with `write`. A local file also takes part in the protocol of docs/safety.md."""

    def __init__(self, file: IO[bytes], is_owned: bool) -> None:
        self.file = file
        self._is_owned = is_owned
        self._presence: Presence | None = None
        self._appender: Appender | None = None
        # Whether a caller has had the descriptor, and whether it has been written to since.
        self.is_lent = self.was_bypassed = False
        raw = getattr(file, "raw", file)
        if isinstance(raw, io.FileIO) and stat.S_ISREG(os.fstat(raw.fileno()).st_mode):
            self._presence = Presence(raw.fileno(), file.name if is_owned else None)
            if appends(raw.fileno()):
                self._appender = Appender(file, self._presence)
        self._note_position()

    def write(self, data: bytes) -> None:
        self.look_for_bypass()
        if self._appender:
            self._appender.write(data)
        else:
            write_all(self.file, data)
        self._note_position()

    def flush(self) -> None:
        """Call it between streams. The file can now be read, so others may start to add to it."""
        if hasattr(self.file, "flush"):
            self.file.flush()
        if self._presence and self._is_owned and not self._appender:
            self._appender = Appender(self.file, self._presence)

    def has_moved(self) -> bool:
        """Whether the descriptor has been written to. Only a local file can tell."""
        if not (self.is_lent and self._presence and self._forks == threads.forks()):
            return False
        return self.file.tell() != self._position

    def look_for_bypass(self) -> None:
        if self.has_moved():
            self.was_bypassed = True
            self._note_position()

    def close(self) -> None:
        try:
            if self._presence and not self.file.closed:
                if self._appender:
                    self._appender.close()
                if not self._is_owned:  # Closing a file writes it out, and then ends its locks.
                    self.file.flush()
                    self._presence.end()
        finally:
            if self._is_owned:
                self.file.close()

    def _note_position(self) -> None:
        if self._presence:
            self._position, self._forks = self.file.tell(), threads.forks()
