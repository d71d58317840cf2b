"""Opens what a verb writes to: a file that is published safely, or a stream."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager

from bwzip.cli import messages
from bwzip.files import replace, sources
from bwzip.files.local import NamedWriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import BinaryIO

    from bwzip.cli.batch import Operand

STDOUT = "-"
_STDOUT_NAMES = (STDOUT, "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


def is_stream(target: str) -> bool:
    """Whether the output is a pipe or a device, which cannot vouch for what it was given."""
    if target in _STDOUT_NAMES:
        return True
    return os.path.exists(target) and not (os.path.isfile(target) or os.path.isdir(target))


def is_watched() -> bool:
    """Whether standard output may end up on the terminal, directly or through a pager."""
    mode = os.fstat(1).st_mode
    return os.isatty(1) or stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)


@contextmanager
def open_output(
    target: str,
    source: Operand,
    *,
    force: bool,
    chosen: bool,
    compressed: bool,
    is_live: bool = False,
    unsynced: set[str] | None = None,
) -> Iterator[BinaryIO]:
    """Only a name that the user has ``chosen`` is followed through a link, or to a device.

    A ``compressed`` output is shared with other writers if it is appended to, or ``is_live``.
    """
    if chosen and sources.is_url(target):
        raise OSError(0, "the output must be a local file", sources.shown_name(target))
    if chosen and is_stream(target):
        with _open_stream(target, force) as stream:
            replace.refuse_same_file(stream.name, os.fstat(stream.fileno()), source.stat)
            if compressed and stream.isatty():
                problem = "compressed data is not written to a terminal; see 'bwzip --help'"
                raise OSError(0, problem, stream.name)
            if compressed and _is_shared(stream.fileno(), is_live):
                with _appending(stream) as appender:
                    yield appender
            else:
                yield stream
        return
    like = source.stat if source.is_named_file else None
    try:
        with replace.publish(
            target,
            overwrite=force,
            source=source.stat,
            like=like,
            follow_link=chosen,
            unsynced=unsynced,
        ) as file:
            yield file
    except FileExistsError as error:
        raise OSError(error.errno, "already exists; -f overwrites it", target) from None


def _is_shared(descriptor: int, is_live: bool) -> bool:
    import fcntl

    status = os.fstat(descriptor)
    if not stat.S_ISREG(status.st_mode):
        return False
    if fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND:
        return True
    return is_live and os.lseek(descriptor, 0, os.SEEK_CUR) == status.st_size


@contextmanager
def _appending(stream: BinaryIO) -> Iterator[BinaryIO]:
    from bwzip.files.appending import Appender, Presence

    presence = Presence(stream.fileno())
    try:
        with closing(Appender(stream, presence)) as appender:
            yield appender  # type: ignore[misc]
    finally:
        presence.end()


@contextmanager
def _open_stream(target: str, force: bool) -> Iterator[BinaryIO]:
    if target in _STDOUT_NAMES:
        yield NamedWriter(1, messages.STDOUT_NAME)
        return
    if stat.S_ISBLK(os.stat(target).st_mode) and not force:
        raise OSError(0, "is a disk; -f overwrites it", target)
    descriptor = os.open(target, os.O_WRONLY | os.O_NOCTTY)
    try:
        yield NamedWriter(descriptor, target)
    finally:
        os.close(descriptor)
