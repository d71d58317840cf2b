"""Brute force, and the texts that it is compared on."""

import itertools
import os
import random

SCALE = int(os.environ.get("BWZIP_TEST_SCALE", "1"))


def occurrences(text, pattern):
    found = [text.find(pattern)]
    while found[-1] >= 0:
        found.append(text.find(pattern, found[-1] + 1))
    return found[:-1]


def short_strings(letters, longest):
    for length in range(longest + 1):
        yield from map(bytes, itertools.product(letters, repeat=length))


def random_text(rng, length):
    """One of: a few letters, all bytes, very skewed bytes, long runs, or edited copies."""
    style = rng.randrange(5)
    if style == 0:
        letters = rng.sample(range(256), rng.choice((1, 2, 3, 4, 5, 17)))
        return bytes(rng.choices(letters, k=length))
    if style == 1:
        return rng.randbytes(length)
    if style == 2:
        return bytes(rng.choices(range(256), [0.6**rank for rank in range(256)], k=length))
    text, unit = bytearray(), bytearray(rng.choices(b"\0\1ab\xff", k=rng.randint(1, 200)))
    while len(text) < length:
        unit[rng.randrange(len(unit))] = rng.randrange(256)
        text += unit if style == 3 else bytes([rng.choice(unit)]) * rng.randint(1, 300)
    return bytes(text[:length])


def patterns_for(rng, text, count):
    """Parts of the text, some of them spoilt, and one that would wrap round its end."""
    patterns = [text[-2:] + text[:2] or b"a", text + b"\0", text or b"\0"]
    for _ in range(count):
        start = rng.randrange(len(text) + 1)
        pattern = bytearray(text[start : start + rng.choice((1, 2, 3, 8, 40))] or b"\xff")
        if rng.random() < 0.3:
            pattern[rng.randrange(len(pattern))] = rng.randrange(256)
        patterns.append(bytes(pattern))
    return patterns


def seeded(count):
    return map(random.Random, range(count * SCALE))
