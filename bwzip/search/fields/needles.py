"""What a line must hold, however it spells a name or a value."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.fields.conditions import Condition
    from bwzip.search.pattern.needles import Clause, Needle

# The fields of an access log have no keys. Each entry has this after its time.
ACCESS_FIELDS = frozenset(b"host user time method path status bytes referer agent".split())
ACCESS_SIGN = b'] "'

_LONGEST_NEEDLE = 32
_LONGEST_DIGITS = 8
_ESCAPE_LETTERS = dict(zip(b'"\\/\b\f\n\r\t', b'"\\/bfnrt', strict=True))


def json_keys(name: bytes) -> list[bytes]:
    """The quoted keys under which a field may stand: `a.b` may be `b` within `a`."""
    parts = name.split(b".")
    return [b'"%s"' % b".".join(parts[first:]) for first in range(len(parts))]


def signs_of_field(name: bytes) -> list[bytes]:
    """A line that has the field holds one of these, unless it spells the key with escapes."""
    return [*json_keys(name), name + b"=", *[ACCESS_SIGN] * (name in ACCESS_FIELDS)]


def spellings_of_value(condition: Condition) -> tuple[Clause, bytes]:
    """For an equality: needles, of which a line that passes holds one unless it uses escapes, and
    the bytes in them. There are none for an empty text or a zero.
    """
    if condition.is_numeric:
        # 1500 may be written 1500.0, 1.5e3 or 0.15E4, but its other digits always stand together.
        mantissa = condition.value.lower().partition(b"e")[0]
        digits = mantissa.translate(None, b"+-.").strip(b"0")[-_LONGEST_DIGITS:]
        pointed = [digits[:at] + b"." + digits[at:] for at in range(1, len(digits))]
        return [_needle(each) for each in (digits, *pointed) if each], digits + b"."
    text = condition.value
    if condition.folds_widely:
        # Two letters beyond ASCII have i and k as their small forms.
        text = bytes(byte if byte < 0x80 and byte not in b"iIkK" else ord('"') for byte in text)
    # A table doubles its quotes.
    part = max(text.split(b'"'), key=len)[-_LONGEST_NEEDLE:]
    if condition.ignores_case:
        return [_needle(part, any_case=True)] if part else [], part + part.swapcase()
    return [_needle(part)] if part else [], part


def escapes_of(text: bytes) -> list[bytes]:
    """A text that spells one of these bytes with an escape holds one of these."""
    escapes = set()
    for byte in set(text):
        for high in {b"%x" % (byte >> 4), b"%X" % (byte >> 4)}:
            for digits in (high + b"%x" % (byte & 15), high + b"%X" % (byte & 15)):
                escapes.update([b"\\x" + digits, b"\\u00" + digits if byte < 0x80 else b"\\u"])
        if byte in _ESCAPE_LETTERS:
            escapes.add(b"\\%c" % _ESCAPE_LETTERS[byte])
    return sorted(escapes)


def _needle(text: bytes, any_case: bool = False) -> Needle:
    letters = [text[at : at + 1] for at in range(len(text))]
    return tuple(tuple({each, each.swapcase()}) if any_case else (each,) for each in letters)
