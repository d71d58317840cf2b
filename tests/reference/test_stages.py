"""Each stage alone, against the worked values of the literature and against plain definitions."""

import random

import numpy as np
import pytest

from bwzip.errors import BWZError
from bwzip.reference import bwt, codec, mtf, rle
from bwzip.reference.bits import BitReader, BitWriter
from bwzip.reference.body import Body
from bwzip.reference.huffman import Code, code_lengths
from bwzip.reference.occ import Occ
from tests.texts import awkward_texts, short_strings

# The literature counts rows from 1, and writes the end symbol at the primary row.
WORKED = [
    (b"mississippi", b"ipssm$pissii", [2, 7, 9, 10, 6, 1, 8, 3, 11, 12, 4, 5]),
    (b"kalevala", b"alvkl$aae", [2, 7, 9, 6, 8, 1, 3, 4, 5]),
]


def encode(text):
    return codec.encode(text, 0, True, codec.Workspace(), 2, 3)


def occ_of(text):
    body = encode(text)
    return Occ(Body(lambda at, size: body[at : at + size], len(body), len(text), 0))


@pytest.mark.parametrize(("text", "last_column", "last_to_first"), WORKED)
def test_worked_transforms(text, last_column, last_to_first):
    transformed, primary = bwt.transform(text, bwt.suffix_array(text))
    assert transformed[:primary] + b"$" + transformed[primary:] == last_column
    assert (bwt.last_to_first(transformed, primary) + 1).tolist() == last_to_first
    assert bwt.invert(transformed, primary)[0] == text


@pytest.mark.parametrize(("text", "last_column", "last_to_first"), WORKED)
def test_worked_steps_on_coded_buckets(text, last_column, last_to_first):
    occ = occ_of(text)
    for row, (byte, target) in enumerate(zip(last_column, last_to_first, strict=True)):
        if byte != ord("$"):
            assert occ.step_back(row) == (byte, target - 1)
            assert occ.step_forward(target - 1) == (byte, row)


def test_worked_backward_search():
    text = b"mississippi"
    assert (bwt.suffix_array(text) + 1).tolist() == [12, 11, 8, 5, 2, 1, 10, 9, 7, 4, 6, 3]
    assert [occ_of(text).prepend(byte, 0) for byte in b"imps"] == [1, 5, 6, 8]
    body = encode(text)
    index = codec.BlockIndex(body, 0, len(body), len(text), 0)
    for pattern, first, last in (b"i", 2, 5), (b"si", 9, 10), (b"ssi", 11, 12):
        assert index.find(pattern) == [(first - 1, last)]
    assert index.locate(codec.Workspace(), 99, [(9 - 1, 9)], 2) == [7 - 1]


def test_worked_move_to_front():
    indexes = bytes([0, 3, 0, 0, 0, 1, 0, 3, 0, 2, 2, 3, 3, 1, 0, 1, 0])
    assert mtf.encode(b"aooooaaiioaeieeii", b"aeio") == indexes
    assert mtf.decode(indexes, b"aeio") == b"aooooaaiioaeieeii"


def test_suffixes_are_sorted():
    for text in *short_strings(b"\0a", 9), *awkward_texts(700).values():
        expected = sorted(range(len(text) + 1), key=lambda offset, text=text: text[offset:])
        assert bwt.suffix_array(text).tolist() == expected


def test_only_true_transforms_invert():
    true = {bwt.transform(text, bwt.suffix_array(text)) for text in short_strings(b"ab", 6)}
    for column in short_strings(b"ab", 6):
        for primary in range(1, len(column) + 1):
            if (column, primary) not in true:
                with pytest.raises(BWZError):
                    bwt.invert(column, primary)


def test_runs():
    runs = rle.split(b"ipssmpissii")
    assert (runs.heads, runs.lengths.tolist()) == (b"ipsmpisi", [1, 1, 2, 1, 1, 1, 2, 2])
    assert rle.join(runs) == b"ipssmpissii"


def test_checksum():
    assert codec.crc32c(b"123456789") == codec.crc32c(b"6789", codec.crc32c(b"12345")) == 0xE3069283


def test_bits_come_least_significant_first():
    writer = BitWriter()
    writer.bits(0b101, 3)
    writer.number(5, 1)  # a zero, a one, and 3 in two bits
    writer.many(np.array([1, 0, 6]), np.array([1, 0, 3]))
    assert writer.finish() == bytes([0b1_1110_101, 0b110])
    reader = BitReader(writer.finish())
    assert [reader.bits(3), reader.number(1), reader.bits(1), reader.bits(3)] == [5, 5, 1, 6]
    reader.finish()
    with pytest.raises(BWZError):
        reader.bits(6)


def test_codes_are_canonical():
    code = Code([2, 0, 1, 3, 3])
    stream = "".join(["10", "0", "110", "111"])
    reader = BitReader(int(stream[::-1], 2).to_bytes(2, "little"))
    assert [code.read(reader) for _ in range(4)] == [0, 2, 3, 4]


@pytest.mark.parametrize("lengths", [[0, 0], [1, 0], [1, 2], [1, 1, 1]])
def test_incomplete_and_overfull_codes_are_refused(lengths):
    with pytest.raises(BWZError):
        Code(lengths)


@pytest.mark.parametrize(
    "counts",
    [[0, 0], [0, 0, 9], [2**n for n in range(40)], random.Random(0).choices(range(999), k=256)],
)
def test_code_lengths_are_complete_and_limited(counts):
    lengths = code_lengths(counts, 11)
    assert max(lengths) <= 11 and sum(2**-length for length in lengths if length) == 1
    assert all(length for length, count in zip(lengths, counts, strict=True) if count)
