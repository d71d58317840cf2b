"""The flags that say how patterns are read, and the error for one that cannot be."""

from bwzip.text.spans import LF

BASIC, EXTENDED, FIXED, PERL = "basic", "extended", "fixed", "perl"


class PatternError(ValueError):
    """The pattern is malformed, or past a limit."""


class Rules:
    """How patterns are read and lines are matched.

    Without `utf8` each byte is a character. With `crlf`, a line also ends before its final CR.
    """

    __slots__ = ("crlf", "eol", "ignore_case", "invert", "syntax", "utf8", "whole_line", "word")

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
    ) -> None:
        self.syntax = syntax
        self.ignore_case = ignore_case
        self.word = word and not whole_line
        self.whole_line = whole_line
        self.invert = invert
        self.utf8 = utf8
        self.crlf = crlf and eol == LF
        self.eol = eol

    @property
    def wide_words(self) -> bool:
        """Whether letters beyond ASCII make words. In Perl's syntax they do not."""
        return self.utf8 and self.syntax != PERL
