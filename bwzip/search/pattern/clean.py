"""Matches lines as they would be in a clean file: without a CR at the end or a mark in front."""

from __future__ import annotations

from bwzip.text.spans import LF, kernel, span

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from bwzip.search.pattern.matcher import Matcher

_MARK = "\ufeff".encode()


class CleanLines:
    def __init__(self, matcher: Matcher, drops_cr: bool, drops_marks: bool) -> None:
        self._matcher = matcher
        self._drops_cr = drops_cr
        self._drops_marks = drops_marks

    def select(self, text: bytes) -> bytes:
        if not (kept := self._kept(text)):
            return self._matcher.select(text)
        selected = self._matcher.select(kernel.gather(text, kept))
        return kernel.lines_of(text, kernel.scatter(selected, kept), LF)

    def spans(self, text: bytes, selected: bytes) -> Iterator[bytes]:
        lines = kernel.gather(text, selected)
        kept = self._kept(lines)
        lines = kernel.gather(lines, kept) if kept else lines
        for batch in self._matcher.spans(lines, span(0, len(lines))):
            yield kernel.scatter(kernel.scatter(batch, kept) if kept else batch, selected)

    def _kept(self, text: bytes) -> bytes:
        """The spans that remain. Empty if all of the text does."""
        drops_cr = self._drops_cr and b"\r" in text
        drops_marks = self._drops_marks and _MARK[:1] in text and _MARK in text
        return kernel.content(text, drops_cr, drops_marks) if drops_cr or drops_marks else b""
