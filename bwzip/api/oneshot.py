"""Compress and decompress data that is all in memory."""

from __future__ import annotations

import io
import warnings

from bwzip.container import frames
from bwzip.container.blocks import LEAST_FOR_THREADS
from bwzip.container.reader import FrameReader
from bwzip.container.settings import DEFAULT_LEVEL, Settings
from bwzip.container.writer import StreamWriter, byte_view
from bwzip.errors import Forgiving

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.container.source import Bytes


def compress(
    data: Bytes,
    compresslevel: int = DEFAULT_LEVEL,
    *,
    block_size: int | None = None,
    index: bool = True,
    order: str = "auto",
    extreme: bool = False,
    threads: int | None = None,
) -> bytes:
    """Return `data` as one .bwz stream.

    `block_size` overrides that of the level. Without `index` the result is a little smaller,
    and a search must decode it. `order` is how blocks are sorted: "lines", "text", or "auto" to
    choose for each. `extreme` takes the strong coder, which is smaller and slower.
    The result is the same for any number of `threads`.
    """
    if threads is None and len(byte_view(data)) < LEAST_FOR_THREADS:
        threads = 1  # Asking the machine would be much of the call.
    output = io.BytesIO()
    with StreamWriter(
        output.write, Settings(compresslevel, block_size, index, order, extreme), threads
    ) as writer:
        writer.write(data)
    return output.getvalue()


def decompress(data: Bytes, *, threads: int | None = None) -> bytes:
    """Return the text of the .bwz streams in `data`.

    Damaged or foreign data raises `BWZError`. Other bytes after the last stream, and ranges that
    `bwzip recover` marked as lost, give a `RuntimeWarning`.
    """
    if not byte_view(data):
        return b""  # No streams hold no text, as in the bz2 module.
    output = io.BytesIO()
    lost = 0
    with Forgiving() as outcome:
        for facts, text in FrameReader(io.BytesIO(data)).texts(threads):
            output.write(text)
            lost += len(text) if facts.kind == frames.GAP else 0
    if outcome.fault:
        warnings.warn(f"{outcome.fault} were ignored", RuntimeWarning, stacklevel=2)
    if lost:
        warnings.warn(f"{lost} lost bytes read as filler", RuntimeWarning, stacklevel=2)
    return output.getvalue()
