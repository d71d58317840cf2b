"""The note of each block's least and greatest time. docs/format-times.md describes it.

A note names its block by the size and checksum of its text, so it may be copied anywhere.
"""

from __future__ import annotations

from struct import Struct

from bwzip.kernels import logs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from bwzip.container.frames import Facts
    from bwzip.container.source import Bytes

# A stream with less text is scanned as quickly as its note is read.
LEAST_NOTED_SIZE = 1 << 19

_VERSION = b"\x01"
_NOTE = Struct("<6I6qBq")
_NONE = (1, 0)


class TimeNote:
    """`first` is where the first line with a timestamp starts. The rest is as in `_logs.pyi`."""

    def __init__(self, fields: tuple[int, ...]) -> None:
        self.key = fields[:3]
        self.first, self.plain, self.doubtful = fields[3:6]
        self.extremes = [fields[at : at + 2] for at in (6, 8, 10)]
        self.last = fields[12:]


def take_note(text: Bytes, newlines: int, text_crc: int) -> bytes:
    extremes, last, *counts = logs.survey(memoryview(text))
    bounds = (bound for pair in extremes for bound in pair or _NONE)
    return _NOTE.pack(len(text), newlines, text_crc, *counts, *bounds, *last)


def pack_notes(notes: list[bytes]) -> bytes | None:
    """The body of their frame, if the stream has timestamps and is large enough."""
    parsed = [TimeNote(_NOTE.unpack(note)) for note in notes]
    size = sum(note.key[0] for note in parsed)
    is_worth = size >= LEAST_NOTED_SIZE and any(note.plain for note in parsed)
    return _VERSION + b"".join(notes) if is_worth else None


def find_notes(bodies: Iterable[bytes], blocks: Iterable[Facts]) -> list[TimeNote | None]:
    """One for each block, from sound frames of notes. One of another version is passed over."""
    notes: dict[tuple[int, ...], TimeNote] = {}
    for body in bodies:
        if len(body) % _NOTE.size == 1 and body.startswith(_VERSION):
            notes |= {note.key: note for note in map(TimeNote, _NOTE.iter_unpack(body[1:]))}
    return [notes.get(_key(facts)) for facts in blocks]


def _key(facts: Facts) -> tuple[int, ...]:
    return facts.text_size, facts.newlines, facts.text_crc


def stored_notes(bodies: Iterable[bytes], blocks: Iterable[Facts]) -> list[bytes]:
    """For each block, its note as `take_note` gave it, or b"" if these frames have none."""
    return [
        _NOTE.pack(
            *note.key, note.first, note.plain, note.doubtful, *sum(note.extremes, ()), *note.last
        )
        if note
        else b""
        for note in find_notes(bodies, blocks)
    ]
