"""Searches an archive member by member.

One search runs over the whole tar and offers places where a match may lie. Only the pages of the
catalogue round those places are parsed, and only the members there are searched.
"""

from __future__ import annotations

import os
from bisect import bisect_left

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.lookup import Catalogue
from bwzip.archive.text import TarText
from bwzip.container import frames
from bwzip.errors import BWZError
from bwzip.files import formats
from bwzip.files.stream import Stream
from bwzip.search.haystacks import Haystack, StreamHaystack
from bwzip.search.lines import LostTextError
from bwzip.search.members import SharedSearch
from bwzip.search.signatures import compressed_starts
from bwzip.text.stored import StoredText

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator

    from bwzip.archive.catalogue.entries import Entry
    from bwzip.archive.catalogue.pages import Page
    from bwzip.archive.layers import Layers
    from bwzip.search.needs import Needs
    from bwzip.search.pattern.query import Query
    from bwzip.search.print.report import Reporter
    from bwzip.search.window import Chunks, Complain
    from bwzip.text.encodings import Decoding

_NEEDS_DECODING = frames.UTF16LE_BOM | frames.UTF16BE_BOM | entries.UTF32BE_BOM
_PORTION_SIZE = 1 << 20


def search_archive(
    stored: StoredText,
    name: str,
    reporter: Reporter,
    takes: Callable[[str], bool],
    otherwise: Callable[[str], bool] | None,
    layers: Layers,
) -> None:
    """Report on each member that `takes` accepts, as `NAME:MEMBER`.

    If it accepts none, `otherwise` chooses.
    """

    def complain(error: BWZError) -> None:
        reporter.complain(name, error)

    tar = TarText(stored.source, stored.layout, stored.threads, stored.reading.memory)
    catalogue = Catalogue(tar)
    tar.release()
    listed = (entry for page in range(len(catalogue.pages)) for entry in catalogue.entries_on(page))
    if otherwise and not any(
        takes(os.fsdecode(entry.key)) for entry in filter(_is_searched, listed)
    ):
        takes = otherwise
    search = MemberSearch(stored, tar, catalogue, complain)
    search.layered = _layered_starts(stored, catalogue, layers.by_member)
    query = reporter.query
    if reporter.question and reporter.question.by_record:
        query = query.without_conditions()  # They may hold on other lines of a record.
    question = (query, reporter.needs, reporter.decoding)
    members = search.members(*question, takes, with_misses=reporter.reports_misses)
    try:
        for member, haystack in members:
            if isinstance(haystack, _Layered):
                search_layers(layers, f"{name}:{member}", haystack.stream, member, reporter, True)
            elif haystack is None:
                reporter.report_miss(f"{name}:{member}")
            else:
                reporter.search(f"{name}:{member}", haystack, one_of_many=True)
            if reporter.done:
                return
    finally:
        members.close()
    for fault in catalogue.faults():
        complain(fault)


def search_layers(
    layers: Layers,
    name: str,
    stream: Stream,
    own_name: str,
    reporter: Reporter,
    one_of_many: bool,
    threads: int = 1,
) -> None:
    for way, portions in layers.texts_or_faults(name, stream, own_name):
        reporter.search(
            way, StreamHaystack(portions, reporter.decoding, threads), one_of_many or way != name
        )
        if reporter.done:
            return


def _layered_starts(stored: StoredText, catalogue: Catalogue, with_tars: bool) -> list[int]:
    """Where the data of members starts that the index cannot see into."""
    starts = set(compressed_starts(stored))
    for page in range(len(catalogue.pages)) if with_tars else ():
        for entry in catalogue.entries_on(page):
            is_like_tar = entry.size % entries.RECORD == 0 and 0 < entry.first_nul < entries.RECORD
            if is_like_tar or (entry.size < formats.HEAD_SIZE and _has_suffix(entry)):
                starts.add(entry.data_start)
    return sorted(starts)


def _has_suffix(entry: Entry) -> bool:
    """A compressed file that was cut within its magic has only its name to tell."""
    return formats.identify(b"", os.fsdecode(entry.name)) != formats.PLAIN


class _Layered(Haystack):
    def __init__(self, stream: Stream) -> None:
        self.stream = stream


