import time

import pytest

from bwzip.container import blocks, time_notes
from tests.cli.conftest import cli
from tests.cluster.conftest import client
from tests.search.conftest import pipe, use_locale
from tests.servers import loopback_only, running_web_server, web

__all__ = ["cli", "client", "loopback_only", "pipe", "running_web_server", "use_locale", "web"]


@pytest.fixture(autouse=True)
def notes_for_tiny_blocks_in_utc(monkeypatch):
    monkeypatch.setattr(blocks, "_LEAST_NOTED_BLOCK", 0)
    monkeypatch.setattr(time_notes, "LEAST_NOTED_SIZE", 0)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        time.tzset()
        yield
    time.tzset()
