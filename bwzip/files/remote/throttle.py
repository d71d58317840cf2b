"""Slows the requests to a server that says it gets too many."""

import random
import threading
import time
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakValueDictionary

from bwzip.files.remote import failures
from bwzip.files.remote.failures import Failure

Result = TypeVar("Result")

# A server that asks for a longer wait is given up on at once.
LONGEST_WAIT = 120

# So many waits in a row, with no request served between them, and the server is given up on.
_MOST_WAITS = 5


class Overloaded(Failure):
    """`wait` is the seconds that the server asked for, if it did."""

    def __init__(self, message: str, wait: float | None) -> None:
        super().__init__(message)
        self.wait = wait


class Throttle:
    """A refusal halves the requests in flight and holds them all back. Successes win room back."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._room = float("inf")
        self._in_flight = 0
        self._resume_at = 0.0
        self._waits_in_a_row = 0
        # Requests that set out together are refused together, which counts as one refusal.
        self._round = 0

    def run(self, request: Callable[[], Result]) -> Result:
        while True:
            started_in = self._enter()
            try:
                result = request()
            except Overloaded as refusal:
                self._back_off(refusal, started_in)
            else:
                self._note_success()
                return result
            finally:
                self._leave()

    def _enter(self) -> int:
        with self._changed:
            while True:
                pause = self._resume_at - time.monotonic()
                if pause <= 0 and self._in_flight + 1 <= self._room:
                    self._in_flight += 1
                    return self._round
                self._changed.wait(pause if pause > 0 else None)

    def _leave(self) -> None:
        with self._changed:
            self._in_flight -= 1
            self._changed.notify_all()

    def _note_success(self) -> None:
        with self._changed:
            self._waits_in_a_row = 0
            # Slowly, as finding the server's limit again costs everybody a wait.
            self._room += 1 / (16 * self._room)

    def _back_off(self, refusal: Overloaded, started_in: int) -> None:
        asked = refusal.wait or 0
        if asked > LONGEST_WAIT:
            raise Failure(f"{refusal}, and asks for a wait of {asked:.0f} s")
        with self._changed:
            if self._waits_in_a_row >= _MOST_WAITS:
                raise refusal
            wait = asked
            if started_in == self._round:
                wait = asked or failures.PAUSES[0] * 3**self._waits_in_a_row
                self._round += 1
                self._waits_in_a_row += 1
                self._room = max(min(self._room, self._in_flight) / 2, 1)
            resume_at = time.monotonic() + wait * random.uniform(1, failures.JITTER)
            self._resume_at = max(self._resume_at, resume_at)


_throttles: WeakValueDictionary[str, Throttle] = WeakValueDictionary()
_turn = threading.Lock()


def throttle_for(server: str) -> Throttle:
    """All the files that are open on one server share one."""
    with _turn:
        return _throttles.setdefault(server, Throttle())
