"""Checks count, locate and grep -F on real files, against brute force and GNU grep."""

import argparse
import mmap
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import bwzip

GREP = [sys.executable, "-m", "bwzip", "grep"]

# Brute force in Python takes too long on more occurrences than this, so a longer string is drawn.
MOST_OCCURRENCES = 300_000


def occurrences(text: bytes | mmap.mmap, string: bytes) -> list[int] | None:
    found = [text.find(string, 0)]
    while found[-1] >= 0:
        found.append(text.find(string, found[-1] + 1))
        if len(found) > MOST_OCCURRENCES:
            return None
    return found[:-1]


def check(plain: Path, packed: Path, strings: int) -> int:
    """The number of strings on which there is a difference."""
    rng, wrong = random.Random(plain.name), 0
    with plain.open("rb") as file, bwzip.Searcher(packed) as searcher:
        text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        for number in range(strings):
            right, size = None, rng.choice([2, 5, 12, 40])
            while right is None:
                start = rng.randrange(len(text))
                string = text[start : start + size] + b"~" * (number == 0)  # likely absent.
                right, size = occurrences(text, string), 2 * size
            ours = (searcher.locate(string), searcher.count(string), _grep(GREP, string, packed))
            if ours != (right, len(right), _grep(["grep"], string, plain)):
                print(f"{plain}: wrong for {string!r}")
                wrong += 1
    return wrong


def _grep(program: list[str], string: bytes, path: Path) -> tuple[int, bytes]:
    done = subprocess.run(
        [*program, "-aUFnb", "-f", "-", path],
        input=max(string.split(b"\n"), key=len),
        stdout=subprocess.PIPE,
        env=os.environ | {"LC_ALL": "C"},
    )
    return done.returncode, done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.search_check", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--strings", type=int, default=5, help="how many to try on each file")
    parser.add_argument("--work", type=Path, help="a folder that has NAME.bwz for some of them")
    options = parser.parse_args()
    wrong = 0
    with tempfile.TemporaryDirectory() as scratch:
        for plain in options.files:
            packed = Path(options.work or scratch, f"{plain.name}.bwz")
            if not packed.exists():
                packed = Path(scratch, "packed")
                packed.write_bytes(bwzip.compress(plain.read_bytes()))
            wrong += check(plain, packed, options.strings)
    print(f"{len(options.files)} files, {options.strings} strings each: {wrong} wrong")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
