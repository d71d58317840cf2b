"""Seeded texts of the shapes that matter to a BWT, and brute-force answers about them."""

import functools
import itertools
import random


def short_strings(alphabet, longest):
    for length in range(1, longest + 1):
        yield from map(bytes, itertools.product(alphabet, repeat=length))


def fibonacci_word(size):
    shorter, longer = b"a", b"ab"
    while len(longer) < size:
        shorter, longer = longer, longer + shorter
    return longer[:size]


def prose(size, seed=0):
    """Lines of made-up words, a few of which are common."""
    rng = random.Random(seed)
    words = [
        bytes(rng.choices(b"etaoinshrdlucmfwyp", k=rng.randint(1, 9)))
        + rng.choice([b" "] * 7 + [b"\n"])
        for _ in range(size // 20 + 20)
    ]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    return b"".join(rng.choices(words, weights, k=size // 2 + 1))[:size]


def with_repeats(rng, size, alphabet):
    """Random bytes mixed with copies of earlier stretches, short and long."""
    text = bytearray(rng.choices(alphabet, k=min(size, 8)))
    longest = rng.choice([1, 20, 2000])
    while len(text) < size:
        start = rng.randrange(len(text))
        text += text[start : start + rng.randint(1, longest)]
        text += bytes(rng.choices(alphabet, k=rng.randint(0, 12)))
    return bytes(text[:size])


@functools.cache
def awkward_texts(size):
    """By name: the inputs on which suffix sorters and run coders tend to go wrong."""
    rng = random.Random(size)
    noise = rng.randbytes(size)
    return {
        "zeros": bytes(size),
        "high": b"\xff" * size,
        "newlines": b"\n" * size,
        "abab": (b"ab" * size)[:size],
        "fibonacci": fibonacci_word(size),
        "all-bytes": (bytes(range(256)) * (size // 256 + 1))[:size],
        "falling": bytes(sorted(noise, reverse=True)),
        "random": noise,
        "random-twice": (noise[: size // 2 + 1] * 2)[:size],
        "dna": bytes(rng.choices(b"ACGT", k=size)),
        "prose": prose(size),
        "repeats": with_repeats(rng, size, b"abc\n\0\xff"),
    }


def occurrences(text, pattern):
    found, at = [], text.find(pattern)
    while at >= 0:
        found.append(at)
        at = text.find(pattern, at + 1)
    return found


def log_lines(size, seed=0):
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
def awkward_for_words(size):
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
