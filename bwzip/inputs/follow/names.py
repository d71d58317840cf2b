"""Follows names through rotation, truncation and `convert`, so that each line is met once.

A file is known by its inode, and is read on for a while after it has lost its name. A file that is
new is compared with the known texts that it may be a copy of, and only what it adds is news.
"""

from __future__ import annotations

import errno
import os
import stat
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress

from bwzip.files import replace, sources
from bwzip.files.watch import Watch
from bwzip.inputs.descent import Descent, Target
from bwzip.inputs.follow.growing import NOT_FOLLOWED, GrowingFile
from bwzip.inputs.follow.moment import Moment
from bwzip.inputs.follow.trail import Trail
from bwzip.search.haystacks import Fault, Haystack, Label
from bwzip.search.request import Request

# A file that has lost its name is let go when it has not grown for this long.
_LINGER_SECONDS = 60.0
# Its last line is taken to be complete when its writer has been at the next file for this long.
_MOVED_ON_SECONDS = 0.5
# A copy may still be in the making for this long after it has grown.
_COPYING_SECONDS = 0.5

Inode = tuple[int, int]
# New lines of a trail, which must be searched before the next event; or None at its end.
Event = tuple[Trail, Haystack | None] | Fault


class _Followed:
    """A trail, with what is known of its file's place in the folder."""

    def __init__(self, trail: Trail, status: os.stat_result, replaced: _Followed | None) -> None:
        self.trail = trail
        self.inode = _inode(status)
        # The most that it has had. Its name still leads to it for a moment after a rename over
        # it has lowered the count, so the latest count would hide that rename.
        self.links = max(status.st_nlink, 1)
        self.named_at = time.monotonic()
        # Until it is placed, it is not known whether it starts with a text that has been met.
        self.is_placed = False
        self.replaced = replaced
        # The texts that it agrees with so far, which are kept in mind until it has caught up.
        self.originals: list[Trail] = []


