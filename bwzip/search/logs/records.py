"""Regroups chunks so that no record, such as a message with its stack trace, is cut in two."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from bwzip.kernels import logs as log_kernel
from bwzip.text import spans
from bwzip.text.chunks import Chunk, part_of

MAX_RECORD_SIZE = 64 << 20


class RecordTooLongError(OSError):
    pass


def whole_records(
    chunks: Iterable[Chunk], starts_of: Callable[[bytes], bytes], eol: int, encoding: str | None
) -> Iterator[Chunk]:
    """Chunks with all their `records`. `starts_of` gives the spans of the lines that start one."""
    held: list[Chunk] = []
    size = next_line = 0
    for chunk in chunks:
        starts = starts_of(chunk.text)
        records = log_kernel.cut(chunk.text, starts, eol)
        first = spans.first_start(starts) if starts else len(chunk.text)
        if held and chunk.line != next_line:  # Text was lost in between.
            yield _joined(held)
            held, size = [], 0
        next_line = chunk.line_at(len(chunk.text), eol)
        if first:
            held.append(part_of(chunk, 0, first, eol, encoding))
        if (size := size + first) > MAX_RECORD_SIZE:
            problem = f"a record is longer than {MAX_RECORD_SIZE >> 20} MiB"
            raise RecordTooLongError(f"{problem}; check --records=REGEX or --time-format")
        if not starts:
            continue
        if held:
            yield _joined(held)
        last = spans.first_start(records[-spans.SIZE :])
        held, size = [part_of(chunk, last, len(chunk.text), eol, encoding)], len(chunk.text) - last
        if first < last:
            # The first lines belong to the record before, so they are not here again.
            middle = part_of(chunk, first, last, eol, encoding)
            middle.records = log_kernel.cut(middle.text, spans.shifted(starts, first, last), eol)
            yield middle
    if held:
        yield _joined(held)


def _joined(parts: list[Chunk]) -> Chunk:
    chunk = Chunk(b"".join(part.text for part in parts), parts[0].offset, parts[0].line)
    chunk.records = spans.span(0, len(chunk.text))
    return chunk
