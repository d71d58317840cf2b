"""Reading the formats of other compressors, as streams.

The standard library's file objects take a damaged later stream for trailing junk and drop it
without a word. So this module drives one decompressor per stream, and judges what follows itself.
"""

from __future__ import annotations

import sys

from bwzip.errors import BWZError, MemoryLimitError, TrailingDataError, TruncatedError
from bwzip.files.formats import HEAD_SIZE, LZ4_LEGACY, MAGICS, resembles, starts_skippable_frame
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
_XZ_ALIGNMENT = 4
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
        return
    while True:
        if kind == "lz4" and data.startswith(LZ4_LEGACY):
            data = yield from _decode_legacy_lz4(read, data[len(LZ4_LEGACY) :])
        else:
            data = yield from _decode_stream(read, kind, data, memory)
        if not (data := _at_least(HEAD_SIZE, read, _skip_padding(read, kind, data))):
            return
        if not _could_be_stream(kind, data):
            raise TrailingDataError(f"other data follows the last .{kind} stream")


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

    size = 0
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
    if data or not size:
        raise TruncatedError("the .lz4 data is cut short")
    return b""


def _decode_stream(
    read: Callable[[int], bytes], kind: str, data: bytes, memory: int | None
) -> Generator[bytes, None, bytes]:
    """Yield one stream's text, and return what was read beyond its end."""
    decompressor, failure = _start(kind, memory)
    while True:
        try:
            portion = decompressor.decompress(data, _PORTION_SIZE)
        except failure as error:
            if "limit" in str(error) or "too much memory" in str(error):
                raise _over_limit(kind) from None
            raise BWZError(f"the .{kind} data is damaged") from None
        if portion:
            yield portion
        if decompressor.eof:
            return decompressor.unused_data or b""
        # zlib hands back the input that it did not get to; the others keep it.
        data = getattr(decompressor, "unconsumed_tail", b"")
        if not (portion or data or (data := read(_READ_SIZE))):
            raise TruncatedError(f"the .{kind} data is cut short")


def _bz2_memory(header: bytes) -> int:
    """The decoder takes four bytes for each of a block's, whose size is a digit of the header."""
    level = header[3:4]
    return 4 * 100_000 * int(level) if level.isdigit() else 0


def _over_limit(kind: str) -> MemoryLimitError:
    return MemoryLimitError(f"the .{kind} data needs more memory than the limit")


def _start(kind: str, memory: int | None) -> tuple[_Decompressor, type[Exception]]:
    """A decompressor for one stream, and the exception by which it reports damage."""
    limit = MAX_WINDOW + _DECODER_MEMORY if memory is None else min(memory, 1 << 62)
    if kind == "gz":
        import zlib

        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error
    if kind == "lz4":
        from lz4.frame import LZ4FrameDecompressor

        return LZ4FrameDecompressor(), RuntimeError
    if kind == "zst":
        if sys.version_info >= (3, 14):
            from compression import zstd
        else:
            from backports import zstd

        window_bits = max(min(limit, MAX_WINDOW).bit_length() - 1, 10)
        options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: window_bits}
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
    if kind in ("zst", "lz4") and starts_skippable_frame(data):
        return True
    return any(resembles(data, magic) for magic in MAGICS[kind])
