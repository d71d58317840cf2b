"""A region as samtools writes it, and its letters as a reader comes past them."""

from __future__ import annotations

import os
import re

from bwzip.search.sequences.records import name_of, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.sequences.records import Stretch

_NUMBER = rb"(\d[\d,]{0,24}(?:\.\d{1,9})?[kmg]?)?"
_RANGE = re.compile(_NUMBER + b"(?:-" + _NUMBER + b")?", re.IGNORECASE)
_BRACED = re.compile(rb"\{(.*)\}(?::([^:}]*))?", re.DOTALL)
_UNITS = {"k": 10**3, "m": 10**6, "g": 10**9}


class Region:
    """NAME or NAME:FROM-TO, for one reading of one file.

    A name may hold a colon too, so the text can mean two things. The first record that fits either
    is taken. Braces, as in {NAME}:FROM-TO, leave only one meaning.
    """

    def __init__(self, text: str | bytes) -> None:
        self.text = os.fsencode(text)
        name, colon, numbers = self.text.rpartition(b":")
        meanings = {self.text: (0, None), **({name: _parse_range(numbers)} if colon else {})}
        if braced := _BRACED.fullmatch(self.text):
            meanings = {braced[1]: _parse_range(braced[2] or b"")}
        self._has_bad_range = None in meanings.values()
        self._meanings = {name: span for name, span in meanings.items() if span}
        # A record's name is one word.
        self.names = [name for name in self._meanings if name.split() == [name]]
        self.name: bytes | None = None
        # Once the record is found, these count its letters from 0. `stop` is the first unwanted.
        self.start = self.passed = 0
        self.stop: int | None = None
        self.is_done = False
        self.may_be_lost = False  # whether a gap in the text may have held its header

    def take(self, stretch: Stretch) -> bytes:
        """The letters of the stretch that lie in the region."""
        if self.is_done:
            return b""
        if self.name is not None:
            record, offset = 0, stretch.place.resolve()[1]
        elif record := self._find_record(stretch.headers):
            offset = 0
        else:
            return b""
        letters, *later_records = stretch.letters.split(b"\n", record + 1)[record:]
        self.passed = offset + len(letters)
        self.is_done = bool(later_records) or (self.stop is not None and self.passed >= self.stop)
        stop = None if self.stop is None else self.stop - offset
        return letters[max(self.start - offset, 0) : stop]

    def fault(self) -> str | None:
        """After the reading: why the file has no such region."""
        if self.name is not None:
            is_inside = not self.start or self.start < self.passed
            return None if is_inside else f"{self._length()}, so {quoted(self.text)} is not in it"
        names = " or ".join(map(quoted, reversed(self._meanings))) or quoted(self.text)
        hint = "; a range is FROM-TO, counted from 1 and in order" * self._has_bad_range
        doubt = ", unless it was in the text that was lost" * self.may_be_lost
        return f"has no record named {names}{doubt}{hint}"

    def shortfall(self) -> str | None:
        """After the reading: a notice if the record ended before the region did."""
        if self.stop is None or self.stop <= self.passed:
            return None
        return f"{self._length()}, so {quoted(self.text)} stops there"

    def _length(self) -> str:
        return f"the record {quoted(self.name or b'')} has {self.passed} letters"

    def _find_record(self, headers: bytes) -> int:
        """The number of the first header that fits, counted from 1; or 0."""
        if any(name in headers for name in self.names):
            for number, name in enumerate(map(name_of, headers.split(b"\n")), 1):
                if name in self.names:
                    self.name, (self.start, self.stop) = name, self._meanings[name]
                    return number
        return 0


def _parse_range(text: bytes) -> tuple[int, int | None] | None:
    """FROM-TO, counted from 1 and with its end, as a range from 0 without its end."""
    if not (found := _RANGE.fullmatch(text)):
        return None
    first = _parse_number(found[1]) if found[1] else 1
    last = _parse_number(found[2]) if found[2] else None
    return (first - 1, last) if first >= 1 and (last is None or last >= first) else None


def _parse_number(text: bytes) -> int:
    digits = text.decode().replace(",", "").lower()
    whole, _, fraction = digits.rstrip("kmg").partition(".")
    return int(whole + fraction) * _UNITS.get(digits[-1], 1) // int("1" + "0" * len(fraction))
