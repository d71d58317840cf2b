"""Timed and checked round trips through compressors."""

import filecmp
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bench.timing import Timing, run, summarise


@dataclass(frozen=True)
class Tool:
    """Both commands take a file name and write to standard output."""

    name: str
    compress: Sequence[str]
    decompress: Sequence[str]


@dataclass(frozen=True)
class Outcome:
    size: int
    compress: Timing
    decompress: Timing


def bwzip_tool(threads: int, *options: str) -> Tool:
    command = ["bwzip", "-c", "--no-progress", f"-T{threads}"]
    return Tool(" ".join(["bwzip", *options]), [*command, *options], [*command, "-d"])


def installed_peers(threads: int) -> list[Tool]:
    peers = {
        "bzip2 -9": [],
        "lbzip2 -9": [f"-n{threads}"],
        "bzip3": [f"-j{threads}"],
        "xz -6": [f"-T{threads}"],
        "zstd -3": [f"-T{threads}", "-q"],
    }
    return [
        Tool(name, [*name.split(), *options, "-c"], [name.split()[0], *options, "-d", "-c"])
        for name, options in peers.items()
        if shutil.which(name.split()[0])
    ]


def round_trip(tool: Tool, file: Path, scratch: Path) -> Outcome:
    packed, unpacked = scratch / "packed", scratch / "unpacked"
    compress = run([*tool.compress, file.absolute()], packed)
    decompress = run([*tool.decompress, packed], unpacked)
    filecmp.clear_cache()
    if not filecmp.cmp(file, unpacked, shallow=False):
        raise SystemExit(f"{tool.name} did not restore {file}")
    size = packed.stat().st_size
    # Gone at once, so that writing them back to disk does not slow the next tool.
    packed.unlink()
    unpacked.unlink()
    return Outcome(size, compress, decompress)


def compare(
    tools: Sequence[Tool], files: Sequence[Path], rounds: int, scratch: Path
) -> dict[str, Outcome]:
    """The tools take turns. Each one's outcome is its median round, summed over the files."""
    history: dict[str, list[Outcome]] = {tool.name: [] for tool in tools}
    for _ in range(rounds):
        for tool in tools:
            history[tool.name].append(_total([round_trip(tool, file, scratch) for file in files]))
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
