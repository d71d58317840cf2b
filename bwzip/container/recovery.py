"""Writes the intact blocks of a damaged file as a sound one, with a gap for each lost range."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field

from bwzip.container import frames
from bwzip.container.blocks import Block, BlockCoder, gap_block
from bwzip.container.intact_frames import Frame, Stream, find_streams
from bwzip.container.source import ByteSource
from bwzip.container.writer import FrameWriter
from bwzip.errors import BWZError
from bwzip.machine import check_memory, choose_threads
from bwzip.threads import ordered_map

# A block's header can claim any offset, and the gap before it would have to be written. A loss that
# needs more gap frames than this is treated as one of unknown size.
_MAX_GAP_FRAMES = 1 << 16


@dataclass
class Loss:
    """Lost text, placed in the output. Its size, or the LFs in it, may be beyond telling."""

    offset: int
    lines_before: int
    size: int | None
    newlines: int | None
    ends_mid_line: bool = True

    def __str__(self) -> str:
        first = self.lines_before + 1
        if self.size is None:
            return f"an unknown amount of text may be lost at byte {self.offset}, line {first}"
        last = "" if self.newlines is None else first + self.newlines - (not self.ends_mid_line)
        return f"lost bytes {self.offset}:{self.offset + self.size}, lines {first}:{last}"


@dataclass
class Report:
    """What was saved and what was not. The totals are the output's, gaps included."""

    blocks: int = 0
    saved_size: int = 0
    text_size: int = 0
    newlines: int = 0
    losses: list[Loss] = field(default_factory=list)

    def save(self, text_size: int, newlines: int) -> None:
        self.blocks += 1
        self.saved_size += text_size
        self.pass_over(text_size, newlines)

    def pass_over(self, text_size: int, newlines: int) -> None:
        self.text_size += text_size
        self.newlines += newlines

    def lose(self, size: int | None, newlines: int | None, ends_mid_line: bool = True) -> None:
        """Note a loss at the end of the output so far, as one range with any that it adjoins."""
        last = self.losses[-1] if self.losses else None
        if last and last.size is None and size is None and last.offset == self.text_size:
            return
        if last and last.size and size and last.offset + last.size == self.text_size:
            last.size += size
            known = last.newlines is not None and newlines is not None
            last.newlines = (last.newlines or 0) + (newlines or 0) if known else None
            last.ends_mid_line = ends_mid_line
        else:
            self.losses.append(Loss(self.text_size, self.newlines, size, newlines, ends_mid_line))

    @property
    def at_unknown_loss(self) -> bool:
        """Whether text that came next would be spliced onto a line that it does not belong to."""
        last = self.losses[-1] if self.losses else None
        return last is not None and last.size is None and 0 < last.offset == self.text_size


def recover(
    source: ByteSource,
    write: Callable[[bytes], object],
    threads: int | None = None,
    memory: int | None = None,
    progress: Callable[[float], object] = lambda _share: None,
) -> Report:
    """``progress`` gets the share of the work that is done. Raises if no stream can be found."""
    streams = find_streams(source, lambda position: progress(position / source.size / 2))
    if not streams:
        raise BWZError("no part of a bwzip file was found in it")
    copier = _Copier(
        source, write, threads, memory, lambda at: progress(0.5 + at / source.size / 2)
    )
    stop: int | None = 0
    for stream in streams:
        # Where bytes are unaccounted for, or missing, whole streams may have been.
        if stop is not None and stream.start is not None and max(stream.start, 0) != stop:
            copier.report.lose(None, None)
        copier.copy(stream, is_last=stream is streams[-1])
        stop = stream.stop
    if stop is not None and stop != source.size:
        copier.report.lose(None, None)
    return copier.report


class _Copier:
    def __init__(
        self,
        source: ByteSource,
        write: Callable[[bytes], object],
        threads: int | None,
        memory: int | None,
        progress: Callable[[int], object],
    ) -> None:
        self.report = Report()
        self._source = source
        self._write = write
        self._threads = threads
        self._memory = memory
        self._progress = progress
        self._coder = BlockCoder()
        self._gap_frames_left = _MAX_GAP_FRAMES + source.size // frames.ENTRY_SIZE

    def copy(self, stream: Stream, is_last: bool) -> None:
        """Each stream stays one of its own, since an archive's offsets count within it."""
        all_facts = [frame.envelope.facts for frame in stream.frames]
        largest = max((facts.text_size for facts in all_facts), default=0)
        check_memory(largest, self._memory)
        fallback = 1 if largest else frames.MAX_BLOCK_SIZE
        self._block_size = max(largest, stream.header.block_size if stream.header else fallback)
        has_catalogue = any(facts.kind == frames.CATALOGUE for facts in all_facts)
        is_archive = stream.header.archive if stream.header else has_catalogue
        self._writer = FrameWriter(self._write, frames.Header(self._block_size, is_archive))
        self._owed: list[tuple[int, int]] = []

        offset = lines = 0
        threads = choose_threads(self._threads, max(largest, 1), self._memory)
        with closing(ordered_map(self._load, stream.frames, threads)) as blocks:
            for frame, block in zip(stream.frames, blocks, strict=True):
                place, facts = frame.envelope, frame.envelope.facts
                self._lose(place.text_offset - offset, place.first_line - lines)
                if block is None:
                    self._lose(facts.text_size, facts.newlines, facts.flags & frames.ENDS_MID_LINE)
                else:
                    self._keep(block)
                offset, lines = (
                    place.text_offset + facts.text_size,
                    place.first_line + facts.newlines,
                )
                self._progress(max(0, min(frame.stop, self._source.size)))
        if stream.end:
            self._lose(stream.end.text_size - offset, None)
        elif not stream.complete:
            self.report.lose(None, None)
        # A file that was cut short ends with its last good block: no later offset needs the filler.
        if stream.end or stream.complete or not is_last:
            self._write_gaps()
        self._writer.finish()

    def _load(self, frame: Frame) -> Block | None:
        if not frame.intact:
            return None
        facts = frame.envelope.facts
        block = Block(facts, self._source.read(frame.body_offset, facts.body_size))
        try:
            self._coder.decode(block, audit=facts.kind != frames.GAP)
        except BWZError:
            return None
        return block

    def _keep(self, block: Block) -> None:
        facts = block.facts
        if facts.kind == frames.GAP:  # from an earlier recovery
            self._lose(facts.text_size, facts.newlines, facts.flags & frames.ENDS_MID_LINE)
            return
        if facts.text_size:
            self._mark_unknown_loss()
            self.report.save(facts.text_size, facts.newlines)
        self._write_gaps()
        self._writer.add(block)

    def _lose(self, size: int, newlines: int | None, ends_mid_line: int = True) -> None:
        if size <= 0:
            return
        count = -(-size // self._block_size)
        if count > self._gap_frames_left or not 0 <= (newlines or 0) <= size:
            self.report.lose(None, None)
            return
        self._gap_frames_left -= count
        self.report.lose(size, newlines, bool(ends_mid_line) or not newlines)
        self._owe(size, 1 if newlines is None else newlines)

    def _mark_unknown_loss(self) -> None:
        if self.report.at_unknown_loss:
            self._owe(1, 1)

    def _owe(self, size: int, newlines: int) -> None:
        self._owed.append((size, newlines))
        self.report.pass_over(size, newlines)

    def _write_gaps(self) -> None:
        for size, newlines in self._owed:
            while size:
                part = min(size, self._block_size)
                size -= part
                part_newlines = max(newlines - size, 0)  # The LFs go at the end of the range.
                newlines -= part_newlines
                self._writer.add(gap_block(part, part_newlines))
        self._owed.clear()
