"""Times tiny calls, many small files and a .bz2 file beside their peers."""

import argparse
import bz2
import timeit
from functools import partial
from pathlib import Path

import bwzip
from bench import timing
from bench.timing import BWZIP

_CALLS = 500
_FILES, _FILE_SIZE = 10_000, 2048


def tiny_calls(text: bytes) -> None:
    for module in bwzip, bz2:
        calls = partial(module.compress, text), partial(module.decompress, module.compress(text))
        times = [min(timeit.repeat(call, number=_CALLS)) / _CALLS * 1e6 for call in calls]
        print(f"{module.__name__}, {len(text)} bytes: {times[0]:.0f} µs, and {times[1]:.1f} back")


def many_files(text: bytes, folder: Path) -> None:
    folder.mkdir()
    names = [folder / str(number) for number in range(_FILES)]
    for number, name in enumerate(names):
        name.write_bytes(text[number * _FILE_SIZE : (number + 1) * _FILE_SIZE])
    for tool, program in ("bzip2", "bzip2"), ("bwzip", BWZIP):
        print(f"{tool}, {_FILES:,} files: {timing.run([program, '-k', *names]).seconds:.2f} s")


def old_format(plain: Path, packed: Path) -> None:
    timing.run(["bzip2", "-9c", plain], packed)
    race = {"bwzip": [BWZIP, "-T2", "-dc", packed], "lbzip2": ["lbzip2", "-n2", "-dc", packed]}
    for tool, result in timing.race(race).items():  # type: ignore[arg-type]
        print(f"{tool}, a .bz2 file: {result.seconds:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.small", description=__doc__)
    parser.add_argument("text", type=Path, help="a file of 21 MB or more")
    parser.add_argument("work", type=Path, help="a folder, which must not exist yet")
    options = parser.parse_args()
    text = options.text.read_bytes()
    tiny_calls(text[len(text) // 2 :][:100])
    many_files(text, options.work)
    old_format(options.text, options.work / "text.bz2")


if __name__ == "__main__":
    main()
