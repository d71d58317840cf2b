"""Makes the checksums of a mutated file right again, so that its other fields get parsed."""

import re

from bwzip.container import frames
from bwzip.kernels import codec

# How much to repair. Each level includes those before it.
NOTHING, RECORDS, BODIES, DIRECTORIES, PLACES = LEVELS = range(5)

_RECORD_SIZES = {
    frames.MAGIC: frames.HEADER_SIZE,
    frames.SYNC: frames.ENVELOPE_SIZE,
    frames.END_MAGIC: frames.END_SIZE,
}
_RECORD_START = re.compile(b"|".join(map(re.escape, _RECORD_SIZES)))
_CRC_SIZE = 4
_FACTS_AT = frames.ENVELOPE_SIZE - _CRC_SIZE - frames.ENTRY_SIZE


def repair(original: bytes, level: int) -> bytes:
    data = bytearray(original)
    totals, directory = frames.StreamTotals(), b""
    for match in _RECORD_START.finditer(original) if level >= RECORDS else ():
        start, stop = match.start(), match.start() + _RECORD_SIZES[match[0]]
        if stop > len(data):
            break
        if match[0] == frames.MAGIC:
            totals, directory = frames.StreamTotals(), b""
        elif match[0] == frames.SYNC:
            directory += _repair_frame(data, start, totals, level)
        else:
            _repair_end(data, start, totals, directory, level)
        checksum = codec.crc32c(data[start : stop - _CRC_SIZE])
        data[stop - _CRC_SIZE : stop] = checksum.to_bytes(_CRC_SIZE, "little")
    return bytes(data)


def _repair_frame(data: bytearray, start: int, totals: frames.StreamTotals, level: int) -> bytes:
    """Returns the frame's entry in the directory."""
    body_at = start + frames.ENVELOPE_SIZE
    entry = slice(start + _FACTS_AT, body_at - _CRC_SIZE)
    [facts] = frames.Facts.parse_all(bytes(data[entry]))
    body = slice(body_at, body_at + facts.body_size)
    if level >= BODIES:
        if facts.kind == frames.STORED:
            text = codec.mask(data[body], facts.text_crc | 1)
            facts.text_crc = codec.crc32c(text)
            data[body] = codec.mask(text, facts.text_crc | 1)
        facts.body_crc = codec.crc32c(data[body])
        data[entry] = facts.pack()
    envelope = totals.add(facts)
    if level >= PLACES:
        data[start:body_at] = envelope.pack()
    return facts.pack()


def _repair_end(
    data: bytearray, start: int, totals: frames.StreamTotals, directory: bytes, level: int
) -> None:
    entries = slice(max(start - len(directory), 0), start)
    if level >= DIRECTORIES and len(directory) <= start:
        data[entries] = directory
    stop = start + frames.END_SIZE
    if level >= PLACES:
        data[start:stop] = totals.end().pack()
    checksum = codec.crc32c(data[entries]).to_bytes(_CRC_SIZE, "little")
    data[stop - 2 * _CRC_SIZE : stop - _CRC_SIZE] = checksum
