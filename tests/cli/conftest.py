import os
import tempfile
from collections import namedtuple

import pytest

from bwzip.cli.main import run

Result = namedtuple("Result", "status out err")


@pytest.fixture
def cli(tmp_path, monkeypatch, capfdbinary):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*words, stdin=b""):
        saved = os.dup(0)
        with tempfile.TemporaryFile() as file:
            file.write(stdin)
            file.seek(0)
            os.dup2(file.fileno(), 0)
        try:
            status = run([str(word) for word in words])
        finally:
            os.dup2(saved, 0)
            os.close(saved)
        out, err = capfdbinary.readouterr()
        return Result(status, out, err.decode())

    return call
