"""The facts about a member's data that let a search skip it, gathered portion by portion."""

import codecs

from bwzip.archive.catalogue.entries import UNMARKED_UTF16, UTF32BE_BOM, Entry
from bwzip.container import frames
from bwzip.kernels import codec
from bwzip.text import encodings

_ANYWHERE = frames.HAS_CR | frames.NON_ASCII | frames.NOT_UTF8
_MARKS = {
    codecs.BOM_UTF8: frames.UTF8_BOM,
    codecs.BOM_UTF16_LE: frames.UTF16LE_BOM,
    codecs.BOM_UTF16_BE: frames.UTF16BE_BOM,
    codecs.BOM_UTF32_BE: UTF32BE_BOM,
}
_LONGEST_UNFINISHED = 3
_FIRST_LEAD_BYTE = 0xC0


class Survey:
    """The outcome does not depend on where the data is split."""

    def __init__(self) -> None:
        self._head = self._last = self._held = b""
        self._size = self._flags = self._newlines = self._nul_place = 0

    def add(self, portion: bytes | memoryview) -> None:
        self._head += portion[: encodings.SAMPLE_SIZE - len(self._head)]
        self._last = bytes(portion[-1:]) or self._last
        data = self._held + portion if self._held else portion
        # A character that may go on in the next portion waits for it.
        cut = len(data)
        for at in range(max(len(data) - _LONGEST_UNFINISHED, 0), len(data)):
            if data[at] >= _FIRST_LEAD_BYTE:
                cut = at
        self._held = bytes(data[cut:])
        self._count(data[:cut])

    def describe(self, entry: Entry) -> None:
        self._count(self._held)
        entry.newlines, entry.nul_place = self._newlines, self._nul_place
        marks = sum(flag for mark, flag in _MARKS.items() if self._head.startswith(mark))
        entry.flags = self._flags | marks
        if not marks and self._nul_place and encodings.unmarked_utf16(self._head):
            entry.flags |= UNMARKED_UTF16
        if self._last not in (b"", b"\n"):
            entry.flags |= frames.ENDS_MID_LINE

    def _count(self, data: bytes | memoryview) -> None:
        if not data:
            return
        _, flags, newlines, first_nul = codec.survey(data)
        self._flags |= flags & _ANYWHERE
        self._newlines += newlines
        if first_nul != frames.NO_NUL and not self._nul_place:
            self._nul_place = self._size + first_nul + 1
        self._size += len(data)
