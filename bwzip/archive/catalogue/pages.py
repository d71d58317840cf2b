"""The catalogue's two kinds of table: pages of entries, and one summary with a row a page."""

from __future__ import annotations

from bwzip.archive.catalogue import tables
from bwzip.archive.catalogue.entries import LOST, NANOSECONDS, Entry
from bwzip.container import frames
from bwzip.container.blocks import Block, skippable_block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

# A search parses one page for each hit, in about a millisecond. Larger ones pack little better.
PAGE_ENTRIES = 1024
_PAGE_STRING_BYTES = 1 << 20

# The summary keeps this much of the lowest and the highest key of each page.
BOUND_SIZE = 256

_PAGE_SCHEMA = "nssnnnssnnnnnnnnnnnn"
_PAGE_FIELDS = Entry.__slots__[: len(_PAGE_SCHEMA)]
_SIGNED_FIELDS = ("uid", "gid", "seconds")
_SUMMARY_SCHEMA = "nnnnnss"
_MODE_BITS = 0o7777


class Page:
    """A run of entries, as its row of the summary describes it.

    `kinds` has bit k set if it holds kind k, and `flags` joins the text flags of its entries.
    `body` is the packed table, once it has been read.
    """

    __slots__ = (  # noqa: RUF023 (the summary's columns, in order, and then the rest)
        "count",
        "extent",
        "newlines",
        "kinds",
        "flags",
        "lowest",
        "highest",
        "offset",
        "first_line",
        "body",
    )

    def __init__(
        self,
        count: int,
        extent: int,
        newlines: int,
        kinds: int,
        flags: int,
        lowest: bytes,
        highest: bytes,
    ) -> None:
        self.count = count
        self.extent = extent
        self.newlines = newlines
        self.kinds = kinds
        self.flags = flags
        self.lowest = lowest
        self.highest = highest
        self.offset = self.first_line = 0
        self.body: bytes | None = None

    def holds(self, kind: int) -> bool:
        return bool(self.kinds >> kind & 1)

    def row(self) -> list[int | bytes]:
        return [getattr(self, field) for field in self.__slots__[: len(_SUMMARY_SCHEMA)]]


class PageWriter:
    """Gathers entries into packed pages."""

    def __init__(self) -> None:
        self._pages: list[Page] = []
        self._waiting: list[Entry] = []
        self._string_bytes = 0

    def add(self, entry: Entry) -> None:
        if len(self._waiting) >= PAGE_ENTRIES or self._string_bytes >= _PAGE_STRING_BYTES:
            self._end_page()
        self._waiting.append(entry)
        self._string_bytes += sum(map(len, (entry.name, entry.link, entry.user, entry.group)))

    def wants_merged(self, page: Page) -> bool:
        """Whether the entries of this page would fit on the unfinished one."""
        return 0 < len(self._waiting) <= PAGE_ENTRIES - page.count

    def add_page(self, page: Page) -> None:
        self._end_page()
        self._pages.append(page)

    def finish(self) -> list[Page]:
        self._end_page()
        return self._pages

    def _end_page(self) -> None:
        if self._waiting:
            page = _describe(self._waiting)
            rows = [[getattr(entry, field) for field in _PAGE_FIELDS] for entry in self._waiting]
            page.body = tables.pack_table(tables.PAGE, _PAGE_SCHEMA, rows)
            self._pages.append(page)
        self._waiting, self._string_bytes = [], 0


def parse_page(page: Page, body: bytes) -> list[Entry]:
    """The entries, each with its place. They must be what the summary promised."""
    columns = tables.parse_table(tables.PAGE, _PAGE_SCHEMA, body)
    named = dict(zip(_PAGE_FIELDS, columns, strict=True))
    if len(columns[0]) != page.count:
        raise tables.damaged()
    if max(named["kind"]) > LOST:
        raise tables.NewerTableError("the catalogue is from a newer version")
    for field, coding in zip(_PAGE_FIELDS, _PAGE_SCHEMA, strict=True):
        if coding == tables.NUMBERS and field not in _SIGNED_FIELDS and min(named[field]) < 0:
            raise tables.damaged()
    if max(named["mode"]) > _MODE_BITS or max(named["nanoseconds"]) >= NANOSECONDS:
        raise tables.damaged()

    entries = list(map(Entry, *columns))
    offset, line = page.offset, page.first_line
    for entry in entries:
        entry.offset, entry.first_line = offset, line
        offset += entry.extent
        line += entry.all_newlines
    if (offset - page.offset, line - page.first_line) != (page.extent, page.newlines):
        raise tables.damaged()
    return entries


def pack_summary(pages: Sequence[Page]) -> bytes:
    return tables.pack_table(tables.SUMMARY, _SUMMARY_SCHEMA, [page.row() for page in pages])


def parse_summary(body: bytes) -> list[Page]:
    pages = list(map(Page, *tables.parse_table(tables.SUMMARY, _SUMMARY_SCHEMA, body)))
    if any(page.count < 1 or page.extent < 1 or page.newlines < 0 for page in pages):
        raise tables.damaged()
    if any(page.kinds >> LOST for page in pages):
        raise tables.NewerTableError("the catalogue is from a newer version")
    return pages


def _describe(entries: Sequence[Entry]) -> Page:
    kinds = flags = 0
    for entry in entries:
        kinds |= 1 << entry.kind
        flags |= entry.flags
    keys = [entry.key[:BOUND_SIZE] for entry in entries if entry.is_member] or [b""]
    extent = sum(entry.extent for entry in entries)
    newlines = sum(entry.all_newlines for entry in entries)
    return Page(len(entries), extent, newlines, kinds, flags, min(keys), max(keys))


def catalogue_blocks(writer: PageWriter) -> list[Block]:
    """The frames that end an archive: its pages, and their summary."""
    pages = writer.finish()
    bodies = [*(page.body for page in pages), pack_summary(pages)]
    return [skippable_block(frames.CATALOGUE, body) for body in bodies if body is not None]
