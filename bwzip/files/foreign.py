"""Reading the formats of other compressors, as streams.

The standard library's file objects take a damaged later stream for trailing junk and drop it
without a word. So this module drives one decompressor per stream, and judges what follows itself.
"""

from __future__ import annotations

import sys

from bwzip.errors import (
    BWZError,
    MemoryLimitError,
    TrailingDataError,
    TruncatedError,
    UnreadableError,
)
from bwzip.files.formats import (
    HEAD_SIZE,
    LZ4_LEGACY,
    LZMA_PROPERTIES_STOP,
    MAGICS,
    identify,
    resembles,
    starts_skippable_frame,
)
from bwzip.machine import choose_threads

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Protocol

    class _Decompressor(Protocol):
        @property
        def eof(self) -> bool: ...
        @property
        def unused_data(self) -> bytes: ...
        def decompress(self, data: bytes, /, max_length: int) -> bytes: ...


_READ_SIZE = 1 << 16
_PORTION_SIZE = 1 << 20
_MAGIC_SIZE = 4
_XZ_ALIGNMENT = 4
# These two formats share their skippable frames, and either may depend on a dictionary.
_FRAMED = ("zst", "lz4")
_LZ4_LEGACY_BLOCK = 8 << 20

# The largest window or dictionary that is taken without a lower limit: that of `zstd --long=31`.
MAX_WINDOW = 2 << 30
_DECODER_MEMORY = 64 << 20


def decode(
    read: Callable[[int], bytes],
    kind: str,
    head: bytes = b"",
    *,
    threads: int | None = 1,
    memory: int | None = None,
) -> Iterator[bytes]:
    """Yield the text of every stream, in portions of at most 1 MiB.

    ``head`` is what has been read already. Damage raises BWZError. Other bytes after the last
    stream raise TrailingDataError, once all the text has been yielded.
    """
    data = _at_least(HEAD_SIZE + 1, read, head)
    if kind == "bz2":
        yield from _decode_bz2(read, data, threads, memory)
    else:
        yield from decode_streams(read, kind, data, memory)


def decode_streams(
    read: Callable[[int], bytes], kind: str, data: bytes, memory: int | None
) -> Iterator[bytes]:
    """The same on one thread, and without ever holding a whole block of a .bz2."""
    while True:
        data = _at_least(_MAGIC_SIZE, read, data)
        if kind in _FRAMED and starts_skippable_frame(data):
            data = _at_least(_MAGIC_SIZE, read, _skip_frame(read, kind, data))
            # Both formats have these frames, so only what follows tells which one the file is in.
            kind = next((other for other in _FRAMED if data.startswith(MAGICS[other])), kind)
        elif kind == "lz4" and data.startswith(LZ4_LEGACY):
            data = yield from _decode_legacy_lz4(read, data[len(LZ4_LEGACY) :])
        else:
            data = yield from decode_stream(read, kind, data, memory)
        if not (data := _at_least(HEAD_SIZE, read, _skip_padding(read, kind, data))):
            return
        if not _could_be_stream(kind, data):
            raise TrailingDataError(f"other data follows the last .{kind} stream")


def decode_stream(
    read: Callable[[int], bytes], kind: str, data: bytes, memory: int | None
) -> Generator[bytes, None, bytes]:
    """Yield one stream's text, and return what was read beyond its end.

    The kind may also be "deflate", which is a .gz without its header and trailer.
    """
    limit = MAX_WINDOW + _DECODER_MEMORY if memory is None else min(memory, 1 << 62)
    data = _check_header(read, kind, data, limit)
    decompressor, failure = _start(kind, limit)
    has_text = False
    while True:
        try:
            portion = decompressor.decompress(data, _PORTION_SIZE)
        except failure as error:
            if "limit" in str(error) or "too much memory" in str(error):
                raise _over_limit(kind) from None
            # A frame need not say that it was packed with a dictionary. It then fails at once.
            doubt = ", or needs a dictionary" if kind in _FRAMED and not has_text else ""
            raise BWZError(f"the .{kind} data is damaged{doubt}") from None
        if portion:
            has_text = True
            yield portion
        if decompressor.eof:
            return decompressor.unused_data or b""
        # zlib hands back the input that it did not get to; the others keep it.
        data = getattr(decompressor, "unconsumed_tail", b"")
        if not (portion or data or (data := read(_READ_SIZE))):
            raise _cut_short(kind)


def _at_least(size: int, read: Callable[[int], bytes], data: bytes) -> bytes:
    while len(data) < size and (more := read(max(size - len(data), _READ_SIZE))):
        data += more
    return data


def _decode_bz2(
    read: Callable[[int], bytes], data: bytes, threads: int | None, memory: int | None
) -> Iterator[bytes]:
    from bwzip.files import bz2blocks

    if memory is not None and memory < _bz2_memory(data):
        raise _over_limit("bz2")
    threads = choose_threads(threads, bz2blocks.MEMORY_AS_BLOCK_SIZE, memory)
    for text in bz2blocks.decode(read, data, threads):
        yield from _in_portions(text)


def _in_portions(text: bytes) -> Iterator[bytes]:
    return (text[at : at + _PORTION_SIZE] for at in range(0, len(text), _PORTION_SIZE))


def _decode_legacy_lz4(read: Callable[[int], bytes], data: bytes) -> Generator[bytes, None, bytes]:
    """Blocks that follow their sizes. A size that is too large is the magic of what comes next."""
    import lz4.block

    while len(data := _at_least(4, read, data)) >= 4:
        if (size := int.from_bytes(data[:4], "little")) > 2 * _LZ4_LEGACY_BLOCK:
            return data
        if len(data := _at_least(4 + size, read, data)) < 4 + size:
            break
        try:
            text = lz4.block.decompress(data[4 : 4 + size], uncompressed_size=_LZ4_LEGACY_BLOCK)
        except lz4.block.LZ4BlockError:
            raise BWZError("the .lz4 data is damaged") from None
        yield from _in_portions(text)
        data = data[4 + size :]
    if data:
        raise _cut_short("lz4")
    return b""


