"""Streams 500 MiB and 5 GiB through bwzip: the answers must be right, and the memory the same.

    python -m bench.large FOLDER [STEP...]

The text is generated, and only its compressed form, which is tiny, is kept in FOLDER. It is nearly
all empty lines, so that line numbers pass 2**32 as well as offsets.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.timing import BWZIP, print_table

SIZES_MIB = (500, 5 << 10)
MEBIBYTE = (b"filler" + b"\n" * 58) * (1 << 14)
LAST_LINE = b"the needle is on the last line\n"


def text(size_mib: int) -> Iterator[bytes]:
    for _ in range(size_mib):
        yield MEBIBYTE
    yield LAST_LINE


def finish(process: subprocess.Popen[bytes], right: bool) -> float:
    """The peak memory of a process, in MiB, provided that it did its job."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode or not right:
        raise SystemExit(f"wrong result from {process.args!r}")
    return usage.ru_maxrss / 1024


def compress(path: Path, size_mib: int) -> float:
    process = subprocess.Popen([BWZIP, "compress", "-T2", "-fo", path], stdin=subprocess.PIPE)
    assert process.stdin is not None
    with process.stdin as pipe:
        pipe.writelines(text(size_mib))
    return finish(process, right=True)


def decompress(path: Path, size_mib: int) -> float:
    process = subprocess.Popen([BWZIP, "decompress", "-T2", "-c", path], stdout=subprocess.PIPE)
    assert process.stdout is not None
    with process.stdout as pipe:
        right = all(pipe.read(len(piece)) == piece for piece in text(size_mib)) and not pipe.read()
    return finish(process, right)


def grep(path: Path, size_mib: int) -> float:
    command = [BWZIP, "grep", "--threads=2", "-nb", "needle", str(path)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE)
    assert process.stdout is not None
    line, offset = size_mib * MEBIBYTE.count(b"\n") + 1, size_mib * len(MEBIBYTE)
    with process.stdout as pipe:
        return finish(process, pipe.read() == b"%d:%d:%s" % (line, offset, LAST_LINE))


STEPS: dict[str, Callable[[Path, int], float]] = {
    "compress": compress,
    "decompress": decompress,
    "grep": grep,
}


def main(folder: str, *steps: str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    rows = [
        [step, *(f"{STEPS[step](Path(folder, f'{size}.bwz'), size):.0f}" for size in SIZES_MIB)]
        for step in steps or STEPS
    ]
    print_table(["peak MiB", *(f"{size} MiB of text" for size in SIZES_MIB)], rows)


if __name__ == "__main__":
    main(*sys.argv[1:] or sys.exit(__doc__))
