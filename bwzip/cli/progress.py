"""The progress bar. tqdm is slow to import, so it loads only once the work has proved long."""

from __future__ import annotations

import _thread
import os
import sys
import time
from contextlib import nullcontext, suppress

from bwzip.cli import messages
from bwzip.threads import Job

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import NoReturn

    from tqdm import tqdm

    from bwzip.cli.options import Arguments

_PATIENCE_SECONDS = 0.5
_REDRAW_SECONDS = 0.25
# The speed that is assumed until some work is done. It only sets how fast the bar starts.
_GUESSED_BYTES_PER_SECOND = 20e6
_MOST_GUESSED = 0.95
_LABEL_WIDTH = 20
_WITH_TOTAL = "{desc} {percentage:3.0f}%|{bar}| {n_fmt}B, {rate_fmt}{postfix}, {remaining} left"
_WITHOUT_TOTAL = "{desc} {n_fmt}B, {rate_fmt}{postfix}, {elapsed}"


class Progress:
    """One bar for a whole run, as a context manager. ``total`` is in bytes, if it is known.

    Unless the options decide, it shows on a terminal, and only if it is not ``intrusive``.
    Work is done a block at a time. If ``begun`` tells how far the input has been read, the bar
    moves towards that by an estimate meanwhile.
    """

    def __init__(self, arguments: Arguments, total: int | None, *, intrusive: bool = False) -> None:
        self.label = ""
        self.begun: Callable[[], int] | None = None
        self._total = total
        self._done = 0
        self._ratio: float | None = None
        self._bar: tqdm[NoReturn] | None = None
        self._drawing = _thread.RLock()
        self._running = _thread.allocate_lock()
        self._ticker: Job | None = None
        self._due = self._started = self._done_at = time.monotonic()
        self._wanted = arguments.flag("progress")
        declined = arguments.get("progress") == "" or arguments.flag("quiet") or intrusive
        if not (self._wanted or declined):
            self._wanted = _owns_terminal()
            self._due += _PATIENCE_SECONDS

    def update(self, done: int, ratio: float | None = None) -> None:
        if done != self._done:
            self._done_at = time.monotonic()
        self._done, self._ratio = done, ratio
        if self._wanted:
            self._draw()

    def advance(self, size: int) -> None:
        self.update(self._done + size)

    def __enter__(self) -> Progress:
        if self._wanted:
            messages.writers.append(self._write_above)
            self._running.acquire()
            self._ticker = Job(self._tick, ())
            _thread.start_new_thread(self._ticker.run, ())
        return self

    def __exit__(self, *_: object) -> None:
        with self._drawing, suppress(OSError):
            if self._wanted:
                self._wanted = False
                messages.writers.pop()
            if self._bar is not None:
                self._bar.close()
        if self._ticker:
            self._running.release()
            self._ticker.wait()

    def _tick(self) -> None:
        """Keep the bar alive between updates: a large block takes seconds."""
        while not self._running.acquire(timeout=_REDRAW_SECONDS):
            self._draw()

    def _draw(self) -> None:
        with self._drawing, suppress(OSError):  # The work matters more than its bar.
            if not self._wanted or time.monotonic() < self._due:
                return
            if self._bar is None:
                self._bar = self._open()
            label = messages.escape(os.path.basename(self.label))
            if len(label) > _LABEL_WIDTH:
                label = "..." + label[3 - _LABEL_WIDTH :]
            bar, done = self._bar, max(self._estimate(), self._bar.n)
            bar.set_description_str(label or "bwzip", refresh=False)
            bar.set_postfix_str(f"ratio {self._ratio:.2f}" if self._ratio else "", refresh=False)
            if bar.total and done > bar.total:  # The file has grown.
                bar.total = done
            bar.update(done - bar.n)
            self._due = time.monotonic() + _REDRAW_SECONDS / 2

    def _estimate(self) -> int:
        """It slows as it nears the end of what is in work, and never gets there by itself."""
        begun = self.begun  # Another thread resets it.
        in_work = begun() - self._done if begun else 0
        if in_work <= 0:
            return self._done
        spent = self._done_at - self._started
        speed = self._done / spent if self._done and spent else _GUESSED_BYTES_PER_SECOND
        expected = speed * (time.monotonic() - self._done_at)
        return self._done + int(_MOST_GUESSED * in_work * expected / (in_work + expected))

    def _open(self) -> tqdm[NoReturn]:
        from tqdm import tqdm

        tqdm.monitor_interval = 0
        tqdm.set_lock(_NoLock())
        bar = tqdm(
            total=self._total or None,
            bar_format=_WITH_TOTAL if self._total else _WITHOUT_TOTAL,
            unit="B",
            unit_scale=True,
            leave=False,
            dynamic_ncols=True,
            miniters=0,
            mininterval=0,
            smoothing=0,  # Blocks finish in bursts, so only the mean rate says anything.
            delay=1e-9,  # Any delay keeps it from drawing an empty bar first.
            file=sys.stderr,
        )
        bar.start_t -= time.monotonic() - self._started  # The rate counts from the work's start.
        return bar

    def _write_above(self, line: str) -> None:
        with self._drawing:
            if self._bar is not None:
                self._bar.clear()
            sys.stderr.write(line)


class _NoLock(nullcontext[None]):
    """Every call of tqdm is under our own lock. It would keep its lock after a failed draw."""

    def acquire(self) -> None:
        pass

    def release(self) -> None:
        pass


def _owns_terminal() -> bool:
    """Whether standard error is a terminal that is not in use by a shell we run behind."""
    if not os.isatty(2):
        return False
    try:
        return os.tcgetpgrp(2) == os.getpgrp()
    except OSError:  # It is not our controlling terminal, so there is no such shell.
        return True
