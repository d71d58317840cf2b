"""Times `bwzip grep` for an absent word in a small file, which is nearly all start-up.

python -m bench.startup NEW OLD...

Each argument is the `bwzip` command of an install by pip, which compiles the bytecode. The commands
take turns, and each is given as a ratio to the last one.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

_TEXT = b"".join(b"line %d of a small log\n" % number for number in range(4000))


def _milliseconds(words: list[str]) -> tuple[float, float]:
    """By the clock, and of processor time."""
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(words[0], words, os.environ), 0)
    if os.waitstatus_to_exitcode(status) != 1:
        raise SystemExit(f"{words[0]} did not answer that the word is absent")
    return 1e3 * (time.perf_counter() - start), 1e3 * (usage.ru_utime + usage.ru_stime)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="+")
    parser.add_argument("--runs", type=int, default=300)
    arguments = parser.parse_args()
    commands: list[str] = arguments.commands
    runs: dict[str, list[tuple[float, float]]] = {command: [] for command in commands}
    with tempfile.TemporaryDirectory() as folder:
        packed = subprocess.run([commands[-1]], input=_TEXT, capture_output=True, check=True)
        (path := Path(folder, "small.bwz")).write_bytes(packed.stdout)
        for turn in range(arguments.runs):
            for command in commands[:: 1 if turn % 2 else -1]:
                runs[command].append(_milliseconds([command, "grep", "absent", str(path)]))
    print("| command | ms | ratio | ms of CPU | ratio |\n|---|---|---|---|---|")
    for command in commands:
        cells = []
        for kind in range(2):
            own, last = ([run[kind] for run in runs[each]] for each in (command, commands[-1]))
            ratio = statistics.median(a / b for a, b in zip(own, last, strict=True))
            cells += [f"{statistics.median(own):.1f}", f"{ratio:.3f}"]
        print(f"| {command} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
