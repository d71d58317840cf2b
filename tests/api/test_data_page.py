"""Runs each recipe of docs/data.md as a program, and checks what it prints and writes."""

import re
import subprocess
import sys
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

import pytest

import bwzip
from tests.cli.support import ENVIRONMENT

PAGE = (Path(__file__).parents[2] / "docs" / "data.md").read_text()
RECIPES = dict(re.findall(r"^##+ ([^\n]*)\n(?:(?!^#).)*?```python\n(.*?)```", PAGE, re.M | re.S))

CITIES = ["Oslo", "Oslo", "Oslo", "Lyon", "Lyon", "Łódź"]
ROWS = [(number, CITIES[number % 6], number * 7 % 100) for number in range(6000)]


def as_csv(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows]).encode()


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = as_csv(["id", "city", "amount"], ROWS)
    Path("table.csv.bwz").write_bytes(bwzip.compress(text, block_size=1 << 13))

    def run_recipe(heading, ending=""):
        for library in re.findall(r"^(?:import|from) (\w+)", RECIPES[heading], re.M):
            if not find_spec(library):
                pytest.skip(f"needs {library}")
        Path("recipe.py").write_text(RECIPES[heading] + ending)
        command, environment = [sys.executable, "recipe.py"], {**ENVIRONMENT, "PYTHONUTF8": "1"}
        done = subprocess.run(command, env=environment, capture_output=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout.decode()

    return run_recipe


def written(name):
    return bwzip.decompress(Path(name).read_bytes()).replace(b'"', b"")


def test_every_recipe_is_run_here():
    assert len(RECIPES) == PAGE.count("```python") == 6


def test_lines_by_number(run):
    last = "5999,Łódź,93".encode()
    assert run("Lines by number") == f"6001\n[b'999,Lyon,93', b'1000,Lyon,0']\n[{last}]\n"


def test_shards(run):
    assert run("Shards") == "[('Oslo', 3000), ('Lyon', 2000), ('Łódź', 1000)]\n"


def test_polars(run):
    assert run("polars") == f"{sum(row[2] for row in ROWS)} ['id', 'city', 'amount']\n"
    large = [row for row in ROWS if row[2] > 90]
    assert written("large.csv.bwz") == as_csv(["id", "city", "amount"], large)


def test_pyarrow(run):
    # One of pyarrow's own threads may still ask for the GIL while Python shuts down, which crashes.
    leave_at_once = "import os, sys; sys.stdout.flush(); os._exit(0)"
    assert run("pyarrow", leave_at_once) == "6000\n"
    assert written("cities.csv.bwz") == as_csv(["city"], [row[1:2] for row in ROWS])


def test_duckdb(run):
    run("DuckDB")
    totals = Counter()
    for _, city, amount in ROWS:
        totals[city] += amount
    assert written("totals.csv.bwz") == as_csv(["city", "sum(amount)"], sorted(totals.items()))


def test_the_trap(run):
    assert "past the compressor" in run("The trap of `fileno()`")
