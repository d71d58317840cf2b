"""Follows the times of one file's lines, and passes over the blocks that its note rules out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from bwzip.container.frames import TIMES
from bwzip.container.time_notes import TimeNote, find_notes
from bwzip.kernels import logs as log_kernel
from bwzip.text import spans
from bwzip.text.stored import StoredText

OUTSIDE, INSIDE, MIXED = range(3)


class NoTimesError(OSError):
    """The lines have no timestamps that can be read without a format."""


class Timeline:
    """Give it all the lines in order. `wanted` is from `TimeRange.wanted`."""

    def __init__(self, wanted: tuple[bytes, ...], format: bytes | None, eol: int) -> None:
        self._wanted = wanted
        self._format = format
        self._eol = eol
        self.is_inside = False  # of the last line
        self._has_text = False
        self._plain = self._doubtful = 0

    def in_range(self, text: bytes) -> bytes:
        """The spans of the lines whose time is wanted."""
        runs, first, *counts = log_kernel.in_range(text, self._format, self._eol, self._wanted)
        self._count(*counts)
        if self.is_inside:
            runs = spans.joined(text, spans.span(0, first) + runs, self._eol)
        self.is_inside = bool(runs) and spans.last_stop(runs) == len(text)
        return runs

    def stamped(self, text: bytes) -> bytes:
        runs, _, *counts = log_kernel.stamped(text, self._format, self._eol)
        self._count(*counts)
        return runs

    def check(self) -> None:
        """Call this at the end of the file."""
        if self._doubtful > self._plain:
            raise NoTimesError(
                "its dates could have the day or the month first; give --time-format"
            )
        if self._has_text and not self._plain:
            problem = (
                "no line fits the" if self._format else "has no timestamp of a known form; give"
            )
            raise NoTimesError(f"{problem} --time-format")

    def stretches(self, text: StoredText) -> Iterator[tuple[int, range, bool | None]]:
        """A verdict, its blocks, and whether the line before them is in range, if that is known."""
        verdicts = list(self._judge_blocks(text))
        for (verdict, is_inside), group in groupby(range(len(verdicts)), verdicts.__getitem__):
            numbers = list(group)
            yield verdict, range(numbers[0], numbers[-1] + 1), is_inside

    def _judge_blocks(self, text: StoredText) -> Iterator[tuple[int, bool | None]]:
        """Each block's verdict, and whether the line before it is in range, if that is known."""
        notes = (
            [None] * len(text.layout.blocks)
            if self._format
            else find_notes(
                text.layout.skippable_bodies(text.source, TIMES),
                [entry.facts for entry in text.layout.blocks],
            )
        )
        is_inside: bool | None = False
        for block, note in zip(text.blocks(), notes, strict=True):
            # A line that is cut in two may have lost its stamp, or gained a false one.
            if note is None or block.starts_mid_line or block.runs_on:
                yield MIXED, is_inside
                is_inside = None
                continue
            verdicts = self._verdicts_of(note)
            if note.first:
                verdicts.add(MIXED if is_inside is None else INSIDE if is_inside else OUTSIDE)
            verdict = verdicts.pop() if len(verdicts) == 1 else MIXED
            if verdict != MIXED:
                self._count(note.plain, note.doubtful)
            yield verdict, is_inside
            if note.first < block.facts.text_size:
                kind, micros = note.last
                is_inside = self._judge(kind % len(self._wanted), micros, micros) == INSIDE

    def _verdicts_of(self, note: TimeNote) -> set[int]:
        return {
            self._judge(kind, *ends)
            for kind, ends in enumerate(note.extremes)
            if ends[0] <= ends[1]
        }

    def _judge(self, kind: int, least: int, greatest: int) -> int:
        for start, stop in spans.unpack(self._wanted[kind]):
            if start <= greatest and least < stop:
                return INSIDE if start <= least and greatest < stop else MIXED
        return OUTSIDE

    def _count(self, plain: int, doubtful: int) -> None:
        self._has_text = True
        self._plain += plain
        self._doubtful += doubtful
