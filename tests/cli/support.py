"""What the tests of the file verbs share."""

import os
import random
import sys
from pathlib import Path

COMMAND = [sys.executable, "-m", "bwzip"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}


def log_text(lines, seed=0):
    chance = random.Random(seed)
    words = ["GET /index", "POST /login", "timeout", "cache miss", "ok"]
    return "".join(
        f"{number:06} {chance.choice(words)} {chance.randrange(999)}\n" for number in range(lines)
    ).encode()


TEXT = log_text(400)


def folder(path="."):
    """The files of a folder, hidden ones too, by name."""
    return {each.name: each.read_bytes() for each in Path(path).iterdir() if each.is_file()}
