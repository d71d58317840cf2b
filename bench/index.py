"""Measures bwzip.index beside its peers: ``python -m bench.index FOLDER [PART...]``.

FOLDER holds gcide.txt, linux.tar, dna/ecoli-k12-mg1655.fna and dna/sars-cov-2.fasta. The peers are
sdsl-lite (libsdsl-dev, and a C++ compiler) and fm-index from PyPI; one that is missing is left out.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from bench.timing import print_table, run
from bwzip.index import KINDS, DynamicFMIndex, FMIndex

MB = 10**6
PATTERN_LENGTH = 20
PATTERN_COUNT = 200_000
ROUNDS = 3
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


def per_item(total_seconds: float, count: int) -> str:
    return f"{total_seconds / count * 1e9:,.0f}"


def count_singly(count: Callable[..., int], patterns: list[bytes] | list[str]) -> str:
    return per_item(seconds(lambda: sum(map(count, patterns)), ROUNDS), len(patterns))


def measure_kind(text: bytes, kind: str, patterns: list[bytes]) -> tuple[list[str], int]:
    start = time.perf_counter()
    index = FMIndex(text, kind)
    build = time.perf_counter() - start
    counts = index.count_many(patterns)
    located = [patterns[i] for i in np.flatnonzero(counts <= 1000)[:2000]]
    hit_count = int(index.count_many(located).sum())
    row = [
        f"`{kind}`",
        f"{index.nbytes / len(text):.3f}",
        f"{FMIndex(text, kind, sample_rate=None).nbytes / len(text):.4f}",
        f"{build:.2f}",
        per_item(seconds(lambda: index.count_many(patterns), ROUNDS), len(patterns)),
        count_singly(index.count, patterns[: PATTERN_COUNT // 4]),
        per_item(seconds(lambda: list(map(index.locate, located)), ROUNDS), hit_count),
        per_item(seconds(lambda: index.extract(0, MB), ROUNDS), MB),
    ]
    return row, int(counts.sum())


def measure_sdsl(text: bytes, patterns: list[bytes], expected_total: int) -> list[list[str]]:
    source = Path(__file__).with_name("sdsl_count.cpp").resolve()
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "text").write_bytes(text)
        Path(scratch, "patterns").write_bytes(b"".join(patterns))
        flags = "-O3 -DNDEBUG -march=native -o peer -lsdsl -ldivsufsort -ldivsufsort64".split()
        try:
            subprocess.run(["c++", source, *flags], cwd=scratch, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            print("sdsl-lite is left out: its program could not be compiled", file=sys.stderr)
            return []
        command = ["./peer", "text", "patterns", str(PATTERN_LENGTH), str(ROUNDS)]
        build, size, total, best = map(float, subprocess.check_output(command, cwd=scratch).split())
    if total != expected_total:
        raise SystemExit(f"sdsl-lite counted {total:.0f} occurrences, not {expected_total}")
    space, each = f"{size / len(text):.3f}", per_item(best, len(patterns))
    return [["sdsl-lite", space, "", f"{build:.2f}", each, "", "", ""]]


def measure_pypi(text: bytes, patterns: list[bytes]) -> list[list[str]]:
    try:
        import fm_index
    except ImportError:
        print("fm-index is left out: it is not installed", file=sys.stderr)
        return []
    start = time.perf_counter()
    index = fm_index.FMIndex(text.decode("latin-1"))  # it takes only str
    build = time.perf_counter() - start
    strings = [pattern.decode("latin-1") for pattern in patterns[: PATTERN_COUNT // 4]]
    return [["fm-index", "", "", f"{build:.2f}", "", count_singly(index.count, strings), "", ""]]


def compare_kinds(text: bytes) -> None:
    starts = random.Random(0).choices(range(len(text) - PATTERN_LENGTH), k=PATTERN_COUNT)
    patterns = [text[start : start + PATTERN_LENGTH] for start in starts]
    rows, totals = zip(*(measure_kind(text, kind, patterns) for kind in KINDS), strict=True)
    if len(set(totals)) != 1:
        raise SystemExit(f"the kinds disagree: {totals}")
    print_table(
        ["", "size", "without samples", "build", "count_many", "count", "locate", "extract"],
        [*rows, *measure_sdsl(text, patterns, totals[0]), *measure_pypi(text, patterns)],
    )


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
    patterns = [data[start : start + PATTERN_LENGTH] for start in range(0, 20 * MB, 1000)]
    figures = {
        "size": f"{size:.2f}",
        "bulk build, s": f"{bulk:.2f}",
        "static rebuild, s": f"{rebuild:.2f}",
        "add the first MB, s": f"{times[0]:.2f}",
        "rebuild / add": f"{rebuild / times[0]:.1f}",
        "break-even, MB": f"{COLLECTION_MB * rebuild_per_mb / (add - rebuild_per_mb):.1f}",
        "remove 1 MB, s": f"{seconds(partial(index.remove, 0)):.2f}",
        "count, ns": count_singly(index.count, patterns),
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
        "sars": lambda folder: compare_kinds(bases(folder / "dna/sars-cov-2.fasta")),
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
