"""Adds and removes members. Each change writes a new file, and publishes it in one step.

Edits queue by `flock` on the archive. `replace.publish` guards against every other kind of writer:
it gives way to one that has the file open, or has changed it meanwhile.
"""

import contextlib
import errno
import fcntl
import os
import stat
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry, parents_of
from bwzip.archive.catalogue.pages import PageWriter, catalogue_blocks
from bwzip.archive.edit.append import Appender, FileReadError
from bwzip.archive.edit.gather import Found, Root, gather
from bwzip.archive.edit.plan import inherited_keys, plan_edit
from bwzip.archive.edit.splice import splice
from bwzip.archive.edit.unchanged import Comparison
from bwzip.archive.observer import Observer, blamed, refusal
from bwzip.archive.opened import OpenArchive
from bwzip.archive.selection import Globs, Selection, displaced
from bwzip.container import frames
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.errors import BWZError
from bwzip.files import formats, replace, sources
from bwzip.files.local import DescriptorSource
from bwzip.machine import choose_threads


@dataclass(frozen=True)
class Coding:
    """How new blocks are coded. What is None is as in the archive, or else the default.

    A block that an edit cuts into keeps its order unless one is given, and its coder's strength
    unless `extreme` is set.
    """

    block_size: int | None = None
    index: bool | None = None
    threads: int | None = None
    memory: int | None = None
    order: str | None = None
    extreme: bool = False


@dataclass(frozen=True)
class _Target:
    """The archive while it is locked. It has no `status` if it is new, and no `old` if empty."""

    path: str
    status: os.stat_result | None
    old: OpenArchive | None


class _StartAgainError(Exception):
    """The new file is no good, as a file that it counted on could not be read."""


def add(
    path: str,
    roots: Sequence[Root],
    exclusions: Globs,
    coding: Coding,
    observer: Observer,
    *,
    only_changed: bool = False,
    by_content: bool = False,
) -> list[Found]:
    """Return the files that are now safely in the archive, each with its status when read.

    With `only_changed`, those that it already holds are passed over; see `Comparison`.
    """
    while True:
        with _locked(path, coding, observer, create=True) as target:
            files = gather(roots, exclusions, target.status, observer)
            exist = (os.path.lexists(os.path.join(*root)) for root in roots)
            if roots and not files and not any(exist):
                return []
            held: list[Found] = []
            if only_changed and target.old and target.status:
                folder_status = os.stat(os.path.dirname(os.path.realpath(path)))
                comparison = Comparison(target.old, target.status, folder_status, by_content)
                files, held = comparison.split(files)
                if not files and target.old.catalogue.is_sound:
                    return held
            try:
                return held + _Addition(target, files, coding, observer).run()
            except FileExistsError as error:
                # There was no file to lock, and another writer has made one first.
                if target.status or error.filename != path or not os.path.exists(path):
                    raise


def remove(path: str, selection: Selection, coding: Coding, observer: Observer) -> None:
    with _locked(path, coding, observer, create=False) as target:
        if not target.old:
            raise BWZError("empty file")
        leaving = list(selection.members(target.old.catalogue, observer))
        if leaving:
            with _rewriting(target, leaving, coding, observer, appending=False):
                pass
    for entry in leaving:
        observer.handled(entry)


class _Addition:
    """Writes the new archive. If a file's failure spoils it, it starts again without that file."""

    def __init__(
        self, target: _Target, files: list[Found], coding: Coding, observer: Observer
    ) -> None:
        self._target = target
        self._files = {found.name: found for found in files}
        self._coding = coding
        self._observer = observer
        self._announced: set[bytes] = set()

    def run(self) -> list[Found]:
        while True:
            leaving = []
            if self._target.old:
                is_folder = {name: found.is_folder for name, found in self._files.items()}
                leaving = list(displaced(self._target.old.catalogue, is_folder))
            rewriting = _rewriting(self._target, leaving, self._coding, self._observer, True)
            with contextlib.suppress(_StartAgainError):
                with rewriting as (writer, pages):
                    stored = self._append_all(writer, pages, leaving)
                for entry in leaving:
                    if entry.key not in self._files:
                        message = "removed, as a file and a folder cannot share a name"
                        self._observer.notice(message, entry.name)
                return stored

    def _append_all(
        self, writer: StreamWriter, pages: PageWriter, leaving: list[Entry]
    ) -> list[Found]:
        old = self._target.old
        inherited = inherited_keys(old.text, old.catalogue) if old else set()
        appender = Appender(writer.write, inherited)
        total, done = sum(map(_weight, self._files.values())), 0
        stored, unread = [], []
        for found in list(self._files.values()):
            try:
                entry, status = appender.append(found)
            except FileReadError as error:
                del self._files[found.name]
                unread.append(found.name)
                self._observer.problem(error.cause)
                if error.is_half_written:
                    raise _StartAgainError from None
                continue
            pages.add(entry)
            if (status, status.st_mtime_ns) != (listed := found.status, listed.st_mtime_ns):
                found = Found(found.name, found.path, status)
            if self._check_unchanged(found):
                stored.append(found)
            if found.name not in self._announced:
                self._announced.add(found.name)
                self._observer.handled(entry)
            done += _weight(found)
            self._observer.progress(done, total)
        # An old member must not be lost to a replacement that never came.
        if _any_displaced_by(unread, leaving):
            raise _StartAgainError
        return stored

    def _check_unchanged(self, found: Found) -> bool:
        if stat.S_ISREG(found.status.st_mode):
            try:
                replace.check_unchanged(os.fsdecode(found.path), found.status)
            except OSError:
                self._observer.problem(refusal("changed while it was being read", found.path))
                return False
        return True