def _skip_frame(read: Callable[[int], bytes], kind: str, data: bytes) -> bytes:
    """Pass over a magic, a size, and so many bytes. Return what was read beyond them."""
    data = _at_least(8, read, data)
    left = 8 + int.from_bytes(data[4:8], "little")
    while len(data) < left:
        left -= len(data)
        if not (data := read(_READ_SIZE)):
            raise _cut_short(kind)
    return data[left:]


def _check_header(read: Callable[[int], bytes], kind: str, data: bytes, limit: int) -> bytes:
    """Refuse a sound stream that its library would call damaged. Return all that has been read."""
    if kind == "zst":
        data = _at_least(_MAGIC_SIZE + 1, read, data)
        if data.startswith(MAGICS[kind]) and len(data) > _MAGIC_SIZE:
            fields = _zstd_field_sizes(data[_MAGIC_SIZE])
            if len(data := _at_least(size := _MAGIC_SIZE + 1 + sum(fields), read, data)) >= size:
                _check_zstd_header(data[_MAGIC_SIZE + 1 : size], fields, limit)
    elif kind == "lzma" and data and (properties := data[0]) < LZMA_PROPERTIES_STOP:
        # The byte is lc + 9 lp + 45 pb. 7-Zip can write any, but liblzma takes only some.
        if properties % 9 + properties // 9 % 5 > 4:
            raise UnreadableError("is packed by LZMA with lc + lp over 4, which bwzip cannot read")
    return data


def _zstd_field_sizes(descriptor: int) -> tuple[int, int, int]:
    """How many bytes the header has for its window, dictionary and size (RFC 8878, 3.1.1.1)."""
    is_one_segment = descriptor >> 5 & 1
    dictionary, content = (0, 1, 2, 4)[descriptor & 3], (is_one_segment, 2, 4, 8)[descriptor >> 6]
    return 1 - is_one_segment, dictionary, content


def _check_zstd_header(fields: bytes, sizes: tuple[int, int, int], limit: int) -> None:
    """The library's own limit is a power of two, which would refuse some windows that fit."""
    window_size, dictionary_size, content_size = sizes
    content_at = window_size + dictionary_size
    if dictionary := int.from_bytes(fields[window_size:content_at], "little"):
        raise BWZError(f"the .zst data needs dictionary {dictionary}, and bwzip takes none")
    # The decoder holds a window, or all of the content if that is smaller.
    needs = [int.from_bytes(fields[content_at:], "little")] if content_size else []
    if window_size:
        exponent, eighths = divmod(fields[0], 8)
        needs.append((8 + eighths) << (7 + exponent))
    if min(needs) > min(limit, MAX_WINDOW):
        raise _over_limit("zst")


def _bz2_memory(header: bytes) -> int:
    """The header's digit is the block size in 100 kB, and decoding takes four times that."""
    level = header[3:4]
    return 4 * 100_000 * int(level) if level.isdigit() else 0


def _over_limit(kind: str) -> MemoryLimitError:
    return MemoryLimitError(f"the .{kind} data needs more memory than the limit")


def _cut_short(kind: str) -> TruncatedError:
    return TruncatedError(f"the .{kind} data is cut short")


def _start(kind: str, limit: int) -> tuple[_Decompressor, type[Exception]]:
    """A decompressor for one stream, and the exception by which it reports damage."""
    if kind in ("gz", "deflate"):
        import zlib

        wbits = 16 + zlib.MAX_WBITS if kind == "gz" else -zlib.MAX_WBITS
        return zlib.decompressobj(wbits), zlib.error
    if kind == "bz2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    if kind == "lz4":
        from lz4.frame import LZ4FrameDecompressor

        return LZ4FrameDecompressor(), RuntimeError
    if kind == "zst":
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd

        # The header has been checked against the limit already.
        window_bits = zstd.DecompressionParameter.window_log_max
        options: dict[int, int] = {window_bits: window_bits.bounds()[1]}
        return zstd.ZstdDecompressor(options=options), zstd.ZstdError
    import lzma

    form = lzma.FORMAT_XZ if kind == "xz" else lzma.FORMAT_ALONE
    return lzma.LZMADecompressor(form, memlimit=limit), lzma.LZMAError


def _skip_padding(read: Callable[[int], bytes], kind: str, data: bytes) -> bytes:
    """Pass over the zeros that gzip and xz allow after a stream."""
    if kind not in ("gz", "xz"):
        return data
    zeros = 0
    while not (rest := data.lstrip(b"\0")):
        zeros += len(data)
        if not (data := read(_READ_SIZE)):
            break
    zeros += len(data) - len(rest)
    if kind == "xz" and zeros % _XZ_ALIGNMENT:
        raise BWZError("the .xz data is damaged")
    # Zeros with more behind them may be a gzip header that was wiped: leave one to be judged.
    return b"\0" + rest if kind == "gz" and zeros and rest else rest


def _could_be_stream(kind: str, data: bytes) -> bool:
    """Whether ``data`` begins a stream, or what a cut or some damage has left of one."""
    if kind in _FRAMED and starts_skippable_frame(data):
        return True
    if kind == "lzma" and identify(data[:HEAD_SIZE]) == kind:
        return True
    return any(resembles(data, magic) for magic in MAGICS[kind])
