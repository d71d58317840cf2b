"""The saved form of an index, as docs/format-index.md defines it.

A file holds what defines the index, the last column and the sampled rows, and not the structures
that are built from them. So it is small, it can be checked, and the structures are free to change.
"""

import os
import struct
import zlib
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from bwzip.errors import BWZError
from bwzip.files.replace import publish
from bwzip.index.checks import MAX_LENGTH, MAX_SAMPLE_RATE, UNSAMPLED
from bwzip.kernels import _index

Path: TypeAlias = str | os.PathLike[str]

MAGIC = b"\x89BWZI\r\n\x1a"
VERSION = 1
DYNAMIC = 0x8000
"""The kind of a dynamic index. The static kinds count from 0."""

_HEADER = struct.Struct("<8sHHIQQ")  # magic, version, kind, sample rate, next key, text count
_TEXT = np.dtype([("key", "<u8"), ("length", "<u8")])
_ROW = np.dtype("<u4")
_CHECKSUM = struct.Struct("<I")


@dataclass(frozen=True)
class Contents:
    kind: int
    rate: int
    next_key: int
    lengths: dict[int, int]  # by ascending key
    rows: bytes  # these two as in kernels/_index.pyi
    column: bytes


def damaged(cause: str) -> BWZError:
    return BWZError(f"the saved index is damaged: {cause}")


def write(path: Path, contents: Contents) -> None:
    with publish(path, overwrite=True) as file:
        file.write(encode(contents))


def read(path: Path) -> Contents:
    with open(path, "rb") as file:
        start = file.read(len(MAGIC))
        return decode(start + file.read() if start == MAGIC else start)


def encode(contents: Contents) -> bytes:
    rate = 0 if contents.rate == UNSAMPLED else contents.rate
    texts = np.array(list(contents.lengths.items()), _TEXT)
    deflater = zlib.compressobj(strategy=zlib.Z_RLE)  # a last column has runs, but few repeats
    parts = (
        _HEADER.pack(MAGIC, VERSION, contents.kind, rate, contents.next_key, len(texts)),
        texts.tobytes(),
        np.frombuffer(contents.rows, np.uint32).astype(_ROW).tobytes(),
        deflater.compress(contents.column),
        deflater.flush(),
    )
    body = b"".join(parts)
    return body + _CHECKSUM.pack(zlib.crc32(body))


def decode(data: bytes) -> Contents:
    """Accepts nothing but the index of some collection, so the kernels can trust what it gives."""
    body = _checked_body(data)
    _, _, kind, rate, next_key, text_count = _HEADER.unpack_from(body)
    if rate > MAX_SAMPLE_RATE:
        raise damaged("its sample rate is out of range")
    rate = rate or UNSAMPLED

    table, rest = _cut(body[_HEADER.size :], text_count * _TEXT.itemsize)
    lengths: dict[int, int] = dict(np.frombuffer(table, _TEXT).tolist())
    if len(lengths) != text_count or list(lengths) != sorted(k for k in lengths if k < next_key):
        raise damaged("its keys are out of order")
    total = sum(lengths.values())
    if total + text_count - 1 > MAX_LENGTH:
        raise damaged("its texts are too long")

    sample_count = sum(-(-length // rate) + 1 for length in lengths.values())
    stored_rows, rest = _cut(rest, sample_count * _ROW.itemsize)
    rows = np.frombuffer(stored_rows, _ROW).astype(np.uint32).tobytes()
    column = _inflate(rest, total)
    if not _index.is_sound(column, rows, rate, np.fromiter(lengths.values(), np.uint32).tobytes()):
        raise damaged("its samples do not fit its text")
    return Contents(kind, rate, next_key, lengths, rows, column)


def _checked_body(data: bytes) -> memoryview:
    if not data.startswith(MAGIC):
        raise BWZError("not a saved bwzip index")
    _cut(memoryview(data), _HEADER.size + _CHECKSUM.size)
    body, checksum = _cut(memoryview(data), len(data) - _CHECKSUM.size)
    if _CHECKSUM.unpack(checksum)[0] != zlib.crc32(body):
        raise damaged("its checksum is wrong")
    if (version := _HEADER.unpack_from(body)[1]) != VERSION:
        raise BWZError(f"index format {version} needs a newer version of bwzip")
    return body


def _cut(data: memoryview, size: int) -> tuple[memoryview, memoryview]:
    if size > len(data):
        raise damaged("it is cut short")
    return data[:size], data[size:]


def _inflate(data: memoryview, size: int) -> bytes:
    inflater = zlib.decompressobj()
    try:
        column = inflater.decompress(data, size + 1)
    except zlib.error:
        raise damaged("its last column cannot be decoded") from None
    if len(column) != size or not inflater.eof or inflater.unused_data:
        raise damaged("its last column has the wrong length")
    return column