class MemberSearch:
    """Serves one call of `members`. `complain` is told of each damaged or lost block."""

    def __init__(
        self, stored: StoredText, tar: TarText, catalogue: Catalogue, complain: Complain
    ) -> None:
        self._stored = stored
        stored.damage = None  # The catalogue's faults tell of it, after what can be searched.
        self._tar = tar
        self._catalogue = catalogue
        self._complain = complain
        self.layered: list[int] = []
        self._candidate = -1
        self._links: dict[int, list[Entry]] | None = None
        self._has_met_damage = False
        self._is_sound: dict[int, bool] = {}

    def members(
        self,
        query: Query,
        needs: Needs,
        decoding: Decoding,
        takes: Callable[[str], bool],
        with_misses: bool = False,
    ) -> Generator[tuple[str, Haystack | None], None, None]:
        """Each file that may match, to be searched before the next is asked for.

        The others come too, without a haystack, `with_misses`. Hard links follow their data.
        """
        shared = SharedSearch(self._stored, query, needs, decoding, self._note_damage)
        # The index cannot rule these out, or their encoding is worth a hint if nothing is found.
        flags = _NEEDS_DECODING | entries.UNMARKED_UTF16 | frames.NOT_UTF8 * (not query.is_ascii)
        try:
            for number, page in enumerate(self._catalogue.pages):
                if not (with_misses or self._page_may_match(shared, page, flags)):
                    continue
                for entry in filter(_is_searched, self._catalogue.entries_on(number)):
                    if entry.kind == entries.FILE and self._has_layers(
                        entry.data_start, entry.data_start + 1
                    ):
                        for name in self._names_of(entry, takes):
                            data = self._stored.portions(
                                entry.data_start, entry.data_start + entry.size
                            )
                            yield name, _Layered(Stream(data))
                        continue
                    wanted = self._entry_may_match(shared, entry, flags)
                    for name in self._names_of(entry, takes) if wanted or with_misses else ():
                        if haystack := self._haystack(shared, entry, wanted):
                            haystack.mtime = entry.seconds
                        yield name, haystack
        finally:
            shared.close()

    def _has_layers(self, start: int, stop: int) -> bool:
        return bisect_left(self.layered, start) < bisect_left(self.layered, stop)

    def _page_may_match(self, shared: SharedSearch, page: Page, flags: int) -> bool:
        if (
            page.flags & flags
            or page.holds(entries.SPARSE_FILE)
            or self._has_layers(page.offset, page.offset + page.extent)
        ):
            return True
        return self._has_candidate(shared, page.offset, page.offset + page.extent)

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

    def _names_of(self, holder: Entry, takes: Callable[[str], bool]) -> list[str]:
        if self._links is None:
            self._links = {}
            for link in self._catalogue.of_kind(entries.HARD_LINK):
                if target := self._catalogue.holder(link):
                    self._links.setdefault(target.offset, []).append(link)
        named = [holder, *self._links.get(holder.offset, ())]
        return [os.fsdecode(entry.name) for entry in named if takes(os.fsdecode(entry.key))]

    def _haystack(self, shared: SharedSearch, entry: Entry, wanted: bool) -> Haystack | None:
        start, stop = entry.data_start, entry.data_start + entry.size
        if not wanted:
            return None if self._is_intact(start, stop) else _Checked(None, lambda: False)
        if entry.kind == entries.LOST:  # The file is cut inside it: take its whole lines.
            stop = max(self._stored.line_start(self._stored.layout.newlines), start)
        try:
            if entry.kind == entries.SPARSE_FILE:
                return StreamHaystack(self._sparse_portions(entry), shared.decoding, threads=1)
            line = entry.first_line + entry.header_newlines
            haystack = shared.member(start, stop, line, entry.flags, entry.first_nul)
        except BWZError as error:
            self._note_damage(error)
            return _Checked(None, lambda: False)
        is_whole = entry.kind != entries.LOST
        return _Checked(haystack, lambda: is_whole and self._is_intact(start, stop))

    def _sparse_portions(self, entry: Entry) -> Iterator[bytes]:
        from bwzip.archive.extract.memberfile import MemberFile

        with MemberFile(self._tar, entry, os.fsdecode(entry.name)) as file:
            while portion := file.read(_PORTION_SIZE):
                yield portion

    def _note_damage(self, error: BWZError) -> None:
        self._has_met_damage |= not isinstance(error, LostTextError)
        self._complain(error)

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


class _Checked(Haystack):
    """A member that is named if it has damage, so that `-c` and `-L` do not say it has no match."""

    def __init__(self, member: Haystack | None, is_intact: Callable[[], bool]) -> None:
        self._member = member
        self._is_intact = is_intact
        if member:
            self.encoding, self.skip = member.encoding, member.skip
            self.binary, self._not_utf8 = member.binary, member.is_not_utf8()

    def chunks(self, query: Query, needs: Needs, complain: Complain) -> Chunks:
        if self._member:
            yield from self._member.chunks(query, needs, complain)
            self.has_narrow_lines = self._member.has_narrow_lines
        if not self._is_intact():
            complain(BWZError("a part of it is damaged or missing"))

    def sample(self) -> bytes:
        return self._member.sample() if self._member else b""
