"""Walks that share their steps, scatter at a number and gather again, against brute force."""

import random

import pytest

from bwzip.kernels import NATIVE, codec
from tests.kernels.test_block_index import (
    IN_ORDER,
    LINE_ORDER,
    TEXT_ORDER,
    check_pattern,
    index_of,
)

pytestmark = pytest.mark.skipif(not NATIVE, reason="the reference walks alone")

both_orders = pytest.mark.parametrize("coder", [TEXT_ORDER, LINE_ORDER], ids=["text", "lines"])


def log(rng, lines, phrase_sizes):
    """Constant phrases between random numbers. Only the last word tells the two kinds apart."""
    phrases = [bytes(rng.choices(b"abcdefghijklmnop ", k=size)) for size in phrase_sizes]
    return b"".join(
        b"".join(b"%s%d" % (phrase, rng.randrange(10 ** rng.randint(1, 4))) for phrase in phrases)
        + rng.choice([b" PASSED\n", b" FAILED\n"])
        for _ in range(lines)
    )


@both_orders
@pytest.mark.parametrize("seed", range(6))
def test_lines_of_a_log(coder, seed):
    rng = random.Random(seed)
    # The sizes lie round those of a cell, and of a leg that is copied in one move.
    sizes = rng.choices([1, 5, 11, 12, 13, 24, 31, 32, 33, 36, 90], k=5)
    text = log(rng, 400, sizes)[: -(seed % 2) or None]
    index = index_of(text, rng.choice([32, 500, 0]), rng.choice([3, 64]), coder)
    for pattern in (b"FAILED", text[:3], b"77", b"9", text[sizes[0] + 6 : sizes[0] + 9]):
        check_pattern(index, text, pattern)
    start = rng.randrange(len(text) // 2)
    assert index.extract(start, start + 9000) == text[start : start + 9000]


def test_constant_words_cost_few_steps():
    text = log(random.Random(0), 4000, [60] * 5)
    index = index_of(text, 512, 64, LINE_ORDER).index
    expected = b"".join(line for line in text.splitlines(True) if b"FAILED" in line)
    rows = index.find(b"FAILED")
    assert index.lines(codec.Workspace(), len(expected) // 4, rows, IN_ORDER) == (expected, b"")
    assert index.lines(codec.Workspace(), len(expected) // 100, rows, IN_ORDER) is None
