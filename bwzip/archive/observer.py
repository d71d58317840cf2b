"""How work on an archive tells its caller what is happening."""

import errno
import os
from typing import TypeVar

from bwzip.archive.catalogue.entries import Entry

Error = TypeVar("Error", bound=OSError)


class Observer:
    """This one hears nothing, and lets the first problem end the work."""

    def problem(self, error: OSError) -> None:
        """One file or member has failed. If this returns, the others are still done."""
        raise error

    def notice(self, message: str, name: bytes) -> None:
        """Something was done differently than asked, and nothing is lost by it."""

    def handled(self, entry: Entry) -> None:
        """A member has been added, extracted or removed."""

    def progress(self, done: int, total: int) -> None:
        """So many bytes of so many have been dealt with."""


class MissingMemberError(FileNotFoundError, KeyError):
    """A KeyError too, which is what users of `tarfile` and `zipfile` expect."""

    def __init__(self, name: bytes) -> None:
        super().__init__(errno.ENOENT, "not in the archive", os.fsdecode(name))

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (os.fsencode(self.filename),), vars(self)


def refusal(reason: str, name: bytes) -> OSError:
    return OSError(errno.EINVAL, reason, os.fsdecode(name))


def blamed(error: Error, name: bytes) -> Error:
    """The same error, put down to the name that the user knows."""
    return type(error)(error.errno or errno.EIO, error.strerror or str(error), os.fsdecode(name))
