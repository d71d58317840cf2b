"""The progress bar. tqdm is slow to import, so it loads only once the work has proved long."""

from __future__ import annotations

import os
import sys
import time

from bwzip.cli import messages

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

    from tqdm import tqdm

    from bwzip.cli.options import Arguments

_PATIENCE_SECONDS = 0.5
_LABEL_WIDTH = 20
_WITH_TOTAL = "{desc} {percentage:3.0f}%|{bar}| {n_fmt}B, {rate_fmt}{postfix}, {remaining} left"
_WITHOUT_TOTAL = "{desc} {n_fmt}B, {rate_fmt}{postfix}, {elapsed}"


class Progress:
    """One bar for a whole run, as a context manager. ``total`` is in bytes, if it is known.

    Unless the options decide, it shows on a terminal, and only if it is not ``intrusive``.
    """

    def __init__(self, arguments: Arguments, total: int | None, *, intrusive: bool = False) -> None:
        self.label = ""
        self._total = total
        self._bar: tqdm[NoReturn] | None = None
        self._started = time.monotonic()
        self._forced = arguments.flag("progress")
        declined = arguments.get("progress") == "" or arguments.flag("quiet") or intrusive
        self._wanted = self._forced or (not declined and _owns_terminal())

    def update(self, done: int, ratio: float | None = None) -> None:
        if self._bar is None:
            waited = time.monotonic() - self._started
            if not self._wanted or (waited < _PATIENCE_SECONDS and not self._forced):
                return
            self._bar = self._open(waited)
        label = messages.escape(os.path.basename(self.label))
        if len(label) > _LABEL_WIDTH:
            label = "..." + label[3 - _LABEL_WIDTH :]
        is_first = not self._bar.desc
        self._bar.set_description_str(label or "bwzip", refresh=False)
        self._bar.set_postfix_str(f"ratio {ratio:.2f}" if ratio else "", refresh=False)
        if self._bar.total and done > self._bar.total:  # The file has grown.
            self._bar.total = done
        self._bar.update(done - self._bar.n)
        if is_first:
            self._bar.refresh()

    def _open(self, waited: float) -> tqdm[NoReturn]:
        from threading import RLock

        from tqdm import tqdm

        tqdm.monitor_interval = 0
        tqdm.set_lock(RLock())  # Its own is a semaphore for use between processes.
        bar = tqdm(
            total=self._total or None,
            bar_format=_WITH_TOTAL if self._total else _WITHOUT_TOTAL,
            unit="B",
            unit_scale=True,
            leave=False,
            dynamic_ncols=True,
            miniters=0,
            smoothing=0,  # Blocks finish in bursts, so only the mean rate says anything.
            delay=1e-9,
            file=sys.stderr,
        )
        bar.start_t -= waited  # The rate counts from the start of the work, not of the bar.
        messages.bars.append(bar.clear)
        return bar

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            messages.bars.pop()
            self._bar.close()


def _owns_terminal() -> bool:
    """Whether standard error is a terminal that is not in use by a shell we run behind."""
    if not os.isatty(2):
        return False
    try:
        return os.tcgetpgrp(2) == os.getpgrp()
    except OSError:  # It is not our controlling terminal, so there is no such shell.
        return True
