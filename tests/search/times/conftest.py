import time

import pytest

from bwzip.container import blocks, time_notes


@pytest.fixture(autouse=True)
def zone(monkeypatch):
    """Notes even the smallest stream. The local zone is UTC until the test calls this."""
    monkeypatch.setattr(blocks, "_LEAST_NOTED_BLOCK", 0)
    monkeypatch.setattr(time_notes, "LEAST_NOTED_SIZE", 0)
    with monkeypatch.context() as patch:

        def choose(name):
            patch.setenv("TZ", name)
            time.tzset()

        choose("UTC")
        yield choose
    time.tzset()
