"""The flags that say how patterns are read, and the error for one that cannot be."""

from __future__ import annotations

from bwzip.text.spans import LF

BASIC, EXTENDED, FIXED, PERL = "basic", "extended", "fixed", "perl"


class PatternError(ValueError):
    """The pattern is malformed, or past a limit."""


class Rules:
    """How patterns are read and lines are matched.

    Without `utf8` each byte is a character. With `crlf`, a CR at the end of a line and a mark at
    its start are no part of it. A locale that `collates` gives letters equivalents.
    """

    __slots__ = (
        "collates",
        "crlf",
        "eol",
        "ignore_case",
        "invert",
        "syntax",
        "utf8",
        "whole_line",
        "word",
    )

    def __init__(
        self,
        syntax: str = BASIC,
        *,
        ignore_case: bool = False,
        word: bool = False,
        whole_line: bool = False,
        invert: bool = False,
        utf8: bool = True,
        crlf: bool = True,
        eol: int = LF,
        collates: bool = False,
    ) -> None:
        self.syntax = syntax
        self.ignore_case = ignore_case
        self.word = word and not whole_line
        self.whole_line = whole_line
        self.invert = invert
        self.utf8 = utf8
        self.crlf = crlf and eol == LF
        self.eol = eol
        self.collates = collates

    def changed(self, **changes: bool) -> Rules:
        copy = Rules()
        for name in self.__slots__:
            setattr(copy, name, changes.get(name, getattr(self, name)))
        return copy

    @property
    def wide_words(self) -> bool:
        """Whether letters beyond ASCII make words. In Perl's syntax they do not."""
        return self.utf8 and self.syntax != PERL
