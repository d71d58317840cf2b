"""Compresses a live pipe so that what has arrived can soon be searched."""

from __future__ import annotations

import time
from collections.abc import Callable
from io import BufferedIOBase

from bwzip.container.writer import StreamWriter
from bwzip.files.local import wait_for

_READ_SIZE = 1 << 20
# A line that is longer goes out in parts.
_LONGEST_HELD_LINE = 16 << 20


def pack_live(file: BufferedIOBase, new_stream: Callable[[], StreamWriter], seconds: float) -> None:
    """End a stream whenever a whole line has waited so long. So does an interrupt."""
    writer: StreamWriter | None = None
    unended, due, has_written = bytearray(), 0.0, False
    try:
        while True:
            if writer and not (
                (left := due - time.monotonic()) > 0 and wait_for(file.fileno(), seconds=left)
            ):
                ending, writer, has_written = writer, None, True
                ending.finish()
            if not (portion := file.read1(_READ_SIZE)):
                break
            unended += portion
            if b"\n" in portion or len(unended) > _LONGEST_HELD_LINE:
                if writer is None:
                    writer, due = new_stream(), time.monotonic() + seconds
                cut = unended.rfind(b"\n") + 1 or len(unended)
                lines, unended = unended[:cut], unended[cut:]
                busy, writer = writer, None  # One that was broken off must not pass for whole.
                busy.write(lines)
                writer = busy
    except KeyboardInterrupt:
        if writer:
            writer.finish()
        raise
    if writer or unended or not has_written:
        with writer or new_stream() as last:
            last.write(unended)
