"""What the catalogue knows about each stretch of a tar, and how names are compared."""

from __future__ import annotations

from bwzip.container.frames import NO_NUL

# A tar is made of records of this size, and two empty ones end it.
RECORD = 512
TRAILER_SIZE = 2 * RECORD

# The kinds of member. The first seven are tar's own type flags.
FILE, HARD_LINK, SYMLINK, CHARACTER_DEVICE, BLOCK_DEVICE, DIRECTORY, FIFO, SPARSE_FILE = range(8)

# The kinds of stretch that are not members. LOST is never written to a file.
ZEROS, OTHER, LOST = range(8, 11)

# Text flags beyond those of a block. They lead a search to members that the index cannot see into.
UTF32BE_BOM = 128
UNMARKED_UTF16 = 256

NANOSECONDS = 10**9


class Entry:
    """A header, then the data, then slack: whatever else comes before the next header.

    `nul_place` is where the data's first NUL is, counted from 1, or 0 if it has none. Entries cover
    the tar without gaps, so `offset` and `first_line` follow from the entries before this one.
    """

    __slots__ = (  # noqa: RUF023 (the catalogue's columns, in order, and then the place)
        "kind",
        "name",
        "link",
        "mode",
        "uid",
        "gid",
        "user",
        "group",
        "seconds",
        "nanoseconds",
        "major",
        "minor",
        "size",
        "header_size",
        "header_newlines",
        "newlines",
        "slack",
        "slack_newlines",
        "flags",
        "nul_place",
        "offset",
        "first_line",
    )

    def __init__(
        self,
        kind: int,
        name: bytes = b"",
        link: bytes = b"",
        mode: int = 0,
        uid: int = 0,
        gid: int = 0,
        user: bytes = b"",
        group: bytes = b"",
        seconds: int = 0,
        nanoseconds: int = 0,
        major: int = 0,
        minor: int = 0,
        size: int = 0,
        header_size: int = 0,
        header_newlines: int = 0,
        newlines: int = 0,
        slack: int = 0,
        slack_newlines: int = 0,
        flags: int = 0,
        nul_place: int = 0,
        offset: int = 0,
        first_line: int = 0,
    ) -> None:
        self.kind = kind
        self.name = name
        self.link = link
        self.mode = mode
        self.uid = uid
        self.gid = gid
        self.user = user
        self.group = group
        self.seconds = seconds
        self.nanoseconds = nanoseconds
        self.major = major
        self.minor = minor
        self.size = size
        self.header_size = header_size
        self.header_newlines = header_newlines
        self.newlines = newlines
        self.slack = slack  # beyond the padding of the data to a whole record
        self.slack_newlines = slack_newlines
        self.flags = flags
        self.nul_place = nul_place
        self.offset = offset
        self.first_line = first_line

    def copy(self) -> Entry:
        return Entry(*(getattr(self, field) for field in self.__slots__))

    @property
    def is_member(self) -> bool:
        return self.kind < ZEROS

    @property
    def has_content(self) -> bool:
        return self.kind in (FILE, SPARSE_FILE)

    @property
    def key(self) -> bytes:
        return key_of(self.name)

    @property
    def mtime_ns(self) -> int:
        return self.seconds * NANOSECONDS + self.nanoseconds

    @property
    def first_nul(self) -> int:
        return self.nul_place - 1 if self.nul_place else NO_NUL

    @property
    def data_start(self) -> int:
        return self.offset + self.header_size

    @property
    def data_size(self) -> int:
        return self.size if self.kind == FILE else 0

    @property
    def extent(self) -> int:
        return self.header_size + padded(self.data_size) + self.slack

    @property
    def stop(self) -> int:
        return self.offset + self.extent

    @property
    def all_newlines(self) -> int:
        return self.header_newlines + self.newlines + self.slack_newlines


def padded(size: int) -> int:
    return size + -size % RECORD


def key_of(name: bytes) -> bytes:
    """What names are compared by: `./a//b/` and `/a/b` are both `a/b`, and `.` is empty."""
    enclosed = b"/" + name + b"/"
    if b"//" not in enclosed and b"/./" not in enclosed:
        return name
    return b"/".join(part for part in name.split(b"/") if part not in (b"", b"."))


def parents_of(key: bytes) -> list[bytes]:
    """The folders that a key lies in, from the nearest up, without the empty one at the top."""
    parents = []
    while key := key.rpartition(b"/")[0]:
        parents.append(key)
    return parents
