"""Draws the words to search for at random, so that nobody picks them by eye."""

import random
import re
import subprocess
from pathlib import Path

BANDS = ((1, 5), (10, 30), (100, 300), (1000, 3000), (10_000, 30_000))
WORDS_IN_A_BAND = 10

_SHORTEST, _LONGEST = 8, 30
_MOST_DRAWS = 20_000


def draw(path: Path, seed: int) -> list[dict[str, int]]:
    """For each band, words with their numbers of lines. A band may run short in a small text."""
    rng = random.Random(seed)
    bands: list[dict[str, int]] = [{} for _ in BANDS]
    counted = set()
    with path.open("rb") as file:
        for _ in range(_MOST_DRAWS):
            file.seek(rng.randrange(path.stat().st_size))
            word = _word_in_the_middle(file.read(2 * _LONGEST + 1))
            if word in counted or not _SHORTEST <= len(word) <= _LONGEST:
                continue
            counted.add(word)
            lines = count_lines(word, path)
            for band, (least, most) in zip(bands, BANDS, strict=True):
                if least <= lines <= most and len(band) < WORDS_IN_A_BAND:
                    band[word] = lines
            if all(len(band) == WORDS_IN_A_BAND for band in bands):
                break
    return bands


def count_lines(word: str, path: Path) -> int:
    done = subprocess.run(["rg", "-acF", "-e", word, path], capture_output=True)
    return int(done.stdout or 0)


def _word_in_the_middle(text: bytes) -> str:
    matches = re.finditer(rb"\w+", text)
    return next((m[0].decode() for m in matches if m.start() <= _LONGEST < m.end()), "")
