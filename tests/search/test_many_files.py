"""A crowd of small files is searched in several processes, with the results of GNU grep."""

import json
import os
import random
import subprocess
import sys
from collections import Counter

import pytest

import bwzip
from bwzip.cli.processes import done_ahead
from tests.search.helpers import gnu_grep, needs_gnu_grep

DAMAGED = "040"


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Two folders with the same names and texts. In the first, most files are compressed."""
    packed, plain = tmp_path_factory.mktemp("packed"), tmp_path_factory.mktemp("plain")
    rng = random.Random(1)
    for number in range(120):
        text = b"".join(b"line %d\n" % rng.randrange(3000) for _ in range(40))
        # One prints more than is held for a file, and one is too large to be handed over.
        text = {
            49: b"line 7" + b"." * (5 << 20) + b"\n",
            51: b"line 7\n" + b"other\n" * 800_000,
        }.get(number, text)
        data = bwzip.compress(text, threads=1) if number % 3 else text
        if (name := f"{number:03}") == DAMAGED:  # Only its end is lost, so no line is.
            text, data = text + b"line 7\n", bwzip.compress(text + b"line 7\n")[:-9]
        (packed / name).write_bytes(data)
        (plain / name).write_bytes(text)
    return packed, plain


def grep(folder, *words):
    """In a process of its own, since one that has threads does not fork."""
    command = [sys.executable, "-m", "bwzip", "grep", "--threads=3", *words, *names_in(folder)]
    environment = os.environ | {"PYTHONPATH": os.path.dirname(os.path.dirname(bwzip.__file__))}
    return subprocess.run(command, capture_output=True, cwd=folder, env=environment)


def names_in(folder):
    return sorted(os.listdir(folder))


@needs_gnu_grep
@pytest.mark.parametrize("flags", ["-n", "-c", "-l", "-L", "-C1"])
def test_the_lines_of_gnu_grep(folders, flags):
    packed, plain = folders
    done = grep(packed, flags, "line 7")
    _, right = gnu_grep(flags, "line 7", *names_in(plain), cwd=plain)
    assert right and done.stdout == right
    assert done.returncode == 2
    assert [line.split(b": ")[1] for line in done.stderr.splitlines()] == [DAMAGED.encode()]


def test_the_first_hit_ends_a_quiet_search(folders):
    done = grep(folders[0], "-q", "line 7")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_the_children_s_tables_and_totals_are_added_up(folders):
    packed, plain = folders
    lines = [line for path in plain.iterdir() for line in path.read_bytes().splitlines()]
    right = Counter(line[:7].decode() for line in lines if line[:7] in (b"line 70", b"line 71"))
    done = grep(packed, "--top=0", "--json", "--stats", "line 7[01]")
    assert {
        row["match"]: row["count"] for row in map(json.loads, done.stdout.splitlines())
    } == right
    blocks = done.stderr.splitlines()[-1].replace(b";", b"").split()[2:8:2]
    assert sum(map(int, blocks)) == 80  # Each compressed file has one block.


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_caller_gets_the_items_of_a_child_that_dies():
    outcomes = done_ahead(lambda item: os._exit(1) if item == 4 else item, range(9), 3)
    assert list(outcomes) == [None, 1, 2, None, None, 5, None, None, 8]
