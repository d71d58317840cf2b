"""Whole blocks: checksums, facts about text, and the round trip through every path."""

import os
import random
import subprocess
import sys

import pytest

from bwzip.kernels import NATIVE, codec
from tests.texts import awkward_texts, prose, short_strings, with_repeats

WORKSPACE = codec.Workspace()


def round_trip(text, bucket_runs=0, sample_interval=0, indexed=True):
    crc = codec.crc32c(text)
    body = codec.encode(text, crc, indexed, WORKSPACE, bucket_runs, sample_interval)
    if body is not None:
        assert codec.decode(body, len(text), crc, WORKSPACE, True) == text
    return body


def test_the_c_kernels_are_what_is_tested():
    assert NATIVE or os.environ.get("BWZIP_KERNELS") == "reference"


def test_crc32c_check_values():
    assert codec.crc32c(b"123456789") == 0xE3069283
    assert codec.crc32c(bytes(32)) == 0x8A9136AA
    assert codec.crc32c(b"56789", codec.crc32c(b"1234")) == 0xE3069283
    assert codec.crc32c(b"") == 0


@pytest.mark.parametrize("size", [24_575, 24_576, 24_577, 100_003])
def test_crc32c_of_long_data_equals_that_of_its_short_pieces(size):
    data, crc = random.Random(size).randbytes(size), 7
    for start in range(0, size, 1000):
        crc = codec.crc32c(data[start : start + 1000], crc)
    assert codec.crc32c(data, 7) == crc


@pytest.mark.parametrize("size", [0, 1, 3, 4, 5, 1001])
def test_mask(size):
    data, key = random.Random(size).randbytes(size), (0x01020304).to_bytes(4, "little")
    assert codec.mask(data, 0x01020304) == bytes(b ^ key[i % 4] for i, b in enumerate(data))


def expected_survey(text):
    flags = [
        not text.endswith(b"\n"),
        b"\r" in text,
        not text.isascii(),
        text.decode(errors="ignore").encode() != text,
        text.startswith(b"\xef\xbb\xbf"),
        text.startswith(b"\xff\xfe"),
        text.startswith(b"\xfe\xff"),
    ]
    bits = sum(flag << bit for bit, flag in enumerate(flags))
    return codec.crc32c(text), bits, text.count(b"\n"), text.find(b"\0")


def test_survey():
    parts = [b"\n", b"\r", b"\0", b"plain text", b"\xff\xfe", b"\xfe\xff"]
    parts += [
        character.encode() for character in "\ufeff\x80\u07ff\u0800\ud7ff\U00010000\U0010ffff"
    ]
    parts += [
        b"\xc0\x80",
        b"\xe0\x9f\xbf",
        b"\xed\xa0\x80",
        b"\xf4\x90\x80\x80",
        b"\xe2\x82",
        b"\x80",
    ]
    rng = random.Random(1)
    for _ in range(2000):
        # The C works in stretches of 16 KiB, so put characters across the first one's end.
        padding = b"x" * rng.choice([0, 0, 16384 - rng.randrange(12)])
        text = padding + b"".join(rng.choices(parts, k=rng.randint(1, 4))) + padding
        assert codec.survey(text) == expected_survey(text), text[len(padding) :][:40]


@pytest.mark.parametrize(("alphabet", "longest"), [(b"ab", 11), (b"\0a\xff", 7)])
def test_every_short_string(alphabet, longest):
    for number, text in enumerate(short_strings(alphabet, longest)):
        assert round_trip(text, 1 + number % 5, 1 + number % 4)


@pytest.mark.parametrize("seed", range(8))
def test_seeded_texts(seed):
    """Long enough for the sort to hash, to double and to recurse, and for every stride."""
    rng = random.Random(seed)
    for _ in range(25):
        alphabet = rng.sample(range(256), rng.choice([1, 2, 4, 30, 256]))
        text = with_repeats(rng, rng.randint(1, rng.choice([300, 5000, 60_000])), alphabet)
        assert round_trip(text, rng.choice([1, 33, 1000, 10**6]), rng.choice([0, 1, 2, 6, 256]))


@pytest.mark.parametrize("name", awkward_texts(10))
@pytest.mark.parametrize("size", [4097, 300_002])
def test_awkward_texts(name, size):
    text = awkward_texts(size)[name]
    indexed, unindexed = round_trip(text), round_trip(text, indexed=False)
    assert (indexed is None) == (name == "random")
    assert indexed is None or len(unindexed) <= len(indexed) < len(text)


@pytest.mark.parametrize("size", [1_000_000, 1_000_001])
def test_short_runs_in_a_large_block(size):
    """These are inverted by byte pairs, which take an odd last byte on its own."""
    assert round_trip(random.Random(size).randbytes(size).translate(bytes(range(64)) * 4))


@pytest.mark.parametrize("run_length", [1, 11, 20], ids=["short", "medium", "long"])
def test_spare_threads_share_a_block(run_length):
    letters = random.Random(run_length).choices(range(64), k=1_500_001 // run_length | 1)
    text = b"".join(bytes([letter]) * run_length for letter in letters)
    crc = codec.crc32c(text)
    body = codec.encode(text, crc, True, WORKSPACE, 0, 256)
    for threads in 2, 3, 100:
        assert codec.decode(body, len(text), crc, WORKSPACE, True, threads) == text


def test_block_past_sixteen_mebibytes():
    assert round_trip(prose(5000) * 20 + bytes(1 << 24) + b"end")


def test_noise_with_a_little_text_is_still_compressed():
    text = random.Random(2).randbytes(400_000) + prose(40_000)
    assert len(round_trip(text)) < len(text)


def test_portable_code_writes_the_same_bytes():
    program = (
        "import bwzip, sys; from tests.texts import awkward_texts;"
        "sys.stdout.buffer.write(bwzip.compress(b''.join(awkward_texts(40000).values()),"
        " block_size=100000))"
    )
    root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    vector, portable = (
        subprocess.check_output(
            [sys.executable, "-c", program], env={**os.environ, "BWZIP_PORTABLE": flag}, cwd=root
        )
        for flag in "01"
    )
    assert vector and vector == portable


def test_sizes_outside_the_format_are_refused():
    with pytest.raises(ValueError, match="256 MiB"):
        codec.encode(b"", 0, True, WORKSPACE)
    with pytest.raises(ValueError, match="256 MiB"):
        codec.decode(b"body", (1 << 28) + 1, 0, WORKSPACE)
