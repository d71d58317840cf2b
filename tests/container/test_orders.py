"""Which order the writer chooses, and that each holds any text."""

import io
import random

import pytest

import bwzip
from bwzip.container.reader import FrameReader
from bwzip.kernels import NATIVE, codec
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


@pytest.mark.skipif(not NATIVE, reason="the reference chooses more simply")
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b"ok\n" * 3000 + b"a\nb\n" * 1000, True),
        (b"ok\n" * 1000 + b"a\nb\n" * 1000, False),
        (b"\n" * 3000 + b"ok\n" * 2000, False),
        (b"ok\n" * 3000 + b"o\0\n" * 500, False),
        (b"o\0\n" * 400 + b"ok\n" * 3000, True),
    ],
    ids=["mostly alike", "less than half alike", "mostly empty", "binary", "a few NULs"],
)
def test_every_copy_of_a_short_line_counts(text, expected):
    assert codec.suits_line_order(text) == expected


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


def stack_traces(size):
    """A log that repeats one passage of long lines, which costs line order under 0.5% of it."""
    trace = b"".join(
        b"\tat org.example.%s.run(Task.java)\n" % (b"%02d" % n * 45) for n in range(16)
    )
    entries = (b"2026-03-01 10:00:00 task %d failed\n" % n + trace for n in range(size // 1900))
    return b"".join(entries)


def dump_given_twice(size):
    """Each short line has one copy, half the text away."""
    rng = random.Random(1)
    return b"".join(b"(%d,%d),\n" % (rng.getrandbits(32), n) for n in range(size // 40)) * 2


@pytest.mark.skipif(not NATIVE, reason="the reference chooses more simply")
@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, True), ({"compresslevel": 7}, False), ({"extreme": True}, False)],
)
def test_the_default_level_pays_a_little_for_line_order(options, expected):
    assert in_line_order(bwzip.compress(stack_traces(5 << 20), **options)) == [expected]


@pytest.mark.skipif(not NATIVE, reason="the reference chooses more simply")
@pytest.mark.parametrize(
    "make",
    [
        dump_given_twice,
        lambda size: stack_traces(size // 5),
        lambda size: stack_traces(size).replace(b"(", b"\0"),
        lambda size: stack_traces(size).replace(b"\n", b" ", 40_000),
    ],
    ids=["rare repeats", "a small block", "binary", "mostly one line"],
)
def test_what_a_glance_must_not_give_to_line_order(make):
    assert not codec.suits_line_order(make(5 << 20), True)
