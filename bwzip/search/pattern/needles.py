"""Needles: strings that a match must hold, with alternatives for each character.

A clause is needles of which a line must hold at least one. Characters are `str`; a byte that is
no character is a lone surrogate, as the "surrogateescape" error handler makes it.
"""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeAlias

    Needle: TypeAlias = tuple[tuple[bytes, ...], ...]
    Clause: TypeAlias = list[Needle]

# Letters whose capital has another small form, such as the final sigma. Their capital cannot
# name them, so they are listed.
_SECOND_FORMS = (
    "\u00b5\u0131\u017f\u01c5\u01c8\u01cb\u01f2\u0345\u03c2\u03d0\u03d1\u03d5\u03d6\u03f0\u03f1"
    "\u03f5\u1e9b\u1fbe"
)

# Capitals that their small letter does not lead back to, such as the Kelvin sign. Perl's rules
# fold these, and leave the dotless i alone.
_SECOND_CAPITALS = "\u03f4\u1e9e\u2126\u212a\u212b"
_DOTLESS_I = "\u0131"


def encode(characters: str) -> bytes:
    return characters.encode("utf-8", "surrogateescape")


def _capital(char: str) -> str:
    return next(form for form in (char.upper(), char.title(), char) if len(form) == 1)


_ODD_FORMS: dict[str, str] = {}
for _form in _SECOND_FORMS:
    _ODD_FORMS[_capital(_form)] = _ODD_FORMS.get(_capital(_form), "") + _form
_ODD_CAPITALS = {capital.lower(): capital for capital in _SECOND_CAPITALS}


def case_variants(char: str, utf8: bool, perl: bool) -> list[str]:
    """The characters that match `char` when case is ignored, itself among them."""
    if not utf8:
        return sorted({char.lower(), char.upper()})
    if perl and char in _SECOND_CAPITALS:
        char = char.lower()
    capital = _capital(char)
    variants = {char, capital, *_ODD_FORMS.get(capital, "")}
    small = capital.lower()
    if len(small) == 1 and _capital(small) == capital:
        variants.add(small)
    if perl:
        variants = {char} if char == _DOTLESS_I else variants - {_DOTLESS_I}
        variants.update(_ODD_CAPITALS.get(small, ""))
    return sorted(variants)


def count_spellings(needle: Needle) -> int:
    """How many strings `spellings` gives."""
    count = 1
    for alternatives in needle:
        if len(alternatives) > 1:
            count *= len({alternative.lower() for alternative in alternatives})
    return count


def spellings(needle: Needle) -> list[bytes]:
    """Every string that the needle stands for, with ASCII letters in lower case."""
    strings = [b""]
    for alternatives in needle:
        endings = {alternative.lower() for alternative in alternatives}
        strings = [string + ending for string in strings for ending in endings]
    return strings


def longest_part(needle: Needle, max_spellings: int) -> Needle:
    """The longest stretch of the needle that has few enough spellings."""
    counts = [count_spellings((alternatives,)) for alternatives in needle]
    best = needle[:1]
    start, product = 0, 1
    for stop, count in enumerate(counts, 1):
        product *= count
        while product > max_spellings:
            product //= counts[start]
            start += 1
        if stop - start > len(best):
            best = needle[start:stop]
    return best


def max_size(needle: Needle) -> int:
    """The most bytes that an occurrence can have."""
    return sum(max(map(len, alternatives)) for alternatives in needle)
