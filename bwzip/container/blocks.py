"""One block of text to a frame's body and back. A block knows nothing of its place."""

from __future__ import annotations

import sys

from bwzip.container import frames
from bwzip.container.frames import Facts
from bwzip.container.settings import BLOCK_SIZES, DEFAULT_LEVEL
from bwzip.errors import BWZError
from bwzip.kernels import NATIVE, codec

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeVar

    from bwzip.container.settings import Settings
    from bwzip.container.source import Bytes

    Answer = TypeVar("Answer")

_MAX_THREADS = (1 << 31) - 1  # what a C int holds
# Less text is coded in less time than it takes to hand it to a thread and back.
LEAST_FOR_THREADS = 1 << 15

_LEAST_NOTED_BLOCK = 1 << 15


class Block:
    """A frame without its envelope: it can be written into any stream as it is."""

    __slots__ = ("body", "facts", "time_note")

    def __init__(self, facts: Facts, body: bytes) -> None:
        self.facts = facts
        self.body = body
        self.time_note = b""

    def check_body(self) -> None:
        """Notice damage without decoding."""
        if codec.crc32c(self.body) != self.facts.body_crc:
            raise BWZError("damaged block: its checksum is wrong")


class BlockCoder:
    """Codes and decodes blocks on any number of threads, and reuses the kernels' memory.

    When fewer than `threads` blocks are at work, the spare threads help with them.
    """

    def __init__(self, threads: int = 1) -> None:
        self._threads = min(threads, _MAX_THREADS)
        self._idle: list[codec.Workspace] = []

    def encode(self, text: Bytes, settings: Settings) -> Block:
        return self.sort(text, settings)()

    def sort(self, text: Bytes, settings: Settings) -> Callable[[], Block]:
        """Do most of `encode`, and return the function that does the rest."""
        survey = codec.survey(text)
        workspace = self._borrow()
        first, *rivals = _choose_coders(text, settings)
        overrides = (settings.bucket_runs, settings.sample_interval)
        worth_coding = any(overrides) or codec.sort(
            text, survey[0], workspace, first, self._threads
        )

        def finish() -> Block:
            coder, body, trial = first, None, None
            for candidate in (first, *rivals) if worth_coding else ():
                trial = codec.encode(
                    text, survey[0], settings.index, workspace, *overrides, candidate, self._threads
                )
                if trial and (body is None or len(trial) <= len(body)):
                    coder, body = candidate, trial
            self._idle.append(workspace)
            block = _text_block(text, survey, body, settings.index, coder)
            # The last trial is the default coder's. Where that stores the block it takes no note,
            # and a note could outweigh what -e has saved.
            is_noted = NATIVE and trial and len(text) >= _LEAST_NOTED_BLOCK
            # A finalizer may write when imports no longer work, and a note can be done without.
            if is_noted and not sys.is_finalizing():
                from bwzip.container.time_notes import take_note

                block.time_note = take_note(text, block.facts.newlines, block.facts.text_crc)
            return block

        return finish

    def decode(self, block: Block, audit: bool = False) -> bytes:
        """The block's text. `audit` also recomputes all that only a search relies on."""
        facts = block.facts
        block.check_body()
        if facts.kind >= frames.SKIPPABLE:
            return b""
        if facts.kind == frames.GAP:
            return bytes(facts.text_size - facts.newlines) + b"\n" * facts.newlines
        if facts.kind == frames.STORED:
            text = _mask(block.body, facts.text_crc)
            if codec.crc32c(text) != facts.text_crc:
                raise BWZError("damaged block: the checksum of its text is wrong")
        else:
            workspace = self._borrow()
            text = codec.decode(
                block.body,
                facts.text_size,
                facts.text_crc,
                workspace,
                audit,
                self._threads,
                facts.coder,
            )
            self._idle.append(workspace)
        if audit and codec.survey(text)[1:] != (facts.flags, facts.newlines, facts.first_nul):
            raise BWZError("damaged block: its header does not describe its text")
        return text

    def walk(self, method: Callable[..., Answer], *arguments: object) -> Answer:
        """Call a method of an index that needs a workspace."""
        workspace = self._borrow()
        answer = method(workspace, *arguments)
        self._idle.append(workspace)
        return answer

    def release(self) -> None:
        """Free the memory that no block is using."""
        self._idle.clear()

    def _borrow(self) -> codec.Workspace:
        try:
            return self._idle.pop()
        except IndexError:
            return codec.Workspace()


def _choose_coders(text: Bytes, settings: Settings) -> list[int]:
    """The coders to try. The smallest body is kept, and of equal ones the last.

    The strong coder must learn before it gains, so it can lose on small or patternless blocks.
    It is therefore followed by the coder that the default takes, which reuses its sort.
    """
    by_lines = default_by_lines = settings.order == "lines"
    if settings.order == "auto":
        # Whoever asks for -e or for larger blocks than the default cares most about size.
        favours_search = settings.block_size <= BLOCK_SIZES[DEFAULT_LEVEL]
        by_lines = default_by_lines = codec.suits_line_order(text, favours_search)
        if settings.extreme and favours_search and default_by_lines:
            by_lines = codec.suits_line_order(text)
    default = frames.LINE_HUFFMAN if default_by_lines else frames.TEXT_HUFFMAN
    if not settings.extreme:
        return [default]
    strong = frames.LINE_STRONG if by_lines else frames.TEXT_STRONG
    # Tests that dictate the shape of a body need the coder that they asked for.
    return [strong] if settings.bucket_runs or settings.sample_interval else [strong, default]


def _text_block(
    text: Bytes, survey: tuple[int, int, int, int], body: bytes | None, indexed: bool, coder: int
) -> Block:
    text_crc, flags, newlines, first_nul = survey
    if body is None:
        kind, coder = frames.STORED, frames.NO_CODER
        body = _mask(text, text_crc)
    else:
        kind = frames.INDEXED if indexed else frames.UNINDEXED
    sizes = (len(text), newlines, first_nul, len(body))
    return Block(Facts(kind, coder, flags, *sizes, text_crc, codec.crc32c(body)), body)


def gap_block(text_size: int, newlines: int) -> Block:
    """Stands for lost text. It reads as NUL bytes and then its LFs, and holds no match."""
    flags = 0 if newlines else frames.ENDS_MID_LINE
    facts = Facts(frames.GAP, frames.NO_CODER, flags, text_size, newlines, frames.NO_NUL, 0, 0, 0)
    return Block(facts, b"")


def skippable_block(kind: int, payload: bytes) -> Block:
    sizes = (0, 0, frames.NO_NUL, len(payload))
    return Block(Facts(kind, frames.NO_CODER, 0, *sizes, 0, codec.crc32c(payload)), payload)


def _mask(data: Bytes, text_crc: int) -> bytes:
    # A stored .bwz would otherwise show its sync words to a reader that is looking for ours.
    return codec.mask(data, text_crc | 1)
