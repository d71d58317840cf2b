"""The members of an archive as haystacks.

One search runs over the whole tar and offers places where a match may lie. Only the pages of the
catalogue round those places are parsed, and only the members there become haystacks with lines.
"""

from __future__ import annotations

import os
from bisect import bisect_left
from functools import partial

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.lookup import Catalogue
from bwzip.archive.text import TarText
from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.files.zip.end import END_REACH
from bwzip.search.blocks.lines import LostTextError
from bwzip.search.blocks.signatures import compressed_places
from bwzip.search.blocks.window import Window
from bwzip.search.forwards import StreamHaystack
from bwzip.search.haystacks import Fault, Haystack
from bwzip.search.members import MemberHaystack, SharedSearch, damaged_member

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from bwzip.archive.catalogue.entries import Entry
    from bwzip.archive.catalogue.pages import Page
    from bwzip.archive.opened import OpenArchive
    from bwzip.inputs.descent import Descent
    from bwzip.search.haystacks import Label
    from bwzip.search.needs import Needs
    from bwzip.search.request import Request
    from bwzip.text.stored import StoredText

_NEEDS_DECODING = frames.UTF16LE_BOM | frames.UTF16BE_BOM | entries.UTF32BE_BOM
_PORTION_SIZE = 1 << 20


def members(
    label: Label,
    stored: StoredText,
    descent: Descent,
    request: Request,
    needs: Needs,
    opened: OpenArchive | None = None,
) -> Generator[Haystack | Fault, None, None]:
    """Each file that may match, named `ARCHIVE:MEMBER`. Hard links follow their data.

    If the sink needs `misses`, the others come too, as haystacks without lines.
    """
    if opened:
        tar, catalogue = opened.text, opened.catalogue
    else:
        tar = TarText(stored.source, stored.layout, stored.threads, stored.reading.memory)
        catalogue = Catalogue(tar)
        tar.release()
    stored.damage = None  # The catalogue's faults tell of it, after what can be searched.
    found = _Members(label, Window(stored, workers=descent.workers), tar, catalogue, descent)
    each = found.each(request, needs)
    try:
        for event in each:
            yield from found.take_faults()
            yield event
    except OSError as error:
        found.note_damage(error)
    finally:
        each.close()
    yield from found.take_faults()
    yield from (Fault(label.name, fault) for fault in catalogue.faults())


