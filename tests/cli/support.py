"""What the tests of the file verbs share."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "bwzip"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}


def needs(*programs):
    missing = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)}")


def shell(script, **options):
    """Runs with the installed commands first on the PATH."""
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    environment = {**ENVIRONMENT, "PATH": path, "LC_ALL": "C.UTF-8", **options.pop("env", {})}
    command = ["bash", "-eo", "pipefail", "-c", script]
    return subprocess.run(command, env=environment, capture_output=True, timeout=90, **options)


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
