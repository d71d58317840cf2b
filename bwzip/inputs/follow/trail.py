"""How far a growing text has been searched, and the haystack of the lines that are new in it."""

from __future__ import annotations

import time
from collections.abc import Iterator

from bwzip.inputs.follow.growing import GrowingFile, Loss
from bwzip.search.haystacks import Haystack, Label, StoredHaystack
from bwzip.search.needs import Needs
from bwzip.search.pattern.query import Query
from bwzip.search.request import Request
from bwzip.text.chunks import Chunk
from bwzip.text.spans import LF
from bwzip.text.start import BINARY_WINDOW, is_binary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.blocks.lines import Chunks, Complain

# Stages look at the start of a text for its header and its form of time.
_HEAD_SIZE = 256 << 10
# At least half of this is kept of the text before the new lines: for context, and for their time.
_RECENT_SIZE = 512 << 10
# Two texts are taken for the same if so many bytes agree at the start and at the known end.
_COMPARED_SIZE = 4 << 10


class Trail:
    """One text, which stays the same when `convert` puts it into another `file`.

    `offset` bytes and `line` lines have been handed out. `size` also counts the start of a line
    that is held back until it ends. `names` are all that its file has been followed by.
    """

    def __init__(self, label: Label, file: GrowingFile, request: Request) -> None:
        self.label = label
        self.file = file
        self.names = {label.name}
        self.size = self.offset = self.line = self.first_new_line = 0
        self.grew_at = time.monotonic()
        self.head = b""
        self.encoding: str | None = None
        self.skip = 0
        self.binary = False
        self._request = request
        self._head_stop = 0
        self._line_end = bytes([request.eol])
        self._recent = b""
        self._unended: list[bytes] = []
        self._tail = b""

    def news(self, is_final: bool = False) -> Haystack | None:
        """The lines that the file has gained. If it `is_final`, a last line needs no end."""
        if self.file.size <= self.size and not (is_final and self._unended):
            return None
        self.label.mtime, self.grew_at = self.file.mtime, time.monotonic()
        self.first_new_line = self.line
        self._read_head()
        text = None if self.size or self._line_end != b"\n" else self.file.indexed_text()
        if text is None:
            return _NewLines(self, is_final)
        self.pass_over(text.size, text.layout.newlines)
        return StoredHaystack(self.label, text, self._request.decoding)

    def catch_up(self, is_final: bool) -> None:
        """Pass over the news that a search has left, having stopped early or never begun."""
        for _ in self.read_on(lambda _: None, is_final):
            pass

    def pass_over(self, size: int, lines: int) -> None:
        """Start after so much of the text."""
        self._read_head()
        self.size = self.offset = size
        self.line = lines
        self._keep_recent(self.file.extract(size - _RECENT_SIZE, size), size <= _RECENT_SIZE)
        self._tail = self.file.extract(size - _COMPARED_SIZE, size)

    def is_start_of(self, other: GrowingFile) -> bool | None:
        """Whether the other text starts with this one. None if it agrees, but is shorter so far."""
        head = self.head[: min(self.size, other.size, _COMPARED_SIZE)]
        if not self.size or other.extract(0, len(head)) != head:
            return False
        if other.size < self.size:
            return None
        return other.extract(self.size - len(self._tail), self.size) == self._tail

    def recent(self) -> Chunk:
        """The last lines that were handed out, as UTF-8."""
        text = self._recent
        offset = self.offset - len(text)
        if self.encoding:
            text = text.decode(self.encoding, "replace").encode(errors="replace")
        return Chunk(text, offset, self.line - text.count(self._request.eol))

    def read_on(self, complain: Complain, is_final: bool) -> Iterator[tuple[bytes, int, int]]:
        """Whole lines as they are stored, each lot with the bytes and lines before it."""
        for portion in self.file.portions(self.size, self.file.size):
            if isinstance(portion, Loss):
                complain(portion.error)
                self.size = self.offset = self.size + portion.size
                self.line += portion.newlines
                self._unended, self._recent, self._tail = [], b"", b""
                continue
            self._tail = (self._tail + portion[-_COMPARED_SIZE:])[-_COMPARED_SIZE:]
            self.size += len(portion)
            self._unended.append(portion)
            if any(byte in portion for byte in self._line_end):
                yield from self._hand_out(whole_only=True)
        if is_final:
            yield from self._hand_out(whole_only=False)

    def _hand_out(self, whole_only: bool) -> Iterator[tuple[bytes, int, int]]:
        held = b"".join(self._unended)
        cut = self._after_last_line(held) if whole_only else len(held)
        self._unended = [held[cut:]] if cut < len(held) else []
        mark = 0 if self.offset else min(self.skip, cut)
        text, place = held[mark:cut], (self.offset + mark, self.line)
        self.offset += cut
        if self.encoding:
            self.line += text.decode(self.encoding, "replace").count(chr(self._request.eol))
        else:
            self.line += text.count(self._line_end)
        if not text.endswith(self._line_end):
            self._recent = b""
        else:
            recent = self._recent + text[-_RECENT_SIZE:]
            self._keep_recent(recent[-_RECENT_SIZE:], len(recent) < _RECENT_SIZE)
        if text:
            yield text, *place

    def _after_last_line(self, text: bytes) -> int:
        """In UTF-16 and UTF-32 the bytes of a line's end may also lie across two units."""
        size = len(self._line_end)
        at = text.rfind(self._line_end)
        while at > 0 and at % size:
            at = text.rfind(self._line_end, 0, at + size - 1)
        return 0 if at < 0 else at + size

    def _keep_recent(self, text: bytes, starts_a_line: bool) -> None:
        if not starts_a_line:
            text = text[self._after_last_line(text[: len(text) // 2]) or len(text) :]
        elif len(text) == self.offset:
            text = text[self.skip :]
        self._recent = text

    def _read_head(self) -> None:
        """How the text is read is settled by the first of it."""
        if self._head_stop < (stop := min(self.file.size, _HEAD_SIZE)):
            more = self.file.extract(self._head_stop, stop)
            # Otherwise it may be cut short, and the rest is read from the file's copy.
            if self.file.is_intact():
                self.head, self._head_stop = self.head + more, stop
        if not self.offset:
            self.encoding, self.skip = self._request.decoding.choose(self.head)
            self.binary = is_binary(self.head[:BINARY_WINDOW], self.encoding)
            self._line_end = chr(self._request.eol).encode(self.encoding or "ascii")


class _NewLines(Haystack):
    """The lines before them come first, unselected, since a stage may need to have seen them."""

    def __init__(self, trail: Trail, is_final: bool) -> None:
        super().__init__(trail.label)
        self.encoding, self.skip, self.binary = trail.encoding, trail.skip, trail.binary
        self._trail = trail
        self._is_final = is_final

    def chunks(
        self, query: Query, needs: Needs, complain: Complain, blocks: range | None = None
    ) -> Chunks:
        if (recent := self._trail.recent()).text:
            yield recent
        for text, offset, line in self._trail.read_on(complain, self._is_final):
            for chunk in self._scan([text], query, needs, 1, (offset, line)):
                chunk.line += line if self.encoding else 0
                yield chunk

    def sample(self) -> bytes:
        return self._trail.head

    def start_of_one_line(self) -> bytes:
        return b"" if LF in self._trail.head else self._trail.head

    def _stored_start(self, size: int) -> bytes:
        return self._trail.head[:size]
