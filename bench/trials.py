"""Timed and checked round trips through compressors."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.timing import BWZIP, Timing, run, summarise


@dataclass(frozen=True)
class Tool:
    """Both commands take a file name and write to standard output."""

    name: str
    compress: Sequence[str]
    decompress: Sequence[str]
    checker: Sequence[str] = ()  # another program that must restore the file too


@dataclass(frozen=True)
class Outcome:
    size: int
    compress: Timing
    decompress: Timing


def bwzip_tool(threads: int, *options: str, program: str = BWZIP) -> Tool:
    command = [program, "-c", "--no-progress", f"-T{threads}"]
    return Tool(" ".join(["bwzip", *options]), [*command, *options], [*command, "-d"])


def installed_peers(threads: int) -> list[Tool]:
    peers = {
        "bzip2 -9": [],
        "lbzip2 -9": [f"-n{threads}"],
        "bzip3": [f"-j{threads}"],
        "xz -6": [f"-T{threads}"],
        "zstd -3": [f"-T{threads}", "-q"],
        "zstd -9": [f"-T{threads}", "-q"],
    }
    return [
        Tool(name, [*name.split(), *options, "-c"], [name.split()[0], *options, "-d", "-c"])
        for name, options in peers.items()
        if shutil.which(name.split()[0])
    ]


def restores(decompress: Sequence[str], packed: Path, file: Path) -> bool:
    with subprocess.Popen([*decompress, packed], stdout=subprocess.PIPE) as process:
        same = subprocess.run(["cmp", "-s", "-", file], stdin=process.stdout).returncode == 0
    return same and process.returncode == 0


def round_trip(tool: Tool, file: Path, scratch: Path, check: bool = True) -> Outcome:
    """Packs to a file, and unpacks to /dev/null. The check unpacks again, and is not timed."""
    packed = scratch / "packed"
    compress = run([*tool.compress, file.absolute()], packed)
    decompress = run([*tool.decompress, packed], Path(os.devnull))
    for command in (tool.decompress, tool.checker):
        if check and command and not restores(command, packed, file):
            raise SystemExit(f"{command[0]} did not restore what {tool.name} made of {file}")
    size = packed.stat().st_size
    # Gone at once, so that writing it back to disk does not slow the next tool.
    packed.unlink()
    return Outcome(size, compress, decompress)


def compare(
    tools: Sequence[Tool], files: Sequence[Path], rounds: int, scratch: Path
) -> dict[str, Outcome]:
    """The tools take turns. Each one's outcome is its median round, summed over the files."""
    history: dict[str, list[Outcome]] = {tool.name: [] for tool in tools}
    for turn in range(rounds):
        for tool in tools:
            trips = [round_trip(tool, file, scratch, check=turn == 0) for file in files]
            history[tool.name].append(_total(trips))
    return {name: median(outcomes) for name, outcomes in history.items()}


def median(outcomes: Sequence[Outcome]) -> Outcome:
    return Outcome(
        outcomes[0].size,
        summarise([outcome.compress for outcome in outcomes]),
        summarise([outcome.decompress for outcome in outcomes]),
    )


def _total(outcomes: Sequence[Outcome]) -> Outcome:
    def add(timings: list[Timing]) -> Timing:
        return Timing(sum(t.seconds for t in timings), max(t.peak_mib for t in timings))

    return Outcome(
        sum(outcome.size for outcome in outcomes),
        add([outcome.compress for outcome in outcomes]),
        add([outcome.decompress for outcome in outcomes]),
    )
