"""Makes the tests independent of the way in which pytest was started."""

import signal

import pytest


@pytest.fixture(autouse=True, scope="session")
def signals_reach_children():
    """Undoes what `nohup` and a shell's `&` do, since a child inherits an ignored signal.

    A handler is not inherited, so one that does nothing keeps this process safe from a hang-up.
    """
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    for number in signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
