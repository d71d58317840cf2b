"""Texts that try the sort by words. `python -m corpus.awkward FOLDER` writes 40 MB of each."""

import functools
import random
import sys
from pathlib import Path


def log_lines(size: int, seed: int = 0) -> bytes:
    """Lines with a time, a few messages, and now and then an id that never repeats."""
    rng, text, tick = random.Random(seed), bytearray(), 0
    messages = [
        b"INFO [main] server.Listener: accepted a connection from host-%d",
        b"WARN [pool-2] store.Replica: write of block %d is slow, retrying",
        b'INFO [main] {"path":"/api/orders","status":%d,"cached":false}',
    ]
    while len(text) < size:
        tick += rng.randrange(2)
        text += b"10:%02d:%02d " % (tick // 600 % 60, tick // 10 % 60)
        text += rng.choice(messages) % rng.randrange(20)
        text += b" id=%x\n" % rng.getrandbits(32) if rng.random() < 0.1 else b"\n"
    return bytes(text[:size])


@functools.cache
def awkward_for_words(size: int) -> dict[str, bytes]:
    """By name: the inputs on which a sort by words could go wrong, or be slow."""
    rng = random.Random(size)
    letters = rng.randbytes(size).translate(bytes(b"ACGT"[byte % 4] for byte in range(256)))
    ending = letters[: min(size // 8, 1000)]
    log = log_lines(min(size, 1 << 20))
    log *= size // len(log) + 1
    texts = {
        "long-shared-ends": b"".join(
            b"%x%s " % (rng.getrandbits(32), ending) for _ in range(size // len(ending))
        ),
        "some-shared-ends": b"".join(
            log[at : at + 10_000] + b" %x%s " % (rng.getrandbits(32), ending)
            for at in range(0, size, 10_000)
        ),
        "only-delimiters": rng.randbytes(size).translate(b" ,\t\n" * 64),
        "no-delimiters": letters,
        "one-line": log.replace(b"\n", b" "),
        "equal-lines": b"the same line, \n" * (size // 16 + 1),
        "changes-halfway": log[: size // 2] + letters,
        "changes-at-the-end": log[: size * 7 // 8] + letters,
        "all-bytes": log[: size // 2] + bytes(range(256)) + log,
    }
    return {name: text[:size] for name, text in texts.items()}


if __name__ == "__main__":
    for name, text in awkward_for_words(40_000_000).items():
        Path(sys.argv[1], name).write_bytes(text)
