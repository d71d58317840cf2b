"""Measures bwzip.index beside its peers: ``python -m bench.index FOLDER [PART...]``.

FOLDER holds gcide.txt, linux.tar, dna/ecoli-k12-mg1655.fna and dna/sars-cov-2.fasta. The peers are
sdsl-lite (libsdsl-dev, and a C++ compiler) and fm-index from PyPI; one that is missing is left out.
"""

import argparse
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from bench.timing import print_table, run
from bwzip.index import KINDS, DynamicFMIndex, FMIndex

MB = 10**6
PATTERN_LENGTH = 20
PATTERN_COUNT = 50_000
SINGLE_COUNT = 10_000  # of those, for one call each
ROUNDS = 5
COLLECTION_MB = 100


def seconds(work: Callable[[], object], rounds: int = 1) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def bases(path: Path) -> bytes:
    return b"".join(line for line in path.read_bytes().splitlines() if not line.startswith(b">"))


def generated_dna(size: int) -> bytes:
    numbers = np.random.default_rng(0).integers(4, size=size, dtype=np.uint8)
    return numbers.tobytes().translate(b"ACGT" * 64)


@dataclass
class Rival:
    """A row of the table. A trial is some work, and how many items its time is divided by."""

    name: str
    build_seconds: float
    sizes: tuple[int, ...] = ()  # with samples, and without
    trials: dict[str, tuple[Callable[[], int], int]] = field(default_factory=dict)