class Follower:
    def __init__(self, descent: Descent, request: Request, watch: Watch) -> None:
        self._descent = descent
        self._request = request
        self._watch = watch
        self._files: dict[Inode, _Followed] = {}
        self._by_name: dict[str, _Followed] = {}
        # Texts whose file has been emptied, since a copy of each may still appear.
        self._emptied: list[Trail] = []
        # Files that cannot be followed, each with its size and time, which a change will alter.
        self._refused: dict[Inode, tuple[int, int]] = {}
        self._is_first_look = True

    @property
    def names(self) -> set[str]:
        """Those that lead to a file now."""
        return set(self._by_name)

    def look(self, listed: Iterable[Target]) -> Iterator[Event]:
        """What has happened since the last look. `listed` are the inputs as they are now."""
        targets = {target.name: target for target in listed if not replace.is_draft(target.name)}
        for folder in {os.path.dirname(name) for name in targets}:
            self._watch.add(folder)
        with closing(Moment(self._watch, targets)) as moment:
            yield from self._match_names(targets, moment)
        # The oldest come first, so that a text has been read before its successor is placed.
        for followed in list(self._files.values()):
            if followed.inode in self._files:
                yield from self._advance(followed)
        lately = time.monotonic() - _LINGER_SECONDS
        self._emptied = [trail for trail in self._emptied if trail.grew_at > lately]
        self._is_first_look = False

    def close(self) -> None:
        for followed in self._files.values():
            followed.trail.file.close()

    def _match_names(self, targets: dict[str, Target], moment: Moment) -> Iterator[Fault]:
        """Find the file that each name leads to, and those that it has led to meanwhile."""
        # A file may have come and been rotated away between two looks.
        for left, now in moment.changes.moved:
            if left in targets and now != left:
                with suppress(OSError):
                    self._find(targets[left], now, moment.status(now), moment)
        # A file that is made anew replaces none, whatever it holds.
        for name in moment.changes.created:
            self._by_name.pop(name, None)
        named: dict[str, _Followed] = {}
        for target in targets.values():
            try:
                status = moment.status(target.name, _status_of(target))
                if found := self._find(target, target.name, status, moment):
                    named[target.name] = found
            except OSError as error:
                if self._is_first_look or not isinstance(error, FileNotFoundError):
                    yield Fault(sources.shown_name(target.name), error)
        self._by_name = named

    def _find(
        self, target: Target, path: str, status: os.stat_result, moment: Moment
    ) -> _Followed | None:
        """The file at `path`, which is or was the target's. It is opened if it is new."""
        if self._refused.get(_inode(status)) == (status.st_size, status.st_mtime_ns):
            return None
        if _inode(status) not in self._files:
            if self._descent.output and os.path.samestat(status, self._descent.output):
                raise OSError("input file is also the output")
            descriptor = moment.open(path)
            status = os.fstat(descriptor)
            if _inode(status) in self._files:
                os.close(descriptor)
            else:
                file = GrowingFile(descriptor, target.name, self._descent.reading)
                trail = Trail(Label(target.name, None, target.one_of_many), file, self._request)
                self._files[_inode(status)] = _Followed(trail, status, self._replaced(target.name))
        followed = self._files[_inode(status)]
        followed.trail.names.add(target.name)
        if path == target.name:
            followed.links = max(followed.links, status.st_nlink)
            followed.named_at = time.monotonic()
        return followed

    def _replaced(self, name: str) -> _Followed | None:
        """The file that had this name at the last look, if another has been renamed over it."""
        last = self._by_name.pop(name, None)
        if last and last.trail.file.descriptor >= 0:
            if os.fstat(last.trail.file.descriptor).st_nlink < last.links:
                return last
        return None

    def _advance(self, followed: _Followed) -> Iterator[Event]:
        trail = followed.trail
        is_named = any(self._by_name.get(name) is followed for name in trail.names)
        quiet = 0 if is_named else time.monotonic() - max(trail.grew_at, followed.named_at)
        try:
            if not trail.file.is_intact():
                yield from self._start_again(followed)
            followed.trail.file.refresh(is_final=quiet > _MOVED_ON_SECONDS)
            if followed.is_placed or self._place(followed):
                trail = followed.trail
                successor = self._by_name.get(trail.label.name, followed)
                has_moved_on = successor is not followed and successor.trail.size > 0
                is_final = quiet > (_MOVED_ON_SECONDS if has_moved_on else _LINGER_SECONDS)
                if haystack := trail.news(is_final):
                    yield trail, haystack
                    trail.catch_up(is_final)
                    return
                if trail.file.damage:
                    yield Fault(trail.label.name, trail.file.damage)
            if quiet <= _LINGER_SECONDS:
                return
        except OSError as error:
            status = os.fstat(followed.trail.file.descriptor)
            self._refused[followed.inode] = (status.st_size, status.st_mtime_ns)
            self._by_name = {n: each for n, each in self._by_name.items() if each is not followed}
            # A rotated log that has been packed in another format is no news.
            if self._is_first_look or followed.is_placed or not self._originals_of(followed):
                yield Fault(followed.trail.label.name, error)
        self._files.pop(followed.inode).trail.file.close()
        yield followed.trail, None

    def _place(self, followed: _Followed) -> bool:
        """Go past the text that a new file shares with a known one. False if it is too early."""
        trail, replaced = followed.trail, followed.replaced
        if not trail.file.size:
            return False
        if replaced and replaced.trail.is_start_of(trail.file):
            if self._files.get(replaced.inode) is replaced:
                self._files.pop(replaced.inode).trail.file.close()
            followed.trail, replaced.trail.file = replaced.trail, trail.file
        elif not self._is_first_look:
            verdicts = {old: old.is_start_of(trail.file) for old in self._originals_of(followed)}
            if copied := [old for old, is_start in verdicts.items() if is_start]:
                original = max(copied, key=lambda old: old.size)
                if _may_only_repeat(trail.file, original):
                    followed.originals = copied
                    return False
                trail.pass_over(original.size, original.line)
            elif None in verdicts.values():
                followed.originals = [old for old in verdicts if verdicts[old] is None]
                return False
        followed.is_placed, followed.replaced, followed.originals = True, None, []
        return True

    def _originals_of(self, followed: _Followed) -> list[Trail]:
        known = [other.trail for other in self._files.values() if other.is_placed]
        name = followed.trail.label.name
        return followed.originals + [
            trail
            for trail in known + self._emptied
            if name != trail.label.name and any(_may_name_copy(name, old) for old in trail.names)
        ]

    def _start_again(self, followed: _Followed) -> Iterator[Event]:
        """The file has been emptied. What it gained just before that is in its copy, if any."""
        old, reading = followed.trail, self._descent.reading
        name, descriptor = old.label.name, old.file.descriptor
        file = GrowingFile(descriptor, name, reading, was_emptied=True)
        followed.trail = Trail(Label(name, None, old.label.one_of_many), file, self._request)
        followed.trail.names, followed.is_placed = set(old.names), False
        old.file = self._copy_of(old) or GrowingFile(-1, name, reading)
        try:
            if haystack := old.news(is_final=True):
                yield old, haystack
        finally:
            old.file.close()
        old.grew_at = time.monotonic()
        self._emptied.append(old)
        yield old, None

    def _copy_of(self, trail: Trail) -> GrowingFile | None:
        folder = os.path.dirname(trail.label.name)
        with suppress(OSError):
            for entry in os.listdir(folder or os.curdir):
                path = os.path.join(folder, entry)
                if _may_name_copy(path, trail.label.name) and (
                    copy := self._open_copy(path, trail)
                ):
                    return copy
        return None

    def _open_copy(self, path: str, trail: Trail) -> GrowingFile | None:
        with suppress(OSError):
            status = os.stat(path)
            if stat.S_ISREG(status.st_mode) and status.st_mtime >= trail.file.mtime:
                copy = GrowingFile(os.open(path, os.O_RDONLY), path, self._descent.reading)
                with suppress(OSError):
                    copy.refresh(is_final=True)
                    if trail.is_start_of(copy):
                        return copy
                copy.close()
        return None


def _status_of(target: Target) -> os.stat_result:
    if target.error:
        raise target.error
    if target.status and stat.S_ISDIR(target.status.st_mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    if not (target.status and stat.S_ISREG(target.status.st_mode)):
        raise OSError(NOT_FOLLOWED)
    return target.status


def _inode(status: os.stat_result) -> Inode:
    return status.st_dev, status.st_ino


def _may_only_repeat(copy: GrowingFile, original: Trail) -> bool:
    """Whether the original may yet give what the copy has beyond it, or is about to gain."""
    if copy.size > original.size:
        return original.file.has_changed()
    return time.time() - copy.mtime < _COPYING_SECONDS


def _may_name_copy(name: str, original: str) -> bool:
    """As app.log.1, app.log-20260301 and app.log.bwz may be copies of app.log."""
    stem = original.removesuffix(".bwz")
    return name != original and name.startswith(stem) and not name[len(stem) :][:1].isalnum()
