"""Finds entries by name or by offset, and parses only the pages that it must.

The catalogue repeats what the tar's headers say. So where it is missing, damaged or too new, the
headers are read instead, and a caller sees no difference but the time.
"""

from __future__ import annotations

import os
from bisect import bisect_left, bisect_right

from bwzip.archive.catalogue import pages, tables
from bwzip.archive.catalogue.entries import HARD_LINK, LOST, Entry, key_of
from bwzip.archive.catalogue.pages import BOUND_SIZE, Page
from bwzip.container import frames
from bwzip.container.blocks import Block
from bwzip.errors import BWZError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.archive.text import TarText


class Catalogue:
    def __init__(self, text: TarText) -> None:
        self._text = text
        self._frames = [
            frame for frame in text.layout.skippable if frame.facts.kind == frames.CATALOGUE
        ]
        self._by_key: dict[int, dict[bytes, list[Entry]]] = {}
        self._holders: dict[int, Entry | None] = {}
        # Set if a part of the catalogue that was needed had to be rebuilt from the headers.
        self.damage: BWZError | None = None
        stored_pages = self._read_summary()
        self._is_stored = bool(stored_pages)
        self.pages = stored_pages or self._scan_all()
        offset = line = 0
        for page in self.pages:
            page.offset, page.first_line = offset, line
            offset += page.extent
            line += page.newlines

    @property
    def is_sound(self) -> bool:
        """Whether the file has a catalogue, and all that was needed of it so far could be read."""
        return self._is_stored and not self.damage

    def page_at(self, offset: int) -> int:
        return bisect_right(self.pages, offset, key=lambda page: page.offset) - 1

    def entries_on(self, number: int) -> list[Entry]:
        page = self.pages[number]
        try:
            return pages.parse_page(page, page.body or self._read_body(number))
        except BWZError as error:
            self._note(error)
        from bwzip.archive.tar.scan import scan

        page.body = None
        return list(scan(self._text, page.offset, page.offset + page.extent, page.first_line))

    def read_all(self) -> None:
        """Fetch every page at once, which matters when each read is a request to a server."""
        missing = [number for number, page in enumerate(self.pages) if page.body is None]
        if not missing:
            return
        start, last = self._frames[missing[0]].body_offset, self._frames[missing[-1]]
        data = self._text.source.read(start, last.body_offset + last.facts.body_size - start)
        for number in missing:
            frame = self._frames[number]
            at = frame.body_offset - start
            block = Block(frame.facts, data[at : at + frame.facts.body_size])
            try:
                block.check_body()
            except BWZError:
                continue  # `entries_on` deals with it, if anyone needs that page.
            self.pages[number].body = block.body

    def members(self, keys: Iterable[bytes] | None = None) -> Iterator[Entry]:
        """Every member, in order; or those on the pages that may hold `keys` or names in them."""
        if keys is None:
            self.read_all()
        for number in range(len(self.pages)) if keys is None else self._pages_near(keys):
            yield from (entry for entry in self.entries_on(number) if entry.is_member)

    def of_kind(self, kind: int) -> Iterator[Entry]:
        for number, page in enumerate(self.pages):
            if page.holds(kind):
                yield from (entry for entry in self.entries_on(number) if entry.kind == kind)

    def find(self, name: bytes, before: int | None = None) -> Entry | None:
        """The last member of this name, or the last one before an offset."""
        key = key_of(name)
        bound = key[:BOUND_SIZE]
        before = self._text.size if before is None else before
        for number in range(self.page_at(before), -1, -1):
            if self.pages[number].lowest <= bound <= self.pages[number].highest:
                for entry in reversed(self._keys_on(number).get(key, ())):
                    if entry.offset < before:
                        return entry
        return None

    def holder(self, entry: Entry) -> Entry | None:
        """The member that a hard link leads to in the end, if any. Any other member is its own."""
        links = []
        found: Entry | None = entry
        while found and found.kind == HARD_LINK:
            links.append(found.offset)
            found = self._holders.get(found.offset) or self.find(found.link, found.offset)
        self._holders.update(dict.fromkeys(links, found))
        return found

    def faults(self) -> list[BWZError]:
        """What has kept, or may have kept, members from being found."""
        damage = self._text.layout.damage
        is_cut = self._text.layout.loss
        losses = (lost for lost in self.of_kind(LOST) if not is_cut or lost.stop < self._text.size)
        return [fault for fault in (self.damage, *map(_describe_loss, losses), damage) if fault]

    def _keys_on(self, number: int) -> dict[bytes, list[Entry]]:
        if number not in self._by_key:
            by_key: dict[bytes, list[Entry]] = {}
            for entry in self.entries_on(number):
                if entry.is_member:
                    by_key.setdefault(entry.key, []).append(entry)
            self._by_key[number] = by_key
        return self._by_key[number]

    def _pages_near(self, keys: Iterable[bytes]) -> Iterator[int]:
        bounds = {key[:BOUND_SIZE] for key in keys}
        ordered = sorted(bounds)
        for number, page in enumerate(self.pages):
            within = bisect_left(ordered, page.lowest) < bisect_right(ordered, page.highest)
            # A folder that sorts before the page may have names on it, if the lowest begins so.
            if within or any(page.lowest[:size] in bounds for size in range(len(page.lowest))):
                yield number

    def _read_summary(self) -> list[Page] | None:
        """None unless there is a whole catalogue, and it describes all of the text."""
        if not self._frames:
            return None
        try:
            body = self._read_body(-1)
            if tables.role_of(body) == tables.PAGE:  # `recover` could not save the summary.
                return None
            summary = pages.parse_summary(body)
        except BWZError as error:
            self._note(error)
            return None
        whole = (
            len(summary) == len(self._frames) - 1
            and sum(page.extent for page in summary) == self._text.size
            and sum(page.newlines for page in summary) == self._text.layout.newlines
        )
        return summary if whole else None

    def _scan_all(self) -> list[Page]:
        from bwzip.archive.tar.scan import scan

        writer = pages.PageWriter()
        for entry in scan(self._text, 0, self._text.size, 0):
            writer.add(entry)
        return writer.finish()

    def _read_body(self, number: int) -> bytes:
        block = self._frames[number].read(self._text.source)
        block.check_body()
        return block.body

    def _note(self, error: BWZError) -> None:
        if not isinstance(error, tables.NewerTableError):
            self.damage = BWZError("damaged catalogue; the tar's headers were read instead")


def _describe_loss(lost: Entry) -> BWZError:
    if lost.name:
        return BWZError(f"the tar ends inside {os.fsdecode(lost.name)}")
    return BWZError(f"bytes {lost.offset}:{lost.stop} of the tar are lost, with any members there")
