"""Haystacks: the things that are searched, each of which yields its lines as chunks."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.errors import is_harmless
from bwzip.search.blocks.lines import LineSearch, LostTextError
from bwzip.search.blocks.window import Window
from bwzip.text import encodings
from bwzip.text.chunks import whole_lines
from bwzip.text.reading import NUMBERS
from bwzip.text.spans import LF
from bwzip.text.start import (
    drop,
    first_blocks,
    judge_start,
    read_start,
    start_of_one_line,
    utf16_sample,
)
from bwzip.text.stored import decode_past_tears

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.search.blocks.lines import Chunks, Complain
    from bwzip.search.blocks.window import Workers
    from bwzip.search.needs import Needs
    from bwzip.search.pattern.matcher import LineTest
    from bwzip.search.pattern.query import Query
    from bwzip.text.block import TextBlock
    from bwzip.text.chunks import Chunk
    from bwzip.text.encodings import Decoding
    from bwzip.text.stored import StoredText

# A shorter needle turns up by chance among the bytes of UTF-16.
_TELLING_NEEDLE_LENGTH = 4


class Notice(OSError):
    """Something that the user should know, though nothing has failed."""


class Fault:
    """What went wrong with the input of this name, in its place among the results."""

    __slots__ = ("error", "name")

    def __init__(self, name: str, error: OSError) -> None:
        self.name = name
        self.error = error

    @property
    def is_warning(self) -> bool:
        """Whether all the text that the input still has was searched."""
        return is_harmless(self.error) or isinstance(self.error, Notice | LostTextError)


class Label:
    """What an input is called, and when it last changed, which gives a year to stamps without one.

    It is `one_of_many` unless the user named this file alone. It `is_aside` if it is no file, but
    the bytes in front of a zip, of which nothing is said unless they match.
    """

    __slots__ = ("is_aside", "mtime", "name", "one_of_many")

    def __init__(self, name: str, mtime: float | None = None, one_of_many: bool = False) -> None:
        self.name = name
        self.mtime = mtime
        self.one_of_many = one_of_many
        self.is_aside = False

    def of_member(self, member: str, mtime: float | None) -> Label:
        return Label(f"{self.name}:{member}", self.mtime if mtime is None else mtime, True)


class Haystack:
    """A text with all that a search must know of it. This base class is one without lines.

    `encoding` is what the text is decoded from, if anything, and `skip` is its mark's size.
    `window` is where it lies, if that is in a .bwz file that can be read at any offset, as UTF-8.
    If it `is_live` it comes down a pipe that may stall, so nothing must read ahead in it.

    A search leaves two things here. `tests` are the request's filters, bound to this text.
    `has_narrow_lines` tells that UTF-16 or UTF-32 had lines of single bytes in it.
    """

    encoding: str | None = None
    window: Window | None = None
    skip = 0
    binary = is_live = has_narrow_lines = _not_utf8 = False
    tests: list[LineTest] | None = None

    def __init__(self, label: Label) -> None:
        self.name, self.mtime, self.one_of_many = label.name, label.mtime, label.one_of_many
        self.is_aside = label.is_aside

    def window_for(self, query: Query) -> Window | None:
        """The window, if its index serves this query. An index knows only lines that end in LF."""
        return self.window if query.rules.eol == LF else None

    def chunks(
        self, query: Query, needs: Needs, complain: Complain, blocks: range | None = None
    ) -> Chunks:
        """In order: every selected line, or those that start in these `blocks` of the window.

        Without a window, the lines of context come too. With one, only those in a hit's own block
        are sure to. Damage that the search can go on from is passed to `complain`; other damage
        raises.
        """
        yield from ()

    def head(self, size: int) -> bytes:
        """The text of the first `size` stored bytes after the mark, as UTF-8.

        Call it before `chunks`. A live pipe gives only what has come.
        """
        start = self._stored_start(self.skip + size)[self.skip :]
        return b"".join(encodings.to_utf8([start], self.encoding)) if self.encoding else start

    def sample(self) -> bytes:
        """The first bytes, if they may be UTF-16."""
        return b""

    def start_of_one_line(self) -> bytes:
        """The first bytes, if no LF is near."""
        return b""

    def is_not_utf8(self) -> bool:
        """Known once a search for a pattern beyond ASCII has gone through the whole text."""
        return self._not_utf8

    def _stored_start(self, size: int) -> bytes:
        return b""

    def _scan(
        self,
        portions: Iterable[bytes],
        query: Query,
        needs: Needs,
        threads: int,
        place: tuple[int, int] | None = None,
    ) -> Chunks:
        """Match every line. The portions follow the mark, or else a `place`: bytes and lines."""
        from bwzip.threads import ordered_map

        eol = query.rules.eol
        offset, line = place or (self.skip, 0)
        if self.encoding:
            chunks = encodings.decoded_lines(
                self._watch(portions, query), self.encoding, eol, offset, needs.detail >= NUMBERS
            )
        else:
            chunks = whole_lines(portions, eol, offset, line, needs.keeps_nuls)
        checks_utf8 = not self.encoding and not query.is_ascii

        def select(chunk: Chunk) -> Chunk:
            chunk.selected = query.select(chunk.text)
            if checks_utf8 and not self._not_utf8 and not encodings.is_utf8(chunk.text):
                self._not_utf8 = True
            return chunk

        return ordered_map(select, chunks, threads)

    def _watch(self, portions: Iterable[bytes], query: Query) -> Iterator[bytes]:
        """Look out for lines that another program added to UTF-16 or UTF-32 in its own encoding.

        The signs are a needle among the undecoded bytes, and an end of ASCII and LF.
        """
        is_wide = str(self.encoding).startswith(("utf-16", "utf-32"))
        shortest = min(map(len, query.clauses[0]), default=0) if query.clauses else 0
        is_telling = is_wide and shortest >= _TELLING_NEEDLE_LENGTH
        last = b""
        for portion in portions:
            if is_telling and not self.has_narrow_lines:
                self.has_narrow_lines = bool(query.sift(portion))
            last = (last + portion[-2:])[-2:]
            yield portion
        self.has_narrow_lines |= is_wide and last[1:] == b"\n" and last[0] > 0 and last.isascii()


class BlockHaystack(Haystack):
    """A .bwz file, whose first blocks tell what kind of text it holds."""

    def __init__(self, label: Label, first: list[TextBlock], decoding: Decoding) -> None:
        super().__init__(label)
        self._first = first
        self.encoding, self.skip, self.binary = judge_start(first, decoding)

    def sample(self) -> bytes:
        return utf16_sample(self._first)

    def start_of_one_line(self) -> bytes:
        return start_of_one_line(self._first)


class StoredHaystack(BlockHaystack):
    """A .bwz file that can be read at any offset."""

    def __init__(
        self, label: Label, text: StoredText, decoding: Decoding, workers: Workers | None = None
    ) -> None:
        self._text = text
        super().__init__(label, first_blocks(text.blocks())[0], decoding)
        if not self.encoding:
            self.window = Window(text, self.skip, workers=workers)

    def chunks(
        self, query: Query, needs: Needs, complain: Complain, blocks: range | None = None
    ) -> Chunks:
        if window := self.window_for(query):
            return window.find_lines(LineSearch(query, needs, self.skip), blocks, complain)
        text = self._text
        if text.layout.is_torn:
            portions = drop(decode_past_tears(text.blocks(), text.threads), self.skip)
            return self._scan(portions, query, needs, text.threads)
        return self._scan(text.portions(self.skip), query, needs, text.threads)

    def is_not_utf8(self) -> bool:
        return blocks_are_not_utf8([entry.facts.flags for entry in self._text.layout.blocks])

    def _stored_start(self, size: int) -> bytes:
        return read_start(first_blocks(self._text.blocks(), size=size)[0], size)


def blocks_are_not_utf8(flags: list[int]) -> bool:
    """Judged by the blocks of whole lines, as a cut within a line may split a character."""
    cuts = [0, *(flag & frames.ENDS_MID_LINE for flag in flags[:-1]), 0]
    return any(
        flag & frames.NOT_UTF8 and not cuts[number] and not cuts[number + 1]
        for number, flag in enumerate(flags)
    )
