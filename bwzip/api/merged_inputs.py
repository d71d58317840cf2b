"""Opens the inputs of a merge, each no sooner than it must.

A first pass looks at every target. One whose note tells when it starts is closed again until that
time. So is a long one without a note, once its first selected line is known. A short one is stored
whole, as are the members of a container, which can only be read in their order. A pipe stays open.
"""

from __future__ import annotations

import stat

from bwzip.files import sources
from bwzip.inputs.opening import haystacks
from bwzip.kernels.stamps import UNIT
from bwzip.search.closing import closing
from bwzip.search.haystacks import Fault
from bwzip.search.merge.batches import batches_of, separator_of
from bwzip.search.merge.queue import Queue
from bwzip.search.times.clock import FAR
from bwzip.search.times.noted import NotNotedError, timeline_by_notes
from bwzip.search.times.options import Times

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence

    from bwzip.inputs.descent import Descent, Target
    from bwzip.search.haystacks import Haystack
    from bwzip.search.merge.batches import Batch, Batches, Listener
    from bwzip.search.request import Request
    from bwzip.search.sinks.base import Sink

    # What one look at a target shows: a time before which it has nothing, or else all its batches.
    # None says that it is no small, single text.
    Glance = int | list[Batch] | None
    Look = Callable[[Target, Descent, Listener], Glance]

    # Gives each target's glance from another process, or None if the caller must look itself.
    Ahead = Callable[[Look, Sequence[Target]], Generator[Glance, None, None]]

# An input that prints no more than this is stored, as that is cheaper than reading it again.
SHORT_OUTPUT = 2 << 20


def _nothing_ahead(look: Look, targets: Sequence[Target]) -> Generator[Glance, None, None]:
    return (None for _ in targets)


