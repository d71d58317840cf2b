"""Reads a text from front to back, and gives its letters with the records that they belong to."""

from __future__ import annotations

from bwzip.errors import UnreadableError
from bwzip.search.sequences.kernel import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

BLANKS = b" \t\r\n"
LONGEST_HEADER = 1 << 16

# A portion of this size stays in the cache, and bounds the memory that its matches take.
_PORTION_SIZE = 1 << 18


def count_letters(text: bytes) -> int:
    return len(text.translate(None, BLANKS))


def name_of(header: bytes) -> bytes:
    """The first word of a header that is given without its first byte."""
    return b"".join(header[:LONGEST_HEADER].split(maxsplit=1)[:1])


def quoted(name: bytes) -> str:
    return repr(name.decode(errors="replace"))


def looks_wrapped(start: bytes) -> bool:
    """Whether a header is followed by two lines of nothing but letters."""
    lines = start.split(b"\n")
    return (
        start.startswith(b">")
        and len(lines) > 2
        and all(line.strip().isalpha() for line in lines[1:3])
    )


def first_read(lines: Sequence[bytes]) -> int | None:
    """The first of these lines that starts a read of four lines.

    Qualities may start with '@' too, but then the next line but one holds letters.
    """
    starts = range(len(lines) - 2)
    return next((i for i in starts if lines[i][:1] == b"@" and lines[i + 2][:1] == b"+"), None)


class Place:
    """A record's name and an offset in its sequence.

    After a jump it may take a walk to learn them, so `find` is called only if a match needs it.
    """

    __slots__ = ("_find", "_passed")

    def __init__(self, find: Callable[[], tuple[bytes, int]], passed: int = 0) -> None:
        self._find = find
        self._passed = passed

    @classmethod
    def at(cls, name: bytes, offset: int = 0) -> Place:
        return cls(lambda: (name, offset))

    def after(self, letters: int) -> Place:
        return Place(self._find, self._passed + letters)

    def resolve(self) -> tuple[bytes, int]:
        name, offset = self._find()
        return name, offset + self._passed


class Stretch:
    """Letters that start at `place`. In a file of records, each LF starts the next of `headers`.

    If `follows_on`, nothing lies between the stretch before and this one.
    """

    __slots__ = ("follows_on", "headers", "letters", "place")

    def __init__(self, letters: bytes, headers: bytes, place: Place, follows_on: bool) -> None:
        self.letters = letters
        self.headers = headers
        self.place = place
        self.follows_on = follows_on


class TextReader:
    """Any text, as one record without a name in which every byte is a letter."""

    def __init__(self) -> None:
        self.place = Place.at(b"")
        self._follows_on = False

    @property
    def is_in_header(self) -> bool:
        return False

    @property
    def is_between_reads(self) -> bool:
        return False

    def feed(self, text: bytes) -> Iterator[Stretch]:
        for at in range(0, len(text), _PORTION_SIZE):
            yield from self._read(text[at : at + _PORTION_SIZE])

    def jump(self, place: Place, starts_line: bool) -> None:
        """Go on at another place in a sequence."""
        self.place, self._follows_on = place, False

    def pass_gap(self, size: int, newlines: int) -> None:
        """Go on after text that was lost."""
        self.jump(self.place.after(size), True)

    def finish(self) -> Iterator[Stretch]:
        return iter(())

    def _read(self, text: bytes) -> Iterator[Stretch]:
        yield self._stretch(text, b"")

    def _stretch(self, letters: bytes, headers: bytes) -> Stretch:
        stretch = Stretch(letters, headers, self.place, self._follows_on)
        if headers:
            name = name_of(headers[headers.rfind(b"\n", 0, -1) + 1 :])
            self.place = Place.at(name, len(letters) - letters.rindex(b"\n") - 1)
        else:
            self.place = self.place.after(len(letters))
        self._follows_on = True
        return stretch


class RecordReader(TextReader):
    """FASTA or FASTQ, as the first header tells. A fault raises after the letters before it."""

    def __init__(self) -> None:
        super().__init__()
        self._role, self._is_fastq, self._owed_qualities = kernel.BEFORE_RECORDS, False, 0
        self._unended_header = b""
        self._has_header = False
        # After a gap in FASTQ, the text is held here until a read starts in it.
        self._astray: bytes | None = None

    @property
    def is_in_header(self) -> bool:
        return self._role == kernel.IN_HEADER

    @property
    def is_between_reads(self) -> bool:
        return self._role in (kernel.BEFORE_RECORDS, kernel.BETWEEN_READS) and self._astray is None

    def jump(self, place: Place, starts_line: bool) -> None:
        super().jump(place, starts_line)
        self._role = kernel.AT_LINE_START if starts_line else kernel.IN_LETTERS
        self._unended_header = b""

    def pass_gap(self, size: int, newlines: int) -> None:
        if self._role != kernel.BEFORE_RECORDS:
            self.jump(self.place.after(size - newlines), True)
        if self._is_fastq:
            self._role, self._owed_qualities, self._astray = kernel.BETWEEN_READS, 0, b""

    def finish(self) -> Iterator[Stretch]:
        """The last line may lack its LF."""
        yield from self._read(b"\n")
        if self._is_fastq and self._role != kernel.BETWEEN_READS:
            raise self._bad_read("is cut short")

    def _read(self, text: bytes) -> Iterator[Stretch]:
        if self._astray is not None:
            lines = (self._astray + text).split(b"\n")
            first = first_read(lines)
            self._astray = b"\n".join(lines[-3:]) if first is None else None
            text = b"" if first is None else b"\n".join(lines[first:])
        progress = (self._role, self._is_fastq, self._owed_qualities)
        letters, headers, progress = kernel.split(text, progress)
        self._role, self._is_fastq, self._owed_qualities = progress
        yield self._stretch(letters, self._whole_headers(headers))
        if self._role == kernel.NO_HEADER:
            raise UnreadableError("is not FASTA or FASTQ: it does not start with a header")
        if self._role == kernel.NO_QUALITIES:
            raise self._bad_read("is cut short: it has no qualities")
        if self._role == kernel.WRONG_QUALITIES:
            raise self._bad_read("is cut short or malformed: its qualities do not fit its letters")

    def _whole_headers(self, headers: bytes) -> bytes:
        """Those that have ended. The rest is kept for the next portion."""
        headers = self._unended_header + headers
        if not self._has_header and b"\r" in headers.partition(b"\n")[0].rstrip():
            raise UnreadableError("has lines that end in a CR alone, so it is all one header")
        stop = headers.rfind(b"\n") + 1
        self._has_header |= stop > 0
        self._unended_header = headers[stop : stop + LONGEST_HEADER]
        return headers[:stop]

    def _bad_read(self, fault: str) -> UnreadableError:
        return UnreadableError(f"the FASTQ record {quoted(self.place.resolve()[0])} {fault}")
