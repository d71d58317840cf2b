import io
import shutil
import subprocess
from pathlib import Path

import pytest

from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter

STRATEGIES = ("auto", "index", "scan")


def _is_gnu():
    if not shutil.which("grep"):
        return False
    return b"GNU grep" in subprocess.run(["grep", "--version"], capture_output=True).stdout[:20]


needs_gnu_grep = pytest.mark.skipif(not _is_gnu(), reason="GNU grep is the oracle")


def gnu_grep(*words, cwd=None):
    done = subprocess.run(["grep", *words], capture_output=True, cwd=cwd, stdin=subprocess.DEVNULL)
    return done.returncode, done.stdout


def pack(
    text,
    block_size=1 << 16,
    *,
    index=True,
    order="auto",
    extreme=False,
    bucket_runs=8,
    sample_interval=16,
):
    """One stream. Unless the last two are 0, even a tiny block is indexed rather than stored."""
    settings = Settings(
        block_size=block_size,
        index=index,
        order=order,
        extreme=extreme,
        bucket_runs=bucket_runs,
        sample_interval=sample_interval,
    )
    output = io.BytesIO()
    with StreamWriter(output.write, settings, threads=1) as writer:
        writer.write(text)
    return output.getvalue()


def pack_at_random(rng, text):
    """Streams that end anywhere, with blocks of any small size and of every kind."""
    cuts = sorted(rng.randint(0, len(text)) for _ in range(rng.choice([0, 0, 1, 3])))
    streams = []
    for start, stop in zip([0, *cuts], [*cuts, len(text)], strict=True):
        size = rng.choice([1, 2, 3, 7] * (len(text) < 100) + [16, 40, 100, 300, 1 << 16])
        forced = rng.random() < 0.9
        streams.append(
            pack(
                text[start:stop],
                size,
                index=rng.random() < 0.9,
                order=rng.choice(["lines", "text"]),
                extreme=rng.random() < 0.2,
                bucket_runs=rng.choice([4, 64]) * forced,
                sample_interval=rng.choice([4, 32]) * forced,
            )
        )
    return b"".join(streams)


def save(name, text, block_size=1 << 16, **settings):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(pack(text, block_size, **settings))
    return name
