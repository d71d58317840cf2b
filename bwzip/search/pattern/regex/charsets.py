"""Sets of characters, as ranges of code points."""

from __future__ import annotations

import struct

from bwzip.search.pattern.needles import case_variants, encode
from bwzip.search.pattern.rules import PatternError
from bwzip.text import spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.pattern.regex.tree import Chars, Ranges

# What "any character" means: in ASCII text, in a locale of bytes, and in UTF-8.
ESCAPED_BYTES = 0xDC00
ASCII = ((0, 0x80),)
BYTES = ((0, 0x80), (ESCAPED_BYTES + 0x80, ESCAPED_BYTES + 0x100))
UNICODE = ((0, 0xD800), (0xE000, 0x110000))

_CASED_LIMIT = 0x1F000
_ASSIGNED = ((0, 0xD800), (0xE000, 0x34000), (0xE0000, 0xE0200), (0xF0000, 0x110000))

# Each class within ASCII, as pairs of its first and last characters.
POSIX_CLASSES = {
    "alnum": "09AZaz",
    "alpha": "AZaz",
    "blank": "\t\t  ",
    "cntrl": "\0\x1f\x7f\x7f",
    "digit": "09",
    "graph": "!~",
    "lower": "az",
    "print": " ~",
    "punct": "!/:@[`{~",
    "space": "\t\r  ",
    "upper": "AZ",
    "xdigit": "09AFaf",
}
WORD = "09AZ__az"

_wide_classes: dict[str, Ranges] = {}


def from_pairs(pairs: str) -> Ranges:
    return [(ord(pairs[at]), ord(pairs[at + 1]) + 1) for at in range(0, len(pairs), 2)]


def union(*sets: Ranges) -> Ranges:
    merged: list[tuple[int, int]] = []
    for first, stop in sorted(pair for ranges in sets for pair in ranges):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(stop, merged[-1][1]))
        else:
            merged.append((first, stop))
    return merged


def complement(ranges: Ranges) -> Ranges:
    edges = [0, *(edge for pair in ranges for edge in pair), UNICODE[-1][1]]
    return [pair for pair in zip(edges[::2], edges[1::2], strict=True) if pair[0] < pair[1]]


def subtract(ranges: Ranges, unwanted: Ranges) -> Ranges:
    return complement(union(complement(ranges), unwanted))


def with_case_variants(ranges: Ranges, utf8: bool, perl: bool) -> Ranges:
    limit = _CASED_LIMIT if utf8 else 0x80
    chars = (chr(code) for first, stop in ranges for code in range(first, min(stop, limit)))
    variants = [
        (ord(variant), ord(variant) + 1)
        for char in chars
        if char.islower() or char.lower() != char
        for variant in case_variants(char, utf8, perl)
    ]
    return union(ranges, variants)


def members(name: str, wide: bool) -> Ranges:
    """A POSIX class, "word", or a Unicode property such as "\\p{Greek}". `wide` is beyond ASCII."""
    if name == "word":
        return union(members("alnum", wide), from_pairs(WORD))
    if name in POSIX_CLASSES and (not wide or name in ("digit", "xdigit")):
        return from_pairs(POSIX_CLASSES[name])
    if name not in _wide_classes:
        if name in POSIX_CLASSES:
            _wide_classes[name] = list(spans.unpack(spans.kernel.class_spans(name)))
        else:
            _wide_classes[name] = _property_members(name)
    return _wide_classes[name]


def _property_members(name: str) -> Ranges:
    """Python has no table of scripts, so let RE2 pick the members out of every character."""
    import re2

    options = re2.Options()
    options.log_errors = False
    try:
        members = re2.compile(encode(name) + b"+", options)
    except re2.error:
        raise PatternError(f"unknown property {name}") from None
    ranges = []
    for first, stop in _ASSIGNED:
        chars = struct.pack(f"<{stop - first}I", *range(first, stop)).decode("utf-32-le")
        for found in members.findall(chars.encode()):
            stretch = found.decode()
            ranges.append((ord(stretch[0]), ord(stretch[-1]) + 1))
    return union(ranges)


def resolve(chars: Chars, universe: Ranges, eol: int) -> Ranges:
    """The characters of the universe that match. The end of the line never does."""
    sets: list[Ranges] = [chars.ranges]
    for name, inverted in chars.classes:
        found = members(name, universe is UNICODE)
        sets.append(complement(found) if inverted else found)
    ranges = union(*sets)
    is_lone_byte = len(ranges) == 1 and ranges[0][0] + 1 == ranges[0][1] > ESCAPED_BYTES
    if chars.negated:
        ranges = complement(ranges)
    elif is_lone_byte and universe is UNICODE:
        return ranges  # A byte that is no character matches only where it is written out.
    return subtract(ranges, union(complement(universe), [(eol, eol + 1)]))
