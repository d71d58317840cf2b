"""The sort and the inverse by words, against SA-IS, the reference and the other inverses."""

import os
import random

import pytest

from bwzip.container.frames import LINE_HUFFMAN, LINE_STRONG, TEXT_HUFFMAN, TEXT_STRONG
from bwzip.kernels import NATIVE, codec
from bwzip.reference import bwt, line_bwt, rle
from bwzip.reference.body import Body
from bwzip.reference.head import Coder
from corpus.awkward import awkward_for_words, log_lines
from tests.texts import short_strings, with_repeats

pytestmark = pytest.mark.skipif(not NATIVE, reason="the reference does not work by words")

CASES = int(os.environ.get("BWZIP_WORD_CASES", "1500"))
ORDERS = pytest.mark.parametrize("coder", [TEXT_HUFFMAN, LINE_HUFFMAN], ids=["text", "lines"])
LEAST_CHOSEN = 1 << 17  # a smaller text is left to SA-IS unless words are forced
PLAIN = codec.Workspace()


def encode(text, workspace, coder, interval=0, threads=1):
    crc = codec.crc32c(text)
    return codec.encode(text, crc, True, workspace, 2048, interval, coder, threads)


def decode(body, text, workspace, coder, threads=1):
    return codec.decode(body, len(text), codec.crc32c(text), workspace, True, threads, coder)


def check_forced(text, workspace, coder, interval):
    """The body holds the column and the samples, so equal bodies mean that both are equal."""
    expected = encode(text, PLAIN, coder, interval)
    assert not PLAIN.went_by_words()
    assert encode(text, workspace, coder, interval) == expected, text
    assert workspace.went_by_words()
    assert decode(expected, text, workspace, coder) == text
    assert workspace.went_by_words()


def column_in(body, text, coder):
    def read(at, size):
        return body[at : at + size]

    parsed = Body(read, len(body), len(text), codec.crc32c(text), Coder(coder == LINE_HUFFMAN))
    return b"".join(rle.join(parsed.runs(bucket)) for bucket in range(parsed.head.buckets))


def test_the_worked_example():
    text = b"x ab\ny ab\nx ac\n"
    body = encode(text, codec.Workspace.forcing_words(b" "), LINE_HUFFMAN)
    assert column_in(body, text, LINE_HUFFMAN) == b"xyxaaabcb\0\0\0   "


@ORDERS
def test_every_short_text(coder):
    workspace = codec.Workspace.forcing_words(b" \n")
    for text in short_strings(b"ab \n", 6):
        check_forced(text, workspace, coder, 1 + len(text) % 3)


def seeded_case(seed):
    rng = random.Random(seed)
    alphabet = rng.choice([b"ab \n", b"abc ,\t\n\0", b"aaaaaaaaab ", b"a,", bytes(range(255))])
    size = rng.choice([rng.randint(1, 40), rng.randint(1, 400), rng.randint(1, 4000)])
    size = rng.randint(4000, 30_000) if seed % 100 == 0 else size  # several batches
    text = log_lines(size, seed) if seed % 5 == 0 else with_repeats(rng, size, alphabet)
    usable = sorted({byte for byte in text if 0 < byte < 128})
    delimiters = bytes(rng.sample(usable, min(len(usable), rng.choice([0, 1, 1, 2, 3, 40]))))
    return text, delimiters, rng.choice([1, 2, 3, 8, 64, 256, 768])


@pytest.mark.parametrize(
    "coders", [(TEXT_HUFFMAN, TEXT_STRONG), (LINE_HUFFMAN, LINE_STRONG)], ids=["text", "lines"]
)
def test_seeded_texts_with_any_delimiters(coders):
    for seed in range(CASES):
        text, delimiters, interval = seeded_case(seed)
        workspace = codec.Workspace.forcing_words(delimiters)
        check_forced(text, workspace, coders[seed % 16 == 1], interval)


def test_text_order_needs_an_unused_byte():
    text, workspace = bytes(range(256)) * 3, codec.Workspace.forcing_words(b" ")
    assert encode(text, workspace, TEXT_HUFFMAN) == encode(text, PLAIN, TEXT_HUFFMAN)
    assert not workspace.went_by_words()


def reference_column(text, coder):
    if coder == LINE_HUFFMAN:
        return line_bwt.transform(text if text.endswith(b"\n") else text + b"\n")
    return bwt.transform(text, bwt.suffix_array(text))[0]


@ORDERS
def test_a_log_goes_by_words_unasked(coder):
    text, workspace = log_lines(2 * LEAST_CHOSEN), codec.Workspace()
    body = encode(text, workspace, coder)
    assert workspace.went_by_words()
    assert column_in(body, text, coder) == reference_column(text, coder)


@ORDERS
@pytest.mark.parametrize("threads", [1, 3])
def test_a_large_log_is_restored_by_words_unasked(coder, threads):
    text, workspace = log_lines(1 << 18) * 16, codec.Workspace()
    body = encode(text, workspace, coder, threads=threads)
    assert workspace.went_by_words()
    assert decode(body, text, workspace, coder, threads) == text
    assert workspace.went_by_words()


@ORDERS
@pytest.mark.parametrize("name", awkward_for_words(100))
def test_awkward_texts(coder, name):
    text, workspace = awkward_for_words(5 * LEAST_CHOSEN)[name], codec.Workspace()
    body = encode(text, workspace, coder)
    if name in ("no-delimiters", "long-shared-ends", "changes-halfway"):
        assert not workspace.went_by_words()
    assert decode(body, text, workspace, coder) == text
    check_forced(
        awkward_for_words(3000)[name].replace(b"\xff", b""),
        codec.Workspace.forcing_words(b" ,"),
        coder,
        16,
    )