def _weight(found: Found) -> int:
    """What a file counts for in the progress: its header and its data."""
    return entries.RECORD + (found.status.st_size if stat.S_ISREG(found.status.st_mode) else 0)


def _any_displaced_by(names: list[bytes], leaving: list[Entry]) -> bool:
    """Whether a member is leaving to make room for one of these names."""
    if not names:
        return False
    above = {key for entry in leaving for key in (entry.key, *parents_of(entry.key))}
    files = {entry.key for entry in leaving if entry.kind != entries.DIRECTORY}
    return any(name in above or not files.isdisjoint(parents_of(name)) for name in names)


@contextlib.contextmanager
def _rewriting(
    target: _Target, leaving: list[Entry], coding: Coding, observer: Observer, appending: bool
) -> Iterator[tuple[StreamWriter, PageWriter]]:
    """Write what stays, let the caller append, and finish with the trailer and the catalogue."""
    old, settings = target.old, _settings(target, coding, observer)
    threads = choose_threads(coding.threads, settings.block_size, coding.memory)
    pages = PageWriter()
    output = replace.publish(
        target.path,
        overwrite=bool(target.status),
        replaces=target.status,
        like=target.status,
        copy_times=False,
    )
    with (
        output as file,
        StreamWriter(file.write, settings, threads, coding.memory, archive=True) as writer,
    ):
        has_trailer = False
        if old:
            segments, has_trailer = plan_edit(
                old.text, old.catalogue, leaving, not appending, pages
            )
            if not (appending or has_trailer):
                segments.append(bytes(entries.TRAILER_SIZE))  # It is coded as the last block is.
            old.text.release()
            settings_for = _recoding(old, settings, coding)
            splice(old.text, segments, writer, settings_for, threads, more_follows=appending)
        yield writer, pages
        if not has_trailer:
            if appending:
                writer.write(bytes(entries.TRAILER_SIZE))
            pages.add(Entry(entries.ZEROS, slack=entries.TRAILER_SIZE))
        writer.end_block()
        for block in catalogue_blocks(pages):
            writer.add_block(block)
    if old and old.catalogue.damage:
        observer.notice("its catalogue was damaged, and is mended", os.fsencode(target.path))


def _settings(target: _Target, coding: Coding, observer: Observer) -> Settings:
    block_size, index = coding.block_size, coding.index
    if target.old:
        layout = target.old.text.layout
        # The header's block size binds the copied blocks too.
        least = max(header.block_size for header in layout.headers)
        if block_size and block_size < least:
            observer.notice("keeps its larger block size", os.fsencode(target.path))
        block_size = max(block_size or 0, least)
        if index is None:
            kinds = {block.facts.kind for block in layout.blocks}
            index = frames.INDEXED in kinds or frames.UNINDEXED not in kinds
    order = coding.order or "auto"
    return Settings(
        block_size=block_size, index=index is not False, order=order, extreme=coding.extreme
    )


def _recoding(
    old: OpenArchive, settings: Settings, coding: Coding
) -> Callable[[frames.Facts | None], Settings]:
    """How to code what is left of an old block. Without one, the archive's other blocks decide.

    So a removal brings in no coder that the archive did not have, and which its readers may lack.
    """
    has_line_order = any(block.facts.in_line_order for block in old.text.layout.blocks)

    def settings_for(facts: frames.Facts | None) -> Settings:
        if facts:
            order, is_strong = "lines" if facts.in_line_order else "text", facts.is_strong
        else:
            order, is_strong = "auto" if has_line_order else "text", False
        return Settings(
            block_size=settings.block_size,
            index=settings.index,
            order=coding.order or order,
            extreme=coding.extreme or is_strong,
        )

    return settings_for


@contextlib.contextmanager
def _locked(path: str, coding: Coding, observer: Observer, create: bool) -> Iterator[_Target]:
    if sources.is_url(path):
        raise OSError(errno.EROFS, "an archive at a URL can only be read", sources.shown_name(path))
    while True:
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        except FileNotFoundError:
            if not create:
                raise
            break
        try:
            if status := _lock(descriptor, path, observer):
                old = _open_whole(descriptor, coding) if status.st_size else None
                with old or contextlib.nullcontext():
                    yield _Target(path, status, old)
                return
        except replace.InputChangedError:
            reason = "changed by another program meanwhile, or is still being written"
            raise OSError(errno.EBUSY, reason, path) from None
        finally:
            os.close(descriptor)
    yield _Target(path, None, None)


def _lock(descriptor: int, path: str, observer: Observer) -> os.stat_result | None:
    """The file's status once it is locked; None if the writer before us has replaced it."""
    name = os.fsencode(path)
    if not stat.S_ISREG(os.fstat(descriptor).st_mode):
        raise refusal("not a regular file", name)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            observer.notice("waiting for another writer", name)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        status = os.fstat(descriptor)
        return status if os.path.samestat(status, os.stat(path)) else None
    except FileNotFoundError:
        return None
    except OSError as error:
        raise blamed(error, name) from None


def _open_whole(descriptor: int, coding: Coding) -> OpenArchive:
    """An archive with losses is not rewritten: that would pass filler off as data."""
    source = DescriptorSource(descriptor, owned=False)
    if (kind := formats.identify(source.read(0, formats.HEAD_SIZE))) in formats.FOREIGN:
        raise BWZError(f"a .{kind} file cannot be changed; `bwzip convert` makes a .bwz of it")
    old = OpenArchive(source, coding.threads, coding.memory)
    has_gaps = any(block.facts.kind == frames.GAP for block in old.text.layout.blocks)
    if old.text.layout.damage:
        raise old.text.layout.damage
    if has_gaps or any(page.holds(entries.LOST) for page in old.catalogue.pages):
        raise BWZError("parts of it are lost; extract what is left, and make a new archive")
    return old
