import pytest

import bwzip
from bwzip.files.remote import failures
from tests.cli.conftest import cli
from tests.servers import loopback_only, running_web_server, s3, web
from tests.texts import prose

__all__ = ["cli", "loopback_only", "running_web_server", "s3", "web"]


@pytest.fixture(autouse=True)
def no_pauses(loopback_only, monkeypatch):
    monkeypatch.setattr(failures, "PAUSES", (0,) * len(failures.PAUSES))


@pytest.fixture(params=["web", "s3"])
def store(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="package")
def text():
    return prose(150_000) + b"a needle_in_the_text\n" + prose(150_000, seed=1)


@pytest.fixture(scope="package")
def packed(text):
    return bwzip.compress(text, block_size=100_000)
