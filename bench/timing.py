"""Times whole processes. Rivals take turns within one run, so that their ratios can be trusted."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

# The installed command, as users run it: `python -m` imports runpy, which a search would feel.
BWZIP = str(Path(sys.executable).with_name("bwzip"))

# A list of arguments, or a shell line where a pipe is needed (quote names with shlex).
Command = Sequence[str | Path] | str


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mib: float


def run(command: Command, output: Path | None = None, statuses: Collection[int] = (0,)) -> Timing:
    """Time one process. Its output goes to `output`, or down a pipe that is drained.

    A search never goes to /dev/null: GNU grep notices that and stops at the first match. The peak
    includes what this process holds when it forks, so keep large data out of it.
    """
    drain = None
    if output is None:
        drain = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL)
    sink = drain.stdin if drain else output.open("wb") if output else None
    assert sink is not None
    with sink:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, shell=isinstance(command, str), stdin=subprocess.DEVNULL, stdout=sink
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if drain:
        drain.wait()
    if process.returncode not in statuses:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Timing(seconds, usage.ru_maxrss / 1024)


def race(
    commands: Mapping[str, Command], rounds: int = 3, statuses: Collection[int] = (0,)
) -> dict[str, Timing]:
    """Run the commands in turn, `rounds` times over, and summarise each."""
    timings: dict[str, list[Timing]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            timings[name].append(run(command, statuses=statuses))
    return {name: summarise(runs) for name, runs in timings.items()}


def summarise(runs: Sequence[Timing]) -> Timing:
    """The median time and the highest peak."""
    return Timing(
        statistics.median(timing.seconds for timing in runs),
        max(timing.peak_mib for timing in runs),
    )


def print_table(heading: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Print a Markdown table."""
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(str(cell) for cell in row), "|")
    print(flush=True)
