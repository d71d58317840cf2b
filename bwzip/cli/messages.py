"""What bwzip says on standard error, and the statuses that it exits with."""

from __future__ import annotations

import sys

from bwzip.errors import BWZError, MemoryLimitError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

DONE = 0
FAILED = 1
DAMAGED = 2
INTERNAL_ERROR = 3

# The searching verbs keep grep's statuses instead.
FOUND = 0
NOT_FOUND = 1
SEARCH_ERROR = 2

STDIN_NAME = "(standard input)"
STDOUT_NAME = "(standard output)"

writers: list[Callable[[str], object]] = [lambda line: sys.stderr.write(line)]
"""The last one writes the messages. A progress bar adds its own, which makes way for them."""

_SHORT_ESCAPES = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


class UsageError(Exception):
    """The command line makes no sense. The message is followed by a pointer to the help."""


def escape(text: str | bytes) -> str:
    """Spell out whatever would break a line or steer a terminal, and bytes that are not text."""
    if isinstance(text, bytes):
        text = text.decode(sys.getfilesystemencoding(), "surrogateescape")
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else _escape_char(char) for char in text)


def _escape_char(char: str) -> str:
    code = ord(char)
    if code < 0x80 or 0xDC80 <= code <= 0xDCFF:  # the latter stand for undecodable bytes
        return _SHORT_ESCAPES.get(char) or f"\\x{code & 0xFF:02x}"
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def quote(text: str | bytes) -> str:
    return f"'{escape(text)}'"


def say(message: str, name: str | bytes | None = None) -> None:
    """Write ``bwzip: NAME: MESSAGE`` as one line. Both parts are escaped; ``-`` is spelled out."""
    if name is not None:
        message = f"{STDIN_NAME if name == '-' else escape(name)}: {message}"
    if sys.stderr is None:
        return
    try:
        writers[-1](f"bwzip: {escape(message)}\n")
        sys.stderr.flush()
    except OSError:
        pass  # There is nowhere left to complain, and the work matters more.


def describe(error: BaseException) -> str:
    """The cause of an error, without Python's decoration."""
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return str(error) or type(error).__name__


def report(error: BaseException, name: str | bytes | None = None) -> int:
    """Say what went wrong, and return the status that it earns a verb that does not search.

    An error that names a file of its own is put down to that file rather than to ``name``. A closed
    pipe is raised again: it ends the whole run, in silence.
    """
    if isinstance(error, BrokenPipeError):
        raise error
    own_name = getattr(error, "filename", None)
    say(describe(error), own_name if isinstance(own_name, str | bytes) else name)
    is_damage = isinstance(error, BWZError) and not isinstance(error, MemoryLimitError)
    return DAMAGED if is_damage else FAILED
