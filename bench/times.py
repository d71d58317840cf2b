"""Times the note of times, --merge, --histogram, and a window of time in an archive.

    python -m bench.times note FILE...
    python -m bench.times rotated LOGS ROTATED FOLDER
    python -m bench.times many LOG FOLDER
    python -m bench.times archive LOG FOLDER

LOGS is the text from which the words are drawn, and ROTATED a folder of plain pieces of it. LOG is
any log whose entries start with an ISO stamp. What is packed for a run is kept in FOLDER.
"""

import os
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import cycle
from pathlib import Path

import bwzip
from bench import words
from bench.timing import BWZIP, Command, print_table, race, run
from bwzip.container.time_notes import take_note

SEED = 2
START = datetime(2026, 3, 1)


def note(*files: Path) -> None:
    """Processor time for one block, as a share of all that packing it takes."""
    rows = []
    for path in files:
        with path.open("rb") as file:
            text = file.read(14 << 20)
        noting, packing = [], []
        for _ in range(5):
            start = time.process_time()
            take_note(text, 0, 0)
            middle = time.process_time()
            bwzip.compress(text, threads=1)
            noting.append(middle - start)
            packing.append(time.process_time() - middle)
        speed, share = len(text) / min(noting) / 1e9, min(noting) / min(packing)
        rows.append((path.name, f"{speed:.1f}", f"{share:.1%}"))
    print_table(("file", "the note, GB/s", "share of packing"), rows)


def rotated(logs: Path, plain: Path, folder: Path) -> None:
    packed = folder / "rotated"
    if not packed.exists():
        packed.mkdir(parents=True)
        for path in plain.iterdir():
            (packed / f"{path.name}.bwz").write_bytes(bwzip.compress(path.read_bytes()))
    drawn = folder / f"words-{SEED}"
    if not drawn.exists():
        drawn.write_text("\n".join(words.draw(logs, SEED)[1]))
    flags = {"plain": [], "--merge": ["--merge"], "--histogram auto": ["--histogram=auto"]}
    ratios: dict[str, list[float]] = {name: [] for name in flags}
    for word in drawn.read_text().split():
        commands: dict[str, Command] = {
            name: [BWZIP, "grep", "-rnF", *more, word, packed] for name, more in flags.items()
        }
        timings = race(commands, rounds=5, statuses=(0, 2))
        for name, timing in timings.items():
            ratios[name].append(timing.seconds / timings["plain"].seconds)
    rows = [(name, f"{statistics.median(r):.2f}×", f"{max(r):.2f}×") for name, r in ratios.items()]
    print_table(("a word of the second band", "median", "worst"), rows[1:])


def many(log: Path, folder: Path) -> None:
    """Every line of 10,000 files that all span the same day. A hundred of them are distinct."""
    rows = []
    for size in 100_000_000, 1_000_000_000:
        files = folder / f"many-{size}"
        if not files.exists():
            files.mkdir(parents=True)
            texts = _restamped(log, 100, size // 10_000, overlap=True)
            for number, packed in zip(range(10_000), cycle(map(bwzip.compress, texts))):
                (files / f"{number}.bwz").write_bytes(packed)
        timing = run([BWZIP, "cat", "-r", "--merge", files])
        rows.append((f"{size // 10**6} MB", f"{timing.seconds:.1f}", f"{timing.peak_mib:.0f}"))
    print_table(("in 10,000 files", "seconds", "MiB"), rows)


def archive(log: Path, folder: Path) -> None:
    """Two minutes out of 365 files of 1 MiB, which follow each other through a day."""
    loose, whole = folder / "loose", folder / "day.tar.bwz"
    if not whole.exists():
        loose.mkdir(parents=True)
        for number, text in enumerate(_restamped(log, 365, 1 << 20, overlap=False)):
            (loose / f"{number:03}.log").write_bytes(text)
        subprocess.run([BWZIP, "archive", "add", whole.name, loose.name], cwd=folder, check=True)
        subprocess.run([BWZIP, "compress", "-r", "--rm", loose], check=True)
    rows = []
    for hour in 3, 11, 19:
        window: list[str | Path] = [
            BWZIP,
            "grep",
            "-rh",
            f"--since={START + timedelta(hours=hour)}",
            "--until=+2m",
            "",
        ]
        apart, together = race({"loose": [*window, loose], "archive": [*window, whole]}, 5).values()
        cells = (f"{apart.seconds:.3f}", f"{together.seconds:.3f}")
        rows.append((f"{hour:02}:00", *cells, f"{together.seconds / apart.seconds:.2f}×"))
    print_table(("two minutes from", "loose, s", "in an archive, s", "ratio"), rows)


def _restamped(log: Path, count: int, size: int, overlap: bool) -> Iterator[bytes]:
    """Files of the log's entries, with new stamps that rise evenly through a day."""
    stamp = re.compile(rb"^\d{4}-\d\d-\d\d[ T][\d:.,]+Z?", re.MULTILINE)
    with log.open("rb") as file:
        entries = cycle(stamp.split(file.read(8 << 20).rpartition(b"\n")[0] + b"\n")[1:])
    for number in range(count):
        text = bytearray()
        while (done := len(text) / size) < 1:
            days = done + number * 1e-7 if overlap else (number + done) / count
            text += (START + timedelta(days)).isoformat(" ", "milliseconds").encode() + next(
                entries
            )
        yield bytes(text)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (note, rotated, many, archive)}
    if len(sys.argv) < 3 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    os.environ["TZ"] = "UTC"
    parts[sys.argv[1]](*map(Path, sys.argv[2:]))
