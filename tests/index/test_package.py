"""The examples in the manual, and the package without its extension."""

import doctest
import subprocess
import sys
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[2] / "docs" / "index.md"

WITHOUT_EXTENSION = """
import sys
from bwzip.cli.main import run

sys.modules["bwzip.kernels._index"] = None
sys.exit(run(sys.argv[1:]))
"""


def test_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted


@pytest.mark.parametrize(("words", "status"), [(["show", "a"], 1), (["search", "a", "b"], 2)])
def test_without_the_extension(words, status):
    command = [sys.executable, "-c", WITHOUT_EXTENSION, "bwt", *words]
    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (status, 1)
    assert "install a C compiler" in result.stderr
