"""Unpacks the data of one member, by its method (4.4.5), and checks it against its CRC."""

import zlib
from collections.abc import Iterator

from bwzip.container.source import read_fully
from bwzip.errors import BWZError, MemoryLimitError, TruncatedError, UnreadableError, is_harmless
from bwzip.files import foreign
from bwzip.files.stream import Stream
from bwzip.files.zip.end import number
from bwzip.files.zip.entries import Entry, cut_short, damaged

_STORED, _DEFLATE64, _LZMA = 0, 9, 14
# The methods whose data is one or more streams that `foreign` knows. 20 is an older 93.
_STREAMS = {8: "deflate", 12: "bz2", 20: "zst", 93: "zst", 95: "xz"}
_UNREADABLE = {
    1: "Shrink",
    **dict.fromkeys(range(2, 6), "Reduce"),
    6: "Implode",
    10: "DCL Implode",
    16: "CMPSC",
    18: "TERSE",
    19: "z/OS LZ77",
    94: "MP3",
    96: "JPEG",
    97: "WavPack",
    98: "PPMd",
}

# Bits of the flags (4.4.4).
_ENCRYPTED = 1 << 0
_LZMA_HAS_END_MARKER = 1 << 1

_MIN_LZMA_DICTIONARY = 4096
# Deflate64 can spell 64 KiB in 18 bits, so this much input gives at most 15 MB.
_DEFLATE64_STEP = 512
_PORTION_SIZE = 1 << 20


def unpack(entry: Entry, packed: Stream, memory: int | None) -> Iterator[bytes]:
    """The member's bytes. `packed` is its data, and ends where that does."""
    if entry.flags & _ENCRYPTED:
        raise UnreadableError("is encrypted, which bwzip cannot read")
    crc = size = 0
    try:
        for portion in _decode(entry, packed, memory):
            crc, size = zlib.crc32(portion, crc), size + len(portion)
            yield portion
    except MemoryLimitError:
        raise MemoryLimitError("the .zip data needs more memory than the limit") from None
    except BWZError as error:
        is_cut = isinstance(error, TruncatedError) and packed.position < entry.packed_size
        if not is_harmless(error):  # After bytes to spare, the CRC decides.
            raise cut_short() if is_cut or entry.crc is None else damaged() from None
    if entry.crc is None or (packed.position < entry.packed_size and not packed.peek(1)):
        raise cut_short()
    # Some writers let a size wrap round, and do not turn to Zip64.
    if crc != entry.crc or (size - entry.size) % (1 << 32):
        raise damaged()


def _decode(entry: Entry, packed: Stream, memory: int | None) -> Iterator[bytes]:
    if entry.method == _STORED or not entry.packed_size:
        yield from packed.portions()
    elif entry.method == _DEFLATE64:
        yield from _inflate64(packed)
    elif entry.method == _LZMA:
        yield from foreign.decode_stream(packed.read, "lzma", _lzma_header(entry, packed), memory)
    elif entry.method not in _STREAMS:
        name = _UNREADABLE.get(entry.method, f"method {entry.method}")
        raise UnreadableError(f"is packed by {name}, which bwzip cannot read")
    elif (kind := _STREAMS[entry.method]) == "deflate":
        yield from foreign.decode_stream(packed.read, kind, b"", memory)
    else:
        yield from foreign.decode_streams(packed.read, kind, b"", memory)


def _lzma_header(entry: Entry, packed: Stream) -> bytes:
    """The header of a .lzma file, made from the one that a zip has in its place (5.8.8)."""
    properties = read_fully(packed, number(read_fully(packed, 4), 2, 2))
    if len(properties) != 5:
        raise cut_short()
    dictionary = number(properties, 1, 4)
    if entry.crc is not None:  # The size is known, and no match can reach further back.
        dictionary = min(dictionary, max(entry.size, _MIN_LZMA_DICTIONARY))
    is_unknown = entry.flags & _LZMA_HAS_END_MARKER or entry.crc is None
    size = b"\xff" * 8 if is_unknown else entry.size.to_bytes(8, "little")
    return properties[:1] + dictionary.to_bytes(4, "little") + size


def _inflate64(packed: Stream) -> Iterator[bytes]:
    """The library drops input if its output is limited, so it is given a little at a time.

    It also never lets go of what it is given (as of 1.0.4), so one buffer is used again and again.
    """
    import inflate64

    inflater = inflate64.Inflater()
    step, text = bytearray(_DEFLATE64_STEP), bytearray()
    while not inflater.eof and (data := read_fully(packed, len(step))):
        step[: len(data)] = data
        try:
            text += inflater.inflate(step if len(data) == len(step) else data)
        except ValueError:
            break
        if len(text) >= _PORTION_SIZE:
            yield bytes(text)
            text.clear()
    yield bytes(text)
    if not inflater.eof:
        raise damaged() if packed.peek(1) else cut_short()
