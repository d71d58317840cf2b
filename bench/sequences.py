"""Times motifs and regions in a generated genome, beside seqkit on the same genome as .gz."""

import argparse
import random
import statistics
import subprocess
from pathlib import Path

from bench import timing
from bench.timing import BWZIP

_RECORDS, _WIDTH = 8, 60
_BASE_OF_BYTE = b"ACGT" * 64

# The size of the motifs, their mismatches, and whether both strands are searched.
_TASKS = ((24, 0, False), (24, 0, True), (24, 1, True), (8, 0, True))


def generate(path: Path, size: int, rng: random.Random) -> None:
    """Random bases, which neither compress well nor repeat."""
    with path.open("wb") as file:
        for number in range(1, _RECORDS + 1):
            file.write(b">chr%d generated\n" % number)
            for _ in range(size // _RECORDS // (_WIDTH + 1)):
                file.write(rng.randbytes(_WIDTH).translate(_BASE_OF_BYTE) + b"\n")


def draw_motif(genome: Path, size: int, rng: random.Random) -> str:
    """From a random place, so it crosses the end of a line as often as a real one would."""
    with genome.open("rb") as file:
        while True:
            file.seek(rng.randrange(genome.stat().st_size))
            motif = file.read(2 * size).replace(b"\n", b"")[:size]
            if len(motif) == size and not motif.strip(b"ACGT"):
                return motif.decode()


def compare(genome: Path, motif: str, mismatches: int, both_strands: bool) -> tuple[float, float]:
    """The seconds that bwzip and seqkit take. They must find the same places."""
    ours = [BWZIP, "locate", "--bed", f"--mismatches={mismatches}", motif, f"{genome}.bwz"]
    theirs = ["seqkit", "locate", "--bed", "-m", str(mismatches), "-p", motif, f"{genome}.gz"]
    commands = (
        [*ours, "--both-strands"] if both_strands else ours,
        theirs + ["-P"] * (not both_strands),
    )
    output, seconds, places = genome.with_name("found.bed"), [], []
    for command in commands:
        seconds.append(timing.run(command, output).seconds)
        rows = map(str.split, output.read_text().splitlines())
        places.append(sorted((row[0], row[1], row[5]) for row in rows))
    if not places[0] or places[0] != places[1]:
        raise SystemExit(f"bwzip and seqkit differ on {motif} with {mismatches} mismatches")
    return seconds[0], seconds[1]


def time_motifs(genome: Path, motifs: int, slow_motifs: int, rng: random.Random) -> None:
    rows = []
    for size, mismatches, both_strands in _TASKS:
        drawn = [
            draw_motif(genome, size, rng) for _ in range(slow_motifs if mismatches else motifs)
        ]
        pairs = [compare(genome, motif, mismatches, both_strands) for motif in drawn]
        if pairs:
            ratios = [theirs / ours for ours, theirs in pairs]
            times = [f"{statistics.median(column):.3f} s" for column in zip(*pairs, strict=True)]
            task = (size, mismatches, "both" if both_strands else "one", len(pairs))
            rows.append((*task, *times, f"{statistics.median(ratios):.1f}×", f"{min(ratios):.1f}×"))
    heading = ("letters", "mismatches", "strands", "motifs", "bwzip", "seqkit", "median", "worst")
    timing.print_table(heading, rows)


def time_regions(genome: Path, rng: random.Random) -> None:
    seconds = []
    for _ in range(10):
        start = rng.randint(1, genome.stat().st_size // _RECORDS * 9 // 10)
        region = f"chr{rng.randint(1, _RECORDS)}:{start}-{start + 999}"
        seconds.append(timing.run([BWZIP, "cat", "--region", region, f"{genome}.bwz"]).seconds)
    print(
        f"a region of 1,000 bases: {statistics.median(seconds):.3f} s, at worst {max(seconds):.3f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.sequences", description=__doc__)
    parser.add_argument("work", type=Path, help="a folder, in which the genome is kept for reuse")
    parser.add_argument("--megabytes", type=int, default=200)
    parser.add_argument("--motifs", type=int, default=5, help="for each task without mismatches")
    parser.add_argument("--slow-motifs", type=int, default=1, help="with them, when seqkit is slow")
    parser.add_argument("--seed", type=int, default=2, help="of the motifs and regions")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    genome = options.work / f"genome-{options.megabytes}.fa"
    if not Path(f"{genome}.bwz").exists():
        generate(genome, options.megabytes * 10**6, random.Random(0))
        subprocess.run(["gzip", "-kf", genome], check=True)
        subprocess.run([BWZIP, "-k", str(genome)], check=True)
    rng = random.Random(options.seed)
    time_motifs(genome, options.motifs, options.slow_motifs, rng)
    time_regions(genome, rng)


if __name__ == "__main__":
    main()
