"""Reading .bz2, .gz and .xz, as streams.

The standard library's file objects take a damaged later stream for trailing junk and drop it
without a word. So this module drives one decompressor per stream, and judges what follows itself.
"""

from __future__ import annotations

from bwzip.errors import BWZError, MemoryLimitError, TrailingDataError, TruncatedError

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


HEAD_SIZE = 10
"""How many of a file's first bytes ``detect`` needs."""

_READ_SIZE = 1 << 16
_PORTION_SIZE = 1 << 20

BZ2_BLOCK = b"\x31\x41\x59\x26\x53\x59"
BZ2_END = b"\x17\x72\x45\x38\x50\x90"
_GZ_MAGIC = b"\x1f\x8b\x08"
_XZ_MAGIC = b"\xfd7zXZ\x00"
_XZ_ALIGNMENT = 4


def detect(head: bytes) -> str | None:
    """``"bz2"``, ``"gz"`` or ``"xz"`` if a file that begins with ``head`` is one."""
    # Text can begin with "BZh9", so the magic of the first block has to be about right too.
    if head[:3] == b"BZh" and b"1" <= head[3:4] <= b"9":
        if len(head) == 4 or _resembles(head[4:], BZ2_BLOCK) or _resembles(head[4:], BZ2_END):
            return "bz2"
    if head.startswith(_GZ_MAGIC):
        return "gz"
    return "xz" if head.startswith(_XZ_MAGIC) else None


def decode(
    read: Callable[[int], bytes], kind: str, head: bytes = b"", *, memory: int | None = None
) -> Iterator[bytes]:
    """Yield the text of every stream, in portions of at most 1 MiB.

    ``head`` is what has been read already. Damage raises BWZError. Other bytes after the last
    stream raise TrailingDataError, once all the text has been yielded.
    """
    data = head
    while True:
        data = yield from _decode_stream(read, kind, data, memory)
        data = _skip_padding(read, kind, data)
        while len(data) < HEAD_SIZE and (more := read(_READ_SIZE)):
            data += more
        if not data:
            return
        if not _could_be_stream(kind, data):
            raise TrailingDataError(f"other data follows the last .{kind} stream")


def _decode_stream(
    read: Callable[[int], bytes], kind: str, data: bytes, memory: int | None
) -> Generator[bytes, None, bytes]:
    """Yield one stream's text, and return what was read beyond its end."""
    if kind == "bz2" and memory is not None and memory < _bz2_memory(data):
        raise _over_limit(kind)
    decompressor, failure = _start(kind, memory)
    while True:
        try:
            portion = decompressor.decompress(data, _PORTION_SIZE)
        except failure as error:
            if memory is not None and "limit" in str(error):
                raise _over_limit(kind) from None
            raise BWZError(f"the .{kind} data is damaged") from None
        if portion:
            yield portion
        if decompressor.eof:
            return decompressor.unused_data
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
    if kind == "bz2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    if kind == "gz":
        import zlib

        return zlib.decompressobj(wbits=16 + zlib.MAX_WBITS), zlib.error
    import lzma

    limit = None if memory is None else min(memory, 1 << 62)
    return lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=limit), lzma.LZMAError


def _skip_padding(read: Callable[[int], bytes], kind: str, data: bytes) -> bytes:
    """Pass over the zeros that gzip and xz allow after a stream."""
    if kind == "bz2":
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
    if kind == "bz2":
        return _resembles(data, b"BZh") or BZ2_BLOCK in data or BZ2_END in data
    return _resembles(data, _GZ_MAGIC if kind == "gz" else _XZ_MAGIC)


def _resembles(data: bytes, magic: bytes) -> bool:
    """Whether ``data`` begins with the magic, or a part of it, with at most a third wrong."""
    wrong = sum(got != wanted for got, wanted in zip(data, magic, strict=False))
    return wrong <= min(len(data), len(magic)) // 3