class Merging:
    """The `sink` prints the lines. The request's limits apply to the merged lines too."""

    def __init__(self, request: Request, descent: Descent, sink: Sink, listener: Listener) -> None:
        self._most, self._last = request.most, request.last
        # The last few of the first few merged lines need not be the last few of any input.
        has_both = request.most is not None and request.last
        self._request = request.replace(last=None) if has_both else request
        self._times = request.times or Times()
        self._descent = descent
        self._sink = sink
        self._listener = listener
        self._waiting: list[tuple[int, int, Target]] = []
        self._searched_ahead = _nothing_ahead(self._glance, ())

    def text(
        self, targets: Sequence[Target], ahead: Ahead = _nothing_ahead
    ) -> Generator[bytes, None, None]:
        queue = Queue(separator_of(self._sink), len(targets))
        try:
            with closing(ahead(self._glance, targets)) as glances:
                for target, glance in zip(targets, glances, strict=True):
                    self._add(queue, target, glance)
            # The queue starts them in just this order.
            in_turn = [target for _, _, target in sorted(self._waiting)]
            self._searched_ahead = ahead(self._short_search, in_turn)
            skip = 0
            if self._last is not None:
                total = (
                    queue.stored_units
                    if self._most is None
                    else min(queue.stored_units, self._most)
                )
                skip = max(total - self._last, 0)
            yield from queue.merged(skip, self._most)
        finally:
            queue.close()
            self._searched_ahead.close()

    def _add(self, queue: Queue, target: Target, glance: Glance) -> None:
        if glance is None and self._last is None and not _can_reopen(target) and not target.error:
            self._add_pipe(queue, target)
            return
        if glance is None and _can_reopen(target):
            held = _HeldListener(self._listener)
            glance = self._glance(target, self._descent, held)
            if isinstance(glance, list):
                held.release()
        if isinstance(glance, list):
            queue.store(glance)
        elif glance is None:
            self._store_each(queue, self._haystacks(target, self._descent))
        else:
            self._waiting.append((glance, len(self._waiting), target))
            queue.defer(glance, lambda: self._start(target, queue))

    def _add_pipe(self, queue: Queue, target: Target) -> None:
        found = self._haystacks(target, self._descent)
        first = next(found, None)

        def all_found() -> Generator[Haystack | Fault, None, None]:
            with closing(found):
                yield from [first] if first else ()
                yield from found

        if first and _is_whole(first, target, self._descent):
            start = lambda: self._batches(all_found(), self._listener)  # noqa: E731
            queue.defer(-FAR, start, may_stall=True)
        else:
            self._store_each(queue, all_found())

    def _store_each(self, queue: Queue, found: Generator[Haystack | Fault, None, None]) -> None:
        with closing(found):
            for each in found:
                if isinstance(each, Fault):
                    self._listener.fault(each)
                else:
                    queue.store(batches_of(self._request, each, self._sink, self._listener))

    def _glance(
        self, target: Target, descent: Descent, listener: Listener, by_note: bool = True
    ) -> Glance:
        may_wait = by_note and self._last is None
        batches: list[Batch] = []
        size = 0
        with closing(self._haystacks(target, descent)) as found:
            for each in found:
                if not _is_whole(each, target, descent):
                    return None
                if isinstance(each, Fault):
                    listener.fault(each)
                elif by_note and self._lacks_the_needle(each):
                    listener.done(each, found=False, is_whole=True)
                elif may_wait and (earliest := self._earliest(each)) > -FAR:
                    return earliest
                else:
                    with closing(batches_of(self._request, each, self._sink, listener)) as more:
                        for units, text, _ in more:
                            batches.append((units, text, 0))
                            if (size := size + len(units) + len(text)) > SHORT_OUTPUT:
                                return UNIT.unpack_from(batches[0][0])[0] if may_wait else None
        return batches

    def _short_search(self, target: Target, descent: Descent, listener: Listener) -> Glance:
        return self._glance(target, descent, listener, by_note=False)

    def _start(self, target: Target, queue: Queue) -> Batches:
        if isinstance(batches := next(self._searched_ahead), list):
            # Their weight lets the queue store them, if too many inputs overlap in time.
            yield from ((units, text, SHORT_OUTPUT) for units, text, _ in batches)
            return
        # Threads read ahead, so only one input at a time may have them.
        descent = self._descent if queue.is_idle else self._descent.fork()
        try:
            yield from self._batches(self._haystacks(target, descent), self._listener)
        finally:
            if descent is not self._descent:
                self._descent.reading.add(descent.reading.totals)

    def _batches(
        self, found: Generator[Haystack | Fault, None, None], listener: Listener
    ) -> Batches:
        with closing(found):
            for each in found:
                if isinstance(each, Fault):
                    listener.fault(each)
                else:
                    yield from batches_of(self._request, each, self._sink, listener)

    def _haystacks(
        self, target: Target, descent: Descent
    ) -> Generator[Haystack | Fault, None, None]:
        return haystacks(target, descent, self._request, self._sink.needs)

    def _lacks_the_needle(self, haystack: Haystack) -> bool:
        """Whether the index rules out a file of one block, which saves opening it again."""
        request = self._request
        window = haystack.window_for(request.query)
        if not window or window.text.damage or len(window.blocks) != 1 or not request.query.clauses:
            return False
        # A limit may spare the file altogether, and the others must hear of a file without hits.
        if request.most is not None or request.by_record or request.filters or request.times:
            return False
        block, clause = next(window.text.blocks()), request.query.clauses[0]
        try:
            if not block.reading.planner.worth_asking(block.facts, len(clause)):
                return False
            if any(map(block.index.find, clause)):
                return False
        except OSError:
            return False  # The search names the damage.
        finally:
            block.release()
        block.reading.skipped += 1
        return True

    def _earliest(self, haystack: Haystack) -> int:
        window = haystack.window_for(self._request.query)
        if not window or window.text.damage or not self._times.follows_notes:
            return -FAR
        timeline = timeline_by_notes(haystack, self._request.query, self._times, window)
        try:
            return max(timeline.earliest(), -FAR)
        except (OSError, NotNotedError):
            return -FAR  # The search tells what is wrong, if it matters.


class _HeldListener:
    """Holds back what a first look finds, since the target may be searched again."""

    def __init__(self, listener: Listener) -> None:
        self.findings = listener.findings
        self._listener = listener
        self._calls: list[Callable[[], None]] = []

    def fault(self, fault: Fault) -> None:
        self._calls.append(lambda: self._listener.fault(fault))

    def say(self, message: str, name: str) -> None:
        self._calls.append(lambda: self._listener.say(message, name))

    def done(self, haystack: Haystack, found: bool, is_whole: bool) -> None:
        """A haystack that has been read to its end is not searched again."""
        self.release()
        self._listener.done(haystack, found, is_whole)

    def release(self) -> None:
        while self._calls:
            self._calls.pop(0)()


def _can_reopen(target: Target) -> bool:
    if target.status is None:
        return sources.is_url(target.name)
    return stat.S_ISREG(target.status.st_mode) and target.name != "-"


def _is_whole(found: Haystack | Fault, target: Target, descent: Descent) -> bool:
    """Whether it is the target itself, and no member of it."""
    return found.name == (
        descent.stdin_name if target.name == "-" else sources.shown_name(target.name)
    )
