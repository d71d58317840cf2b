"""A file within a zip or a tar, as their readers hand it out."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from bwzip.files.stream import Again


class Member:
    """`portions` must be read before the next member is asked for, or not at all.

    Whatever is wrong with this member alone is raised by reading them, so the others can follow.
    `again` gives the same bytes once more, if it can, until the next member is asked for.
    """

    __slots__ = ("again", "mtime", "name", "portions")

    def __init__(
        self, name: str, mtime: float | None, portions: Iterable[bytes], again: Again | None = None
    ) -> None:
        self.name = name
        self.mtime = mtime
        self.portions = portions
        self.again = again
