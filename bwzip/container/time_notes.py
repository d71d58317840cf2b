"""The note of what times each block holds. docs/format-times.md describes it.

A note names its block by the size and checksum of its text, so it may be copied anywhere.
"""

from __future__ import annotations

from struct import Struct

from bwzip.kernels import logs
from bwzip.kernels.stamps import ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from bwzip.container.frames import Facts
    from bwzip.container.source import Bytes

# A stream with less text is scanned as quickly as its note is read.
LEAST_NOTED_SIZE = 1 << 19

# Version 1 followed an older rule for a line's time, so it says nothing that is of use.
_VERSION = b"\x02"
_KEY = Struct("<3I")
_HEAD = Struct("<3I3I3B6qB9pB")
_ROW = Struct("<qIqq")


class TimeNote:
    """The fields of one block's note, in the order of the manual.

    If it does not `apply` to the strictness before the block, it says nothing certain. But one that
    `is_loose` applies to none, and its `rows` cover every date that could count.
    """

    def __init__(self, note: bytes) -> None:
        fields = _HEAD.unpack_from(note)
        self.first_start, self.entries, self.passed = fields[3:6]
        self._lowest, self._highest, self.strictness = fields[6:9]
        self.first: tuple[int, int] = fields[9:11]
        self.last: tuple[int, int] = fields[11:13]
        self.first_yearless, self.last_yearless, self.joint, self.lead = fields[13:17]
        self.rows: list[tuple[int, int, int, int]] = list(_ROW.iter_unpack(note[_HEAD.size :]))

    def applies(self, strictness: int) -> bool:
        return bool(self._lowest <= strictness <= self._highest)

    @property
    def is_loose(self) -> bool:
        return bool(self._lowest > self._highest)


def take_note(text: Bytes, newlines: int, text_crc: int) -> bytes:
    """Empty for a block whose stamps have too many different zones to list."""
    if not (survey := logs.survey(memoryview(text))):
        return b""
    numbers, lead, rows = survey
    head = _HEAD.pack(len(text), newlines, text_crc, *numbers, lead, len(rows) // ROW.size)
    return head + b"".join(_ROW.pack(*row) for row in ROW.iter_unpack(rows))


def pack_notes(notes: list[bytes]) -> bytes | None:
    """The body of their frame, if the stream has dates and is large enough."""
    size = sum(_KEY.unpack_from(note)[0] for note in notes)
    has_dates = any(len(note) > _HEAD.size for note in notes)
    return _VERSION + b"".join(notes) if size >= LEAST_NOTED_SIZE and has_dates else None


def stored_notes(bodies: Iterable[bytes], blocks: Iterable[Facts]) -> list[bytes]:
    """For each block its note as `take_note` gave it, from sound frames; or else nothing."""
    notes = {_KEY.unpack_from(note): note for body in bodies for note in _notes_in(body)}
    return [notes.get((facts.text_size, facts.newlines, facts.text_crc), b"") for facts in blocks]


def find_notes(bodies: Iterable[bytes], blocks: Iterable[Facts]) -> list[TimeNote | None]:
    return [TimeNote(note) if note else None for note in stored_notes(bodies, blocks)]


def has_old_notes(bodies: Iterable[bytes]) -> bool:
    return any(body[:1] < _VERSION for body in bodies)


def _notes_in(body: bytes) -> Iterator[bytes]:
    """The whole notes of a frame of today's version."""
    start = len(_VERSION) if body.startswith(_VERSION) else len(body)
    while start + _HEAD.size <= len(body):
        stop = start + _HEAD.size + body[start + _HEAD.size - 1] * _ROW.size
        if stop <= len(body):
            yield body[start:stop]
        start = stop
