"""Plans the tar that is left when members go: which old ranges stay, and its catalogue."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from bwzip.archive.catalogue import entries
from bwzip.archive.catalogue.entries import Entry
from bwzip.archive.catalogue.lookup import Catalogue
from bwzip.archive.catalogue.pages import PageWriter
from bwzip.archive.observer import refusal
from bwzip.archive.tar.headers import foreign_records, global_keys, pack_header
from bwzip.archive.text import TarText

# A range of the old tar, or new bytes.
Segment = range | bytes


class _Substitute(NamedTuple):
    """What takes the place of a hard link whose target is leaving."""

    entry: Entry
    segments: list[Segment]


def plan_edit(
    text: TarText,
    catalogue: Catalogue,
    leaving: Iterable[Entry],
    keep_trailer: bool,
    pages: PageWriter,
) -> tuple[list[Segment], bool]:
    """The segments of the new tar, and whether they end in a trailer. `pages` gets the entries."""
    changes: dict[int, _Substitute | None] = {entry.offset: None for entry in leaving}
    if changes:
        changes |= _mend_links(text, catalogue, set(changes))
    # Tar stops at empty records, so any that joined tars left between members must go.
    has_trailer = False
    for zeros in catalogue.of_kind(entries.ZEROS):
        is_trailer = zeros.stop == text.size and zeros.extent >= entries.TRAILER_SIZE
        has_trailer = keep_trailer and is_trailer
        if not has_trailer:
            changes[zeros.offset] = None
    return list(_joined(_apply(catalogue, changes, pages))), has_trailer


def inherited_keys(text: TarText, catalogue: Catalogue) -> set[str]:
    return global_keys(text, catalogue.of_kind(entries.OTHER))


def _mend_links(text: TarText, catalogue: Catalogue, leaving: set[int]) -> dict[int, _Substitute]:
    """Point each hard link whose target goes at another name, or else give it the data."""
    substitutes, inherited = {}, inherited_keys(text, catalogue)
    # By the offset of a file that is leaving: the link that has been given its data.
    heirs: dict[int, Entry] = {}
    for link in catalogue.of_kind(entries.HARD_LINK):
        target, holder = catalogue.find(link.link, link.offset), catalogue.holder(link)
        if link.offset in leaving or not target or not holder or target.offset not in leaving:
            continue
        heir = heirs.get(holder.offset) if holder.offset in leaving else holder
        # In a tar from elsewhere, a later member of the same name may hide the heir.
        visible = heir and catalogue.find(heir.name, link.offset)
        if heir and visible and visible.offset == heir.offset:
            substitutes[link.offset] = _renamed(text, inherited, link, link.name, heir.name)
        elif holder.kind == entries.SPARSE_FILE:
            reason = "is a hard link to a sparse file, whose names can only go all together"
            raise refusal(reason, link.name)
        else:
            substitutes[link.offset] = _renamed(text, inherited, holder, link.name, holder.link)
            heirs[holder.offset] = link
    return substitutes


def _renamed(
    text: TarText, inherited: set[str], old: Entry, name: bytes, link: bytes
) -> _Substitute:
    new = old.copy()
    new.name, new.link = name, link
    header = pack_header(new, foreign_records(text, old), inherited)
    return _Substitute(new, [header, range(old.data_start, old.stop)])


def _apply(
    catalogue: Catalogue, changes: dict[int, _Substitute | None], pages: PageWriter
) -> Iterator[Segment]:
    """The segments that stay, in order. `changes` has, by offset, None for an entry that goes."""
    changed_pages = {catalogue.page_at(offset) for offset in changes}
    catalogue.read_all()
    for number, page in enumerate(catalogue.pages):
        if page.body and number not in changed_pages and not pages.wants_merged(page):
            pages.add_page(page)
            yield range(page.offset, page.offset + page.extent)
            continue
        for entry in catalogue.entries_on(number):
            if entry.offset not in changes:
                pages.add(entry)
                yield range(entry.offset, entry.stop)
            elif substitute := changes[entry.offset]:
                pages.add(substitute.entry)
                yield from substitute.segments


def _joined(segments: Iterable[Segment]) -> Iterator[Segment]:
    """The same, with ranges that touch made into one."""
    last: Segment = b""
    for segment in filter(None, segments):
        if isinstance(last, range) and isinstance(segment, range) and last.stop == segment.start:
            last = range(last.start, segment.stop)
        else:
            if last:
                yield last
            last = segment
    if last:
        yield last