class _Members:
    def __init__(
        self, label: Label, whole: Window, tar: TarText, catalogue: Catalogue, descent: Descent
    ) -> None:
        self._label = label
        self._whole = whole
        self._stored = whole.text
        self._tar = tar
        self._catalogue = catalogue
        self._descent = descent
        self._takes = self._choice_of_members()
        self._layered = self._layered_starts()
        self._candidate = -1  # The last answer of the shared search.
        self._links: dict[int, list[Entry]] | None = None  # By the offset of their data's header.
        self._faults: list[Fault] = []
        self._has_met_damage = False
        self._is_sound: dict[int, bool] = {}

    def each(self, request: Request, needs: Needs) -> Generator[Haystack | Fault, None, None]:
        shared = SharedSearch(self._whole, request, needs, self.note_damage)
        # The index cannot rule these out, or their encoding is worth a hint if nothing is found.
        flags = _NEEDS_DECODING | entries.UNMARKED_UTF16
        flags |= 0 if request.query.is_ascii else frames.NOT_UTF8
        # A filter must see members without a hit too, until it has met all the fields it names.
        # Otherwise it would call a field misspelt that only those members have.
        shows_all = bool(request.filters)
        try:
            for number, page in enumerate(self._catalogue.pages):
                if not (needs.misses or shows_all or self._page_may_match(shared, page, flags)):
                    continue
                for entry in filter(_is_searched, self._catalogue.entries_on(number)):
                    start = entry.data_start
                    if entry.kind == entries.FILE and self._has_layers(start, start + 1):
                        yield from self._through_layers(entry, request)
                    elif shows_all or self._entry_may_match(shared, entry, flags):
                        for way in self._ways(entry):
                            yield (found := self._haystack(way, shared, entry))
                            if isinstance(found, Haystack) and found.tests:
                                shows_all = any(test.missing() for test in found.tests)
                    elif needs.misses:
                        yield from (self._miss(way, entry) for way in self._ways(entry))
        finally:
            shared.close()

    def note_damage(self, error: OSError) -> None:
        self._has_met_damage |= not isinstance(error, LostTextError)
        self._faults.append(Fault(self._label.name, error))

    def take_faults(self) -> list[Fault]:
        faults, self._faults = self._faults, []
        return faults

    def _choice_of_members(self) -> Callable[[str], bool]:
        """A glob that names the archive and none of its members means all of it."""
        names = self._descent.names
        if names.verdict(self._label.name) and not any(
            names.takes_member(os.fsdecode(entry.key))
            for entry in filter(_is_searched, self._all_entries())
        ):
            return names.spares_member
        return names.takes_member

    def _layered_starts(self) -> list[int]:
        """Where the data of members starts that the index cannot see into."""
        starts, zip_ends = set(), []
        for offset, is_zip_end in compressed_places(self._stored):
            if is_zip_end:
                zip_ends.append(offset)
            else:
                starts.add(offset)
        starts.update(self._members_ending_near(sorted(zip_ends)))
        for entry in self._all_entries() if self._descent.by_member else ():
            is_like_tar = entry.size % entries.RECORD == 0 and 0 < entry.first_nul < entries.RECORD
            if is_like_tar or (entry.size < formats.HEAD_SIZE and _has_suffix(entry)):
                starts.add(entry.data_start)
        return sorted(starts)

    def _members_ending_near(self, zip_ends: list[int]) -> Iterator[int]:
        """Where the data of those members starts that may be zips with bytes in front."""
        for page in {self._catalogue.page_at(offset) for offset in zip_ends}:
            for entry in self._catalogue.entries_on(page):
                stop = entry.data_start + entry.data_size
                near = max(stop - END_REACH, entry.data_start)
                if bisect_left(zip_ends, near) < bisect_left(zip_ends, stop):
                    yield entry.data_start

    def _all_entries(self) -> Iterator[Entry]:
        for page in range(len(self._catalogue.pages)):
            yield from self._catalogue.entries_on(page)

    def _has_layers(self, start: int, stop: int) -> bool:
        return bisect_left(self._layered, start) < bisect_left(self._layered, stop)

    def _page_may_match(self, shared: SharedSearch, page: Page, flags: int) -> bool:
        start, stop = page.offset, page.offset + page.extent
        if page.flags & flags or page.holds(entries.SPARSE_FILE) or self._has_layers(start, stop):
            return True
        return self._has_candidate(shared, start, stop)

    def _entry_may_match(self, shared: SharedSearch, entry: Entry, flags: int) -> bool:
        if entry.flags & flags or entry.kind != entries.FILE:
            return True
        start = entry.data_start
        return entry.size > 0 and self._has_candidate(shared, start, start + entry.size)

    def _has_candidate(self, shared: SharedSearch, start: int, stop: int) -> bool:
        if self._candidate < start:
            candidate = shared.next_candidate(start)
            self._candidate = self._stored.size if candidate is None else candidate
        return self._candidate < stop

    def _names(self, holder: Entry) -> list[str]:
        """The wanted names of a file: its own, and those of its hard links."""
        if self._links is None:
            self._links = {}
            for link in self._catalogue.of_kind(entries.HARD_LINK):
                if target := self._catalogue.holder(link):
                    self._links.setdefault(target.offset, []).append(link)
        named = [holder, *self._links.get(holder.offset, ())]
        return [os.fsdecode(entry.name) for entry in named if self._takes(os.fsdecode(entry.key))]

    def _ways(self, holder: Entry) -> list[Label]:
        return [self._label.of_member(name, holder.seconds) for name in self._names(holder)]

    def _through_layers(self, entry: Entry, request: Request) -> Iterator[Haystack | Fault]:
        from bwzip.files.stream import Stream
        from bwzip.inputs.layers import Layers

        layers = Layers.of(self._descent, self._label.name, request.decoding)
        read = partial(self._stored.portions, entry.data_start, entry.data_start + entry.size)
        for name in self._names(entry):
            data = Stream(read(), again=read)
            yield from layers.haystacks(self._label.of_member(name, entry.seconds), data, name)

    def _miss(self, way: Label, entry: Entry) -> Haystack | Fault:
        is_intact = self._is_intact(entry.data_start, entry.data_start + entry.size)
        return Haystack(way) if is_intact else Fault(way.name, damaged_member())

    def _haystack(self, way: Label, shared: SharedSearch, entry: Entry) -> Haystack | Fault:
        start, stop = entry.data_start, entry.data_start + entry.size
        if entry.kind == entries.LOST:  # The file is cut inside it: take its whole lines.
            stop = max(self._stored.line_start(self._stored.layout.newlines), start)

        def is_intact() -> bool:
            return entry.kind != entries.LOST and self._is_intact(start, stop)

        try:
            if entry.kind == entries.SPARSE_FILE:
                return StreamHaystack(way, self._sparse_portions(entry), shared.decoding)
            part = (start, stop, entry.first_line + entry.header_newlines)
            return MemberHaystack(way, shared, part, entry.flags, entry.first_nul, is_intact)
        except BWZError as error:
            self.note_damage(error)
            return Fault(way.name, damaged_member())

    def _sparse_portions(self, entry: Entry) -> Iterator[bytes]:
        from bwzip.archive.extract.memberfile import MemberFile

        with MemberFile(self._tar, entry, os.fsdecode(entry.name)) as file:
            while portion := file.read(_PORTION_SIZE):
                yield portion

    def _is_intact(self, start: int, stop: int) -> bool:
        """Whether the search, which has been through this range, can have seen all of it."""
        if not self._has_met_damage:
            return True
        for number in self._stored.blocks_of(start, stop):
            if number not in self._is_sound:
                try:
                    self._stored.layout.blocks[number].read(self._stored.source).check_body()
                    self._is_sound[number] = True
                except BWZError:
                    self._is_sound[number] = False
            if not self._is_sound[number]:
                return False
        return True


def _is_searched(entry: Entry) -> bool:
    return entry.has_content or (entry.kind == entries.LOST and bool(entry.name))


def _has_suffix(entry: Entry) -> bool:
    """A compressed file that was cut within its magic has only its name to tell."""
    return formats.identify(b"", os.fsdecode(entry.name)) != formats.PLAIN
