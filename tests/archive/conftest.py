import os

import pytest

from bwzip.archive.catalogue import pages
from bwzip.cli.main import run
from bwzip.container.blocks import BlockCoder


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _tiny_pages(monkeypatch):
    monkeypatch.setattr(pages, "PAGE_ENTRIES", 4)


@pytest.fixture
def command(capfdbinary):
    """Runs bwzip in this process: (status, standard output, standard error as text)."""

    def run_command(*words):
        capfdbinary.readouterr()
        status = run([os.fsdecode(word) for word in words])
        output, errors = capfdbinary.readouterr()
        return status, output, errors.decode()

    return run_command


@pytest.fixture
def coded(monkeypatch):
    """The names of the block coder's methods, as they are called."""
    calls = []

    def spy_on(name):
        method = getattr(BlockCoder, name)
        monkeypatch.setattr(BlockCoder, name, lambda *given: calls.append(name) or method(*given))

    spy_on("sort")  # the first step of coding a block, by whichever route
    spy_on("decode")
    return calls
