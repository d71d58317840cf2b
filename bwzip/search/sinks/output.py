"""Where grep's lines and messages go."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    # A call that a `Recording` has held back: the name of a method, and its arguments.
    Event = tuple[str, tuple[bytes | str, ...]]


class Output:
    """`say(message, name)` writes to standard error. If `eager`, lines are flushed as they come."""

    def __init__(
        self,
        write: Callable[[bytes], object],
        flush: Callable[[], object],
        say: Callable[[str, str], None],
        eager: bool = False,
    ) -> None:
        self._write = write
        self._flush = flush
        self._say = say
        self._eager = eager
        self._has_group = False
        self._owed = b""

    def write(self, data: bytes) -> None:
        try:
            if self._owed:
                self._write(self._owed)
                self._owed = b""
            self._write(data)
            if self._eager:
                self._flush()
        except OSError as error:
            raise OutputError(error) from None

    def owe(self, data: bytes) -> None:
        """Write this only if more follows."""
        self._owed = data

    def begin_group(self, separator: bytes) -> None:
        """Separate a group of lines from the last one, in whichever file that was."""
        if self._has_group and separator:
            self.write(separator)
        self._has_group = True

    def replay(self, events: list[Event]) -> None:
        for method, arguments in events:
            getattr(self, method)(*arguments)

    def say(self, message: str, name: str) -> None:
        try:
            self._flush()
        except OSError as error:
            raise OutputError(error) from None
        self._say(message, name)


class OutputError(Exception):
    """Carries a failed write past the code that reports a failed read and goes on."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(cause)
        self.cause = cause


class FullError(Exception):
    """A recording has passed its limit."""


class Recording(Output):
    """Holds what a search prints that runs ahead, until it is that file's turn."""

    def __init__(self, limit: int) -> None:
        self._room = limit
        self.events: list[Event] = []

    def write(self, data: bytes) -> None:
        self._room -= len(data)
        if self._room < 0:
            raise FullError
        self.events.append(("write", (bytes(data),)))

    def owe(self, data: bytes) -> None:
        self.events.append(("owe", (data,)))

    def begin_group(self, separator: bytes) -> None:
        self.events.append(("begin_group", (separator,)))

    def say(self, message: str, name: str) -> None:
        self.events.append(("say", (message, name)))
