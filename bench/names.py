"""Draws rare names from a text, by lot rather than by eye."""

import random
import re
import subprocess
import zlib
from collections import Counter
from pathlib import Path

SEED = 1
_WORD = re.compile(rb"\b\w{12,30}\b")

# Counting every word of a large text takes too much memory. A hash picks one word in this many.
_ONE_IN = 64


def rare_names(text: Path, most_lines: int = 5, count: int = 20) -> list[str]:
    """Words of 12 to 30 bytes, each on 1 to `most_lines` lines, with the same chance for all."""
    seen: Counter[bytes] = Counter()
    with text.open("rb") as file:
        while part := file.read(1 << 24) + file.readline():
            seen.update(word for word in set(_WORD.findall(part)) if not zlib.crc32(word) % _ONE_IN)
    words = sorted(word.decode() for word, parts in seen.items() if parts <= most_lines)
    random.Random(SEED).shuffle(words)
    names: list[str] = []
    while words and len(names) < count:
        counted = subprocess.run(["rg", "-acF", words[-1], text], capture_output=True, check=True)
        names += [words[-1]] * (int(counted.stdout) <= most_lines)
        words.pop()
    return names
