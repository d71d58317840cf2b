"""Draws docs/histogram.svg from what bwzip prints on a terminal.

python -m bench.histogram_picture
"""

import os
import shlex
import subprocess
import sys
import tempfile
from html import escape
from pathlib import Path

from bwzip.search.sinks.histogram_printer import BLOCKS

ROOT = Path(__file__).parents[1]
COMMAND = "bwzip grep -r --histogram 3m --since '2026-03-01 13:57' --until +42m ERROR logs"
COLUMNS = 84
CELL, LINE, MARGIN = 8.4, 19, 16


def terminal_output(folder: str) -> list[str]:
    subprocess.run([sys.executable, ROOT / "corpus/incident.py", f"{folder}/logs"], check=True)
    ours, theirs = os.openpty()
    settings = {"TZ": "UTC", "LC_ALL": "C.UTF-8", "COLUMNS": str(COLUMNS)}
    words = [sys.executable, "-m", *shlex.split(COMMAND)]
    subprocess.run(words, cwd=folder, stdout=theirs, env=os.environ | settings, check=True)
    return os.read(ours, 1 << 16).decode().expandtabs().splitlines()


def shapes(number: int, line: str) -> str:
    """A bar becomes a rectangle, as fonts leave gaps between its cells."""
    text, top = line.rstrip(BLOCKS), MARGIN + number * LINE
    eighths = sum(BLOCKS.index(cell) or 8 for cell in line[len(text) :])
    left, shown = MARGIN + len(text) * CELL, text.rstrip()
    place = f'x="{MARGIN}" y="{top + 14}" textLength="{len(shown) * CELL:.0f}"'
    words = f"<text {place}>{escape(shown)}</text>"
    size = f'width="{eighths * CELL / 8:.1f}" height="15"'
    bar = f'<rect x="{left:.0f}" y="{top + 2}" {size} fill="#f0883e"/>'
    return words + bar * bool(eighths)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"$ {COMMAND}", *terminal_output(folder)]
    size = f'width="{COLUMNS * CELL + 2 * MARGIN:.0f}" height="{len(lines) * LINE + 2 * MARGIN}"'
    picture = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} xml:space="preserve" fill="#e6edf3"'
        ' font-family="Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="14">',
        "<title>Errors by time, as bwzip prints them on a terminal</title>",
        f'<rect {size} rx="6" fill="#0d1117"/>',
        *(shapes(number, line) for number, line in enumerate(lines)),
        "</svg>\n",
    ]
    (ROOT / "docs/histogram.svg").write_text("\n".join(picture))


if __name__ == "__main__":
    main()
