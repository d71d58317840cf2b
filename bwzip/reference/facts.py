"""What a frame records about its text, and the mask over a stored one."""

import codecs
from itertools import pairwise

import numpy as np

from bwzip.reference.arrays import Bytes
from bwzip.reference.checksum import crc32c

_LONG_LINE = 4096


def survey(text: Bytes, /) -> tuple[int, int, int, int]:
    """(CRC-32C, text flags, number of LF bytes, offset of the first NUL or -1)."""
    text = bytes(memoryview(text))
    flags = (
        bool(text) and not text.endswith(b"\n"),
        b"\r" in text,
        not text.isascii(),
        not _is_utf8(text),
        text.startswith(codecs.BOM_UTF8),
        text.startswith(codecs.BOM_UTF16_LE),
        text.startswith(codecs.BOM_UTF16_BE),
    )
    packed = sum(flag << bit for bit, flag in enumerate(flags))
    return crc32c(text), packed, text.count(b"\n"), text.find(b"\0")


def mask(data: Bytes, key: int, /) -> bytes:
    """`data` XORed with the four little-endian bytes of `key`, repeated."""
    plain = np.frombuffer(data, np.uint8)
    pad = np.frombuffer(key.to_bytes(4, "little") * (len(plain) // 4 + 1), np.uint8, len(plain))
    return (plain ^ pad).tobytes()


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def suits_line_order(text: Bytes, favours_search: bool = False, /) -> bool:
    """Simpler than the C: the text has short lines, and most of them start like the one before."""
    lines = bytes(memoryview(text)).split(b"\n")
    alike = sum(line[:2] == previous[:2] for previous, line in pairwise(lines))
    return 2 * alike >= len(lines) and sum(map(len, lines)) < _LONG_LINE * len(lines)
