"""Writes a stream in one forward pass."""

from __future__ import annotations

from bwzip.container import frames
from bwzip.container.blocks import LEAST_FOR_THREADS, Block, BlockCoder, skippable_block
from bwzip.container.cuts import Cutter
from bwzip.container.settings import Settings
from bwzip.container.time_notes import pack_notes
from bwzip.machine import check_memory, choose_threads
from bwzip.threads import MoreWork, OrderedPool

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from bwzip.container.source import Bytes, Readable


class FrameWriter:
    """Puts finished blocks in their envelopes. `write` must take every byte that it is given."""

    def __init__(self, write: Callable[[bytes], object], header: frames.Header) -> None:
        self._write = write
        self._header = header
        self._directory = bytearray(frames.DIRECTORY_MAGIC)
        self._time_notes: list[bytes] = []
        self.totals = frames.StreamTotals()

    def add(self, block: Block) -> None:
        block.facts.check(self._header.block_size)
        self._write(self._opening() + self.totals.add(block.facts).pack())
        self._write(block.body)
        self._directory += block.facts.pack()
        if block.time_note:
            self._time_notes.append(block.time_note)

    def finish(self) -> None:
        if self._time_notes and (body := pack_notes(self._time_notes)):
            self.add(skippable_block(frames.TIMES, body))
        self._write(self._opening() + self._directory + self.totals.end().pack())

    def _opening(self) -> bytes:
        return b"" if self.totals.frames else self._header.pack()


class StreamWriter:
    """Cuts text into blocks, codes them on threads and writes them in order.

    `write` is called from the caller's thread only. `progress(text bytes, written bytes)` gets
    the totals after each block. As a context manager it finishes the stream, or, after an
    exception, leaves it without an end marker so that no reader takes it for whole.
    """

    def __init__(
        self,
        write: Callable[[bytes], object],
        settings: Settings,
        threads: int | None = None,
        memory: int | None = None,
        *,
        archive: bool = False,
        progress: Callable[[int, int], object] | None = None,
    ) -> None:
        check_memory(settings.block_size, memory)
        self._settings = settings
        self._memory = memory
        self._frames = FrameWriter(write, frames.Header(settings.block_size, archive))
        self._cutter = Cutter(settings.block_size)
        # Helpers take no memory of their own, so a tight limit does not hold them back.
        self._coder = BlockCoder(choose_threads(threads, 1))
        threads = choose_threads(threads, settings.block_size, memory)
        # Making an archive's tar keeps the caller busy, so waiting blocks would only take memory.
        self._pool = OrderedPool(threads, threads if archive else None)
        self._progress = progress

    @property
    def totals(self) -> frames.StreamTotals:
        """The totals of the frames written so far."""
        return self._frames.totals

    def write(self, data: Bytes) -> None:
        rest = byte_view(data)
        while rest:
            rest = rest[self._cutter.add(rest) :]
            self._cut_when_ready()

    def copy_from(self, file: Readable) -> None:
        """Add all that is left in `file`, without copying it on the way."""
        while self._cutter.read_from(file):
            self._cut_when_ready()

    def end_block(self) -> None:
        """End the current block here, however short it is."""
        text = self._cutter.rest()
        if text and len(text) < LEAST_FOR_THREADS and not self._pool:
            self._write(self._coder.encode(text, self._settings))
        elif text:
            self._submit(_encode, self._coder, text, self._settings)

    def add_block(self, block: Block) -> None:
        """End the current block, and put a finished one after it."""
        self.end_block()
        self._submit(lambda: (block, None))

    def flush(self) -> None:
        """Write out all the text so far."""
        # Hurrying takes one more workspace for a while, so it is for a short block only.
        short = 0 < self._cutter.filled <= self._settings.block_size // 2
        self.end_block()
        if short and self._memory is None:
            self._pool.hurry_last()
        while self._pool:
            self._write_oldest()

    def finish(self) -> None:
        try:
            self.flush()
            self._frames.finish()
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Stop the threads and free the memory, writing nothing more."""
        self._pool.close()
        self._cutter.rest()
        self._coder = BlockCoder()

    def __enter__(self) -> StreamWriter:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.finish()
        else:
            self.abandon()

    def _cut_when_ready(self) -> None:
        if self._cutter.ready:
            self._submit(_encode, self._coder, self._cutter.cut(), self._settings)

    def _submit(self, make_block: Callable[..., object], *arguments: object) -> None:
        """The job's result is a block, and the text that it was made from or None."""
        self._pool.submit(make_block, *arguments)
        while self._pool.full or self._pool.ready:
            self._write_oldest()

    def _write_oldest(self) -> None:
        block, text = self._pool.take()
        # A job may start afresh after a fork, so its text is needed until it has been taken.
        if text is not None:
            self._cutter.recycle(text)
        self._write(block)

    def _write(self, block: Block) -> None:
        self._frames.add(block)
        if self._progress:
            self._progress(self.totals.text_size, self.totals.position)


def _encode(coder: BlockCoder, text: memoryview, settings: Settings) -> MoreWork:
    finish = coder.sort(text, settings)
    return MoreWork(lambda: (finish(), text))


def byte_view(data: Bytes) -> memoryview:
    """Any buffer as a flat run of bytes."""
    view = memoryview(data)
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
