"""Runs bwzip beside the installed compressors on a folder: `python -m bench FOLDER`.

Each file in the folder is a workload. So is each subfolder: its files are compressed one by one,
and summed. Every round trip is checked.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

from bench.timing import print_table
from bench.trials import Outcome, Tool, bwzip_tool, compare, installed_peers


def workload_files(path: Path) -> list[Path]:
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]


def report(name: str, size: int, outcomes: dict[str, Outcome]) -> None:
    ours = outcomes["bwzip"]
    baseline = outcomes.get("bzip2 -9", ours)
    print(f"{name}: {size:,} bytes\n")
    print_table(
        [
            "tool",
            "bytes",
            "over bzip2" if "bzip2 -9" in outcomes else "over bwzip",
            "compress MB/s",
            "bwzip's speed over it",
            "decompress MB/s",
            "bwzip's speed over it",
            "peak MiB",
        ],
        [
            [
                tool,
                f"{outcome.size:,}",
                f"{outcome.size / baseline.size:.3f}",
                f"{size / outcome.compress.seconds / 1e6:.1f}",
                f"{outcome.compress.seconds / ours.compress.seconds:.2f}×",
                f"{size / outcome.decompress.seconds / 1e6:.0f}",
                f"{outcome.decompress.seconds / ours.decompress.seconds:.2f}×",
                f"{outcome.compress.peak_mib:.0f} / {outcome.decompress.peak_mib:.0f}",
            ]
            for tool, outcome in outcomes.items()
        ],
    )


def plot(results: dict[str, tuple[int, dict[str, Outcome]]], path: Path) -> None:
    import matplotlib

    matplotlib.use("agg")
    matplotlib.rcParams["svg.fonttype"] = "none"
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(
        len(results), 2, figsize=(10, 3.6 * len(results)), squeeze=False, layout="constrained"
    )
    for row, (name, (size, outcomes)) in zip(panels, results.items(), strict=True):
        for panel, direction in zip(row, ("compress", "decompress"), strict=True):
            for tool, outcome in outcomes.items():
                point = (size / getattr(outcome, direction).seconds / 1e6, outcome.size / 1e6)
                ours = tool.startswith("bwzip")
                panel.plot(*point, "o", color="tab:red" if ours else "tab:gray")
                label = tool.removeprefix("bwzip ")
                panel.annotate(label, point, xytext=(5, 3), textcoords="offset points", size=9)
            panel.set(xscale="log", xlabel="MB/s", ylabel="compressed MB")
            panel.set_title(f"{name}: {direction} (lower right is better)", size=10)
            panel.margins(0.16)
            panel.grid(alpha=0.3, which="both")
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)


def choose_tools(options: argparse.Namespace) -> list[Tool]:
    peers = installed_peers(options.threads)
    ours, older = bwzip_tool(options.threads), []
    if options.old:
        older = [replace(bwzip_tool(options.threads, program=options.old), name="old")]
        ours = replace(ours, checker=older[0].decompress)
    return [
        ours,
        *older,
        *(bwzip_tool(options.threads, f"-{level}") for level in options.levels),
        *(bwzip_tool(options.threads, f"-{level}e") for level in options.extreme),
        *([bwzip_tool(options.threads, "--no-index")] if options.no_index else []),
        *(peer for peer in peers if options.peers is None or peer.compress[0] in options.peers),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", help="the workloads to run (default: all)")
    parser.add_argument("--peers", nargs="*", help="the peers to run (default: all installed)")
    parser.add_argument("--levels", default="", help="more levels of bwzip, as digits: 139")
    parser.add_argument("--extreme", default="", help="levels to run with -e, as digits")
    parser.add_argument("--old", help="also run this older bwzip, which must read the new files")
    parser.add_argument("--no-index", action="store_true", help="also bwzip without its index")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--plot", type=Path, help="draw size against speed into this file")
    options = parser.parse_args()

    results = {}
    for name in options.names or sorted(path.name for path in options.folder.iterdir()):
        files = workload_files(options.folder / name)
        if not all(file.is_file() for file in files):
            parser.error(f"no such workload: {name}")
        if size := sum(file.stat().st_size for file in files):
            with tempfile.TemporaryDirectory() as scratch:
                outcomes = compare(choose_tools(options), files, options.rounds, Path(scratch))
            results[name] = (size, outcomes)
            report(name, size, outcomes)
    if options.plot:
        plot(results, options.plot)


if __name__ == "__main__":
    main()
