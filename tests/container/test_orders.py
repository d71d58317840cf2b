"""Which order the writer chooses, and that each holds any text."""

import io
import random

import pytest

import bwzip
from bwzip.container.reader import FrameReader
from bwzip.kernels import NATIVE
from tests.texts import occurrences, prose

LOG = b"".join(b"2026-03-01 10:%02d request %d served\n" % (n % 60, n * n) for n in range(900))


def in_line_order(packed):
    blocks = FrameReader(io.BytesIO(packed))
    return [block.facts.in_line_order for block in blocks if block.facts.text_size]


@pytest.mark.parametrize(("order", "expected"), [("auto", True), ("lines", True), ("text", False)])
def test_the_order_can_be_given(order, expected):
    assert in_line_order(bwzip.compress(LOG, order=order)) == [expected]


def test_an_unknown_order_is_refused():
    with pytest.raises(ValueError, match="order"):
        bwzip.compress(LOG, order="rows")


@pytest.mark.skipif(not NATIVE, reason="the reference chooses more simply")
@pytest.mark.parametrize(
    "text",
    [LOG * 30, LOG.replace(b"\n", b" "), LOG.replace(b" ", b"\0"), prose(20_000)],
    ids=["passages repeat", "one long line", "binary", "short prose"],
)
def test_what_stays_in_text_order(text):
    assert in_line_order(bwzip.compress(text)) == [False]


@pytest.mark.parametrize(
    "text",
    [b"\n" * 5000, b"same\n" * 3000, LOG.replace(b"\n", b"\r\n"), b"\0\n\0" * 999, b"ab" * 9000],
    ids=["empty lines", "equal lines", "CRLF", "NULs", "longer than a block"],
)
def test_awkward_lines(text):
    packed = bwzip.compress(text, block_size=4000, order="lines")
    assert bwzip.decompress(packed) == text
    rng = random.Random(0)
    with bwzip.Searcher(io.BytesIO(packed)) as searcher:
        for start in rng.choices(range(len(text) - 9), k=4):
            string = text[start : start + rng.randint(1, 9)]
            assert searcher.locate(string) == occurrences(text, string)
            assert searcher.count(string) == len(occurrences(text, string))
