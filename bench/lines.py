"""Times `Searcher.lines` for ten lines at random places, beside decoding their block."""

import argparse
import random
import statistics
import time
from pathlib import Path

import bwzip
from bench import timing

_LINES = 10


def time_place(packed: Path, line: int) -> tuple[float, float]:
    """Each search opens the file anew, so that nothing is kept from the place before."""
    seconds, answers = [], []
    for strategy in "auto", "scan":
        with bwzip.Searcher(packed, strategy=strategy, threads=1) as searcher:
            start = time.perf_counter()
            answers.append(searcher.lines(line, line + _LINES))
            seconds.append(time.perf_counter() - start)
    if answers[0] != answers[1] or len(answers[0]) != _LINES:
        raise SystemExit(f"the index and the decoded text differ at line {line}")
    return seconds[0], seconds[1]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.lines", description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help=".bwz files")
    parser.add_argument("--places", type=int, default=50)
    parser.add_argument("--seed", type=int, default=2)
    options = parser.parse_args()
    rng, rows = random.Random(options.seed), []
    for packed in options.files:
        with bwzip.Searcher(packed) as searcher:
            lines = rng.choices(range(searcher.line_count - _LINES), k=options.places)
        pairs = [time_place(packed, line) for line in lines]
        times = [f"{statistics.median(column) * 1e3:.1f} ms" for column in zip(*pairs, strict=True)]
        shares = [walked / decoded for walked, decoded in pairs]
        rows.append((packed.name, *times, f"{statistics.median(shares):.3f}", f"{max(shares):.3f}"))
    timing.print_table(("file", "ten lines", "their block", "median share", "worst"), rows)


if __name__ == "__main__":
    main()
