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