def own_kind(text: bytes, kind: str, patterns: list[bytes]) -> Rival:
    start = time.perf_counter()
    index = FMIndex(text, kind)
    sizes = index.nbytes, index.nbytes - index.sizes["samples"]
    rival = Rival(f"`{kind}`", time.perf_counter() - start, sizes)
    located = [pattern for pattern in patterns[:500] if index.count(pattern) <= 1000]
    rival.trials = {
        "count_many": (lambda: int(index.count_many(patterns).sum()), len(patterns)),
        "count": (lambda: sum(map(index.count, patterns[:SINGLE_COUNT])), SINGLE_COUNT),
        "locate": (
            lambda: sum(map(len, map(index.locate, located))),
            sum(map(index.count, located)),
        ),
        "extract": (lambda: len(index.extract(0, MB // 4)), MB // 4),
    }
    return rival


def sdsl(text: bytes, patterns: list[bytes], stack: ExitStack) -> list[Rival]:
    source = Path(__file__).with_name("sdsl_count.cpp").resolve()
    scratch = stack.enter_context(tempfile.TemporaryDirectory())
    Path(scratch, "text").write_bytes(text)
    Path(scratch, "patterns").write_bytes(b"".join(patterns))
    flags = "-O3 -DNDEBUG -march=native -o peer -lsdsl -ldivsufsort -ldivsufsort64".split()
    try:
        subprocess.run(["c++", source, *flags], cwd=scratch, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        print("sdsl-lite is left out: its program could not be compiled", file=sys.stderr)
        return []
    command, pipe = ["./peer", "text", "patterns", str(PATTERN_LENGTH)], subprocess.PIPE
    peer = stack.enter_context(subprocess.Popen(command, 0, cwd=scratch, stdin=pipe, stdout=pipe))
    orders, answers = peer.stdin, peer.stdout
    assert orders and answers

    def count_all() -> int:
        orders.write(b"\n")
        return int(answers.readline())

    build, size = answers.readline().split()
    rival = Rival("sdsl-lite", float(build), (int(size),))
    rival.trials["count_many"] = count_all, len(patterns)
    return [rival]


def pypi(text: bytes, patterns: list[bytes]) -> list[Rival]:
    try:
        import fm_index
    except ImportError:
        print("fm-index is left out: it is not installed", file=sys.stderr)
        return []
    start = time.perf_counter()
    index = fm_index.FMIndex(text.decode("latin-1"))  # it takes only str
    rival = Rival("fm-index", time.perf_counter() - start)
    strings = [pattern.decode("latin-1") for pattern in patterns[:SINGLE_COUNT]]
    rival.trials["count"] = lambda: sum(map(index.count, strings)), SINGLE_COUNT
    return [rival]


def race(rivals: list[Rival], trial: str) -> list[str]:
    """Median nanoseconds an item. The rivals take turns, and must all give the same answer."""
    times: list[list[float]] = [[] for _ in rivals]
    answers = set()
    for _ in range(ROUNDS):
        for rival, own_times in zip(rivals, times, strict=True):
            if trial in rival.trials:
                work, items = rival.trials[trial]
                start = time.perf_counter()
                answers.add(work())
                own_times.append((time.perf_counter() - start) / items)
    if len(answers) != 1:
        raise SystemExit(f"the answers to {trial} differ: {answers}")
    return [f"{statistics.median(own) * 1e9:,.0f}" if own else "" for own in times]


def draw_patterns(text: bytes, count: int) -> list[bytes]:
    starts = random.Random(0).choices(range(len(text) - PATTERN_LENGTH), k=count)
    return [text[start : start + PATTERN_LENGTH] for start in starts]


def compare_kinds(text: bytes, with_peers: bool = True) -> None:
    patterns = draw_patterns(text, PATTERN_COUNT)
    with ExitStack() as stack:
        rivals = [own_kind(text, kind, patterns) for kind in KINDS]
        if with_peers:
            rivals += sdsl(text, patterns, stack) + pypi(text, patterns)
        columns = {trial: race(rivals, trial) for trial in rivals[0].trials}
    rows = []
    for rival, *figures in zip(rivals, *columns.values(), strict=True):
        sizes = [*(f"{size / len(text):.3f}" for size in rival.sizes), "", ""][:2]
        rows.append([rival.name, *sizes, f"{rival.build_seconds:.1f}", *figures])
    print_table(["", "size", "without samples", "build", *columns], rows)


def compare_dynamic(data: bytes) -> None:
    """Adds 1 MB texts until that has taken as long as a static build of all that is indexed."""
    texts = [data[start : start + MB] for start in range(0, len(data), MB)]
    start = time.perf_counter()
    index = DynamicFMIndex(texts[:COLLECTION_MB])
    bulk, size = time.perf_counter() - start, index.nbytes / (COLLECTION_MB * MB)
    rebuild = seconds(partial(FMIndex, data[: (COLLECTION_MB + 1) * MB]), 2)

    times: list[float] = []
    for text in texts[COLLECTION_MB:]:
        times.append(seconds(partial(index.add, text)))
        if sum(times) > rebuild * (COLLECTION_MB + len(times)) / (COLLECTION_MB + 1):
            break
    add, rebuild_per_mb = sum(times) / len(times), rebuild / (COLLECTION_MB + 1)
    patterns = draw_patterns(data[: COLLECTION_MB * MB], SINGLE_COUNT)
    count = seconds(partial(index.count_many, patterns), ROUNDS) / len(patterns)
    figures = {
        "size": f"{size:.2f}",
        "bulk build, s": f"{bulk:.2f}",
        "static rebuild, s": f"{rebuild:.2f}",
        "add the first MB, s": f"{times[0]:.2f}",
        "rebuild / add": f"{rebuild / times[0]:.1f}",
        "break-even, MB": f"{COLLECTION_MB * rebuild_per_mb / (add - rebuild_per_mb):.1f}",
        "remove 1 MB, s": f"{seconds(partial(index.remove, 0)):.2f}",
        "count_many, ns": f"{count * 1e9:,.0f}",
    }
    print_table(list(figures), [list(figures.values())])


def compare_construction(size: int) -> None:
    """Whole processes, so the peaks include Python, the text and the result."""
    rows = []
    with tempfile.NamedTemporaryFile() as file:
        rng = random.Random(0)
        for _ in range(size // MB):  # in pieces, since a child's peak starts from this process's
            file.write(rng.randbytes(MB).translate(b"ACGT" * 64))
        file.flush()
        for direct in (False, True):
            call = f"bwt(open(sys.argv[1], 'rb').read(), direct={direct})"
            program = f"import sys; from bwzip.index import bwt; {call}"
            timing = run([sys.executable, "-c", program, file.name])
            rows.append([f"`direct={direct}`", f"{timing.seconds:.1f}", f"{timing.peak_mib:.0f}"])
    print_table(["", "seconds", "peak, MiB"], rows)


def read_start(path: Path, size: int) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def main() -> None:
    dynamic_size = (COLLECTION_MB + 30) * MB
    parts: dict[str, Callable[[Path], None]] = {
        "direct": lambda _: compare_construction(50 * MB),
        "text": lambda folder: compare_kinds((folder / "gcide.txt").read_bytes()),
        "ecoli": lambda folder: compare_kinds(bases(folder / "dna/ecoli-k12-mg1655.fna")),
        "sars": lambda folder: compare_kinds(bases(folder / "dna/sars-cov-2.fasta"), False),
        "dynamic-dna": lambda _: compare_dynamic(generated_dna(dynamic_size)),
        "dynamic-source": lambda at: compare_dynamic(read_start(at / "linux.tar", dynamic_size)),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; default: all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name, measure in parts.items():
        if name in (arguments.parts or parts):
            print(f"{name}\n", flush=True)
            measure(arguments.folder)


if __name__ == "__main__":
    main()
