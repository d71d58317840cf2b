"""Tells which files an archive already holds as they are, so that `add --update` passes them over.

A file counts as unchanged if its kind, size, mode and time, to the nanosecond, are its member's.
A file system's clock moves in ticks, though, and a second change within one tick leaves the time as
it was. Two things guard against that. `append.py` reads a file only once the tick of its last
change is over. And here the contents are compared wherever the times leave doubt, which covers
members that other programs wrote, and times that were rounded to seconds when a file was copied.
"""

import os
import stat
from collections.abc import Iterable
from dataclasses import dataclass

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import NANOSECONDS, Entry
from bwzip.archive.edit.append import COARSEST_TICK_NS, KINDS
from bwzip.archive.edit.gather import Found
from bwzip.archive.extract.memberfile import MemberFile
from bwzip.archive.opened import OpenArchive

_PORTION_SIZE = 1 << 20


@dataclass(frozen=True)
class Comparison:
    """An archive, with its own status and that of its folder.

    With `by_content`, times are never trusted. That is for a caller that will remove the files.
    """

    old: OpenArchive
    status: os.stat_result
    folder_status: os.stat_result
    by_content: bool

    def split(self, files: list[Found]) -> tuple[list[Found], list[Found]]:
        """The files that must be added, and those that need not, each in the order given."""
        held = self._held({found.name: found for found in files})
        # Names become hard links only if they are added together, so they stay or go together.
        changed_inodes = {_inode(found) for found in files if found.name not in held}
        if changed_inodes:
            held -= {found.name for found in files if _inode(found) in changed_inodes}
        return (
            [found for found in files if found.name not in held],
            [found for found in files if found.name in held],
        )

    def _held(self, files: dict[bytes, Found]) -> set[bytes]:
        catalogue = self.old.catalogue
        held: set[bytes] = set()
        doubtful: dict[bytes, Entry] = {}
        for entry in catalogue.members(files):
            if not (found := files.get(name := entry.key)):
                continue
            # In a tar from elsewhere a name may come again, and then the last one counts.
            held.discard(name)
            doubtful.pop(name, None)
            holder = catalogue.holder(entry) if entry.kind == entries.HARD_LINK else entry
            if holder and self._looks_the_same(found, holder):
                if holder.size and self._leaves_doubt(found.status):
                    doubtful[name] = holder
                else:
                    held.add(name)
        return held.union(self._with_same_content(files, doubtful))

    def _looks_the_same(self, found: Found, holder: Entry) -> bool:
        status = found.status
        kind = entries.FILE if holder.has_content else holder.kind
        if (kind, holder.mode) != (
            KINDS[stat.S_IFMT(status.st_mode)],
            stat.S_IMODE(status.st_mode),
        ):
            return False
        if holder.mtime_ns != status.st_mtime_ns:
            # Writing the archive changes the time of its own folder, which so never catches up.
            return os.path.samestat(status, self.folder_status)
        if kind == entries.FILE:
            return holder.size == status.st_size
        if kind == entries.SYMLINK:
            try:
                return holder.link == os.readlink(found.path)
            except OSError:
                return False  # Adding it will tell of the cause.
        if kind in (entries.CHARACTER_DEVICE, entries.BLOCK_DEVICE):
            return (holder.major, holder.minor) == (
                os.major(status.st_rdev),
                os.minor(status.st_rdev),
            )
        return True

    def _leaves_doubt(self, status: os.stat_result) -> bool:
        """Whether the file may have changed since it was stored, although its time has not."""
        about_then = self.status.st_mtime_ns - COARSEST_TICK_NS
        if status.st_mtime_ns % NANOSECONDS == 0:
            # No program can set the time of the last change of status, so that one is not rounded.
            return self.by_content or status.st_ctime_ns >= about_then
        return self.by_content or min(status.st_mtime_ns, status.st_ctime_ns) >= about_then

    def _with_same_content(
        self, files: dict[bytes, Found], holders: dict[bytes, Entry]
    ) -> Iterable[bytes]:
        text = self.old.text
        text.expect((holder.data_start, holder.stop) for holder in holders.values())
        for name, holder in sorted(holders.items(), key=lambda pair: pair[1].offset):
            try:
                # It may have become a link or a FIFO since the folder was listed.
                descriptor = os.open(files[name].path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
                with open(descriptor, "rb") as file, MemberFile(text, holder, "") as member:
                    while portion := member.read(min(holder.size, _PORTION_SIZE)):
                        if file.read(len(portion)) != portion:
                            break
                    else:
                        yield name
            except OSError:
                continue  # It counts as changed, and adding it will tell of the cause.


def _inode(found: Found) -> tuple[int, int]:
    return found.status.st_dev, found.status.st_ino
