"""A file within a zip or a tar, as their readers hand it out."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class Member:
    """`portions` must be read before the next member is asked for, or not at all.

    Whatever is wrong with this member alone is raised by reading them, so the others can follow.
    """

    __slots__ = ("mtime", "name", "portions")

    def __init__(self, name: str, mtime: float | None, portions: Iterable[bytes]) -> None:
        self.name = name
        self.mtime = mtime
        self.portions = portions
