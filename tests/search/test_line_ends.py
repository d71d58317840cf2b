"""Ends of lines where the index or a pipe could lose sight of them."""

import io
import random

import pytest

import bwzip
from bwzip.container.blocks import skippable_block
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from tests.search.helpers import pack_at_random, save
from tests.texts import occurrences

STRINGS = [b"\n", b"\n\n", b"\na", b"a\n", b"\nab\n", b"a\nb"]


def test_strings_with_line_ends_are_counted():
    for seed in range(60):
        rng = random.Random(seed)
        text = bytes(rng.choices(b"aab\n\n", k=rng.randint(1, 400)))
        searcher = bwzip.Searcher(io.BytesIO(pack_at_random(rng, text)), strategy="index")
        for string in STRINGS:
            assert searcher.count(string) == len(occurrences(text, string)), (seed, string)


@pytest.mark.parametrize(("string", "count"), [("\n", 1000), ("\nb", 500), ("a\n", 500)])
def test_line_order_counts_them_without_decoding(cli, string, count):
    name = save("a.bwz", b"a\nb\n" * 500, order="lines")
    result = cli("count", "--stats", "--strategy=index", string, name)
    assert result.out == b"%d\n" % count and "0 decoded" in result.err


def test_a_line_goes_on_past_a_skippable_frame_in_a_pipe(cli, pipe):
    packed = io.BytesIO()
    with StreamWriter(packed.write, Settings(bucket_runs=8, sample_interval=4), 1) as writer:
        writer.write(b"one\na nee")
        writer.add_block(skippable_block(200, b"no text"))
        writer.write(b"dle\n")
    for words, output in (["grep", "-n"], b"2:a needle\n"), (["locate"], b"6\n"):
        assert cli(*words, "needle", pipe(packed.getvalue())) == (0, output, "")
