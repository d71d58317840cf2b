"""A crowd of small files is searched in several processes, with the results of one."""

import os
import random
import subprocess
import sys

import pytest

import bwzip
from bwzip.cli.processes import done_ahead


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("crowd"), random.Random(1)
    for number in range(120):
        text = b"".join(b"line %d\n" % rng.randrange(300) for _ in range(100))
        data = bwzip.compress(text, threads=1) if number % 3 else text
        (folder / f"{number:03}").write_bytes(data[:-9] if number in (40, 41) else data)
    # One prints more than is held for a file, and one is too large to be handed over.
    (folder / "051").write_bytes(bwzip.compress(b"line 7\n" * 700_000))
    (folder / "053").write_bytes(b"line 7\n" + b"other\n" * 800_000)
    return folder


@pytest.mark.parametrize("flags", ["-n", "-c", "-l", "-L", "-q", "-C1", "--json", "--stats"])
def test_the_same_as_one_thread(folder, flags):
    def grep(threads):
        command = [sys.executable, "-m", "bwzip", "grep", threads, "-r", flags, "line 7", folder]
        done = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False
        )
        return done.returncode, done.stdout

    assert grep("--threads=3") == grep("--threads=1")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_caller_gets_the_items_of_a_child_that_dies():
    outcomes = done_ahead(lambda item: os._exit(1) if item == 4 else item, range(9), 3)
    assert list(outcomes) == [None, 1, 2, None, None, 5, None, None, 8]
