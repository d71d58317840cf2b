"""How bwzip's time depends on the threads, the size and the shape of its input."""

import argparse
import random
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.timing import print_table
from bench.trials import Outcome, Tool, bwzip_tool, median, round_trip

CHUNK = 1 << 20
PART_SIZE = 100_000_000

Case = tuple[Tool, Path]


def fibonacci_chunks() -> Iterator[bytes]:
    """The endless Fibonacci word, as the word itself spelt with two long words for letters."""
    shorter, longer = b"a", b"ab"
    while len(longer) < CHUNK:
        shorter, longer = longer, longer + shorter
    return (longer if letter == ord("a") else shorter for letter in longer)


def repeated(make: Callable[[], bytes]) -> Iterator[bytes]:
    while True:
        yield make()


def write(path: Path, chunks: Iterator[bytes], size: int) -> Path:
    with path.open("wb") as file:
        while file.tell() < size:
            file.write(next(chunks)[: size - file.tell()])
    return path


def shapes(text: Path, scratch: Path) -> dict[str, Case]:
    rng = random.Random(0)
    seven_bits = bytes(range(128)) * 2
    made = {
        "zeros": repeated(lambda: bytes(CHUNK)),
        "abab": repeated(lambda: b"ab" * CHUNK),
        "Fibonacci word": fibonacci_chunks(),
        "random bytes": repeated(lambda: rng.randbytes(CHUNK)),
        "random 7-bit bytes": repeated(lambda: rng.randbytes(CHUNK).translate(seven_bits)),
    }
    size = text.stat().st_size
    files = {name: write(scratch / name, chunks, size) for name, chunks in made.items()}
    return {name: (bwzip_tool(2), file) for name, file in {text.name: text, **files}.items()}


def spread_chunks(large: Path) -> Iterator[bytes]:
    """A block's worth from each of six places, since the start may not be like the rest."""
    places = 6
    size = -(-PART_SIZE // places)
    with large.open("rb") as file:
        for place in range(places):
            file.seek((large.stat().st_size - size) * (2 * place + 1) // (2 * places))
            for done in range(0, size, CHUNK):
                yield file.read(min(CHUNK, size - done))


def sizes(large: Path, scratch: Path) -> dict[str, Case]:
    with large.open("rb") as file:
        start = write(scratch / "start", repeated(lambda: file.read(CHUNK)), PART_SIZE)
    spread = write(scratch / "spread", spread_chunks(large), PART_SIZE)
    return {
        large.name: (bwzip_tool(2), large),
        "on one thread": (bwzip_tool(1), large),
        "its first 100 MB": (bwzip_tool(2), start),
        "100 MB from six places in it": (bwzip_tool(2), spread),
    }


def report(cases: dict[str, Case], rounds: int, scratch: Path) -> None:
    history: dict[str, list[Outcome]] = {name: [] for name in cases}
    for _ in range(rounds):
        for name, (tool, file) in cases.items():
            history[name].append(round_trip(tool, file, scratch))
    rows, first = [], None
    for name, (_, file) in cases.items():
        outcome = median(history[name])
        timings = (outcome.compress, outcome.decompress)
        costs = [timing.seconds * 1e9 / file.stat().st_size for timing in timings]
        first = first or costs
        cells = [
            f"{cost:.1f} ({cost / base:.2f}×)" for cost, base in zip(costs, first, strict=True)
        ]
        rows.append([name, *cells, " / ".join(f"{timing.peak_mib:.0f}" for timing in timings)])
    print_table(["input", "compress ns/byte", "decompress ns/byte", "peak MiB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.scaling", description=__doc__)
    parser.add_argument("--text", type=Path, help="compare awkward inputs of its size with this")
    parser.add_argument("--large", type=Path, help="compare one thread, and 100 MB, with this")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if not options.text and not options.large:
        parser.error("give --text or --large")
    if options.large and options.large.stat().st_size < PART_SIZE:
        parser.error("--large needs at least 100 MB")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if options.text:
            report(shapes(options.text, scratch), options.rounds, scratch)
        if options.large:
            report(sizes(options.large, scratch), options.rounds, scratch)


if __name__ == "__main__":
    main()
