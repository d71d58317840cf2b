"""Each implementation reads, audits and searches the other's bodies."""

import bz2
import os
import random

import pytest

from bwzip.errors import TruncatedError
from bwzip.reference import codec as reference
from corpus.generate import SAMPLES, sample_parts
from tests.kernels.test_block_index import OFFSETS, Walker, check_pattern, every_coder
from tests.texts import awkward_texts, occurrences, prose, short_strings, with_repeats

native = pytest.importorskip("bwzip.kernels._codec")

both_ways = pytest.mark.parametrize(
    ("writer", "reader"), [(native, reference), (reference, native)], ids=["from C", "to C"]
)


def encode(writer, text, bucket_runs=0, interval=0, coder=1, indexed=True):
    shape = bucket_runs, interval, coder
    return writer.encode(text, native.crc32c(text), indexed, writer.Workspace(), *shape)


def open_checked(reader, body, text, coder=1):
    crc = native.crc32c(text)
    assert reader.decode(body, len(text), crc, reader.Workspace(), True, 1, coder) == text
    index = reader.BlockIndex(body, 0, len(body), len(text), crc, coder)
    return Walker(index, coder, reader.Workspace())


def test_the_same_names():
    def public(thing):
        return {name for name in dir(thing) if not name.startswith("_")}

    assert set(reference.__all__) == public(native)
    assert public(reference.BlockIndex) == public(native.BlockIndex)


@both_ways
@pytest.mark.parametrize(("alphabet", "longest"), [(b"\0\xff", 8), (b"ab\n", 5)])
@every_coder
def test_every_short_string(writer, reader, alphabet, longest, coder):
    patterns = list(short_strings(alphabet, 2))
    for number, text in enumerate(short_strings(alphabet, longest)):
        body = encode(writer, text, 1 + number % 3, 1 + number % 4, coder)
        index = open_checked(reader, body, text, coder)
        for pattern in *patterns, text, text[1:] + text[:1]:
            check_pattern(index, text, pattern)


@both_ways
@pytest.mark.parametrize("seed", range(20))
@every_coder
def test_seeded_texts(writer, reader, seed, coder):
    rng = random.Random(seed)
    alphabet = rng.choice([b"ab\n", b"\0\xff\n", b"abcdefgh \n", bytes(range(256))])
    text = with_repeats(rng, rng.randint(1, 2500 if coder == 1 else 800), alphabet)
    shape = rng.choice([1, 2, 31, 32, 33, 200]), rng.choice([1, 7, 64, 5000])
    index = open_checked(reader, encode(writer, text, *shape, coder), text, coder)
    for _ in range(6):
        start = rng.randrange(len(text))
        check_pattern(index, text, text[start : start + rng.randint(1, 12)])
        check_pattern(index, text, bytes(rng.choices(alphabet, k=4)))
        stop = start + rng.randint(0, 100)
        assert index.extract(start, stop) == text[start:stop]
    assert index.extract(0, len(text)) == text
    starts = [0] + [at + 1 for at in occurrences(text, b"\n")]
    for line in {0, len(starts) - 1, *rng.choices(range(len(starts)), k=10)}:
        assert index.line_start(line) == starts[line]


@both_ways
@pytest.mark.parametrize("name", awkward_texts(1))
@every_coder
def test_awkward_texts(writer, reader, name, coder):
    text = awkward_texts(20_000)[name]
    index = open_checked(reader, encode(writer, text, 0, 512, coder), text, coder)
    pattern = text[10_000:10_030].split(b"\n")[0] or b"?"
    assert index.locate(index.find(pattern), len(pattern)) == occurrences(text, pattern)


@both_ways
@pytest.mark.parametrize("indexed", [True, False])
@every_coder
def test_their_own_choices(writer, reader, indexed, coder):
    text = prose(200_000 if coder < 3 else 40_000) + bytes(70_000)
    shape = open_checked(reader, encode(writer, text, 0, 0, coder, indexed), text, coder).shape()
    assert (shape["buckets"] > 1) == indexed


@pytest.mark.parametrize("writer", [native, reference], ids=["C", "reference"])
@every_coder
def test_the_same_answers(writer, coder):
    text = prose(5000)
    body = encode(writer, text, 40, 100, coder)
    ours, theirs = (open_checked(reader, body, text, coder) for reader in (reference, native))
    vowels = [bytes([byte]) for byte in b"aeiou"]
    for method, *arguments in [
        ("shape",),
        ("mtf_state_bytes",),
        ("find", [vowels, [b"t", b"th", b" "]]),
        ("find", [vowels, vowels, [b"t"]], 6),
        ("locate", [(40, 60), (5, 50), (7, 7)], 0),
        ("lines", [(900, 930)], OFFSETS),
        ("lines", [(900, 930)], 0, 2, 1),
        ("extract", -10, 9999),
        ("extract", 70, 20),
    ]:
        assert getattr(ours, method)(*arguments) == getattr(theirs, method)(*arguments), method


def test_the_same_facts():
    rng = random.Random(0)
    parts = [b"a", b"\n", b"\r", b"\0", "é€😀".encode(), b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]
    parts += [b"\xc0\x80", b"\xed\xa0\x80", b"\xf4\x90\x80\x80", b"\xe2\x82", b"plain text " * 4]
    for _ in range(1000):
        text, key = b"".join(rng.choices(parts, k=rng.randint(0, 4))), rng.getrandbits(32)
        assert reference.survey(text) == native.survey(text), text
        assert reference.mask(text, key) == native.mask(text, key)
        assert reference.crc32c(text, key) == native.crc32c(text, key)


@pytest.mark.parametrize("name", SAMPLES)
def test_about_as_small_as_bzip2(name):
    text = b"".join(sample_parts(name))
    assert len(encode(reference, text)) < 1.15 * len(bz2.compress(text))


def test_noise_gets_no_body():
    assert encode(reference, random.Random(0).randbytes(3000)) is None


def test_every_kind_of_source(tmp_path):
    text = prose(20_000)
    body = encode(native, text, 100)
    data = b"before" + body
    (tmp_path / "body").write_bytes(data)
    descriptor = os.open(tmp_path / "body", os.O_RDONLY)
    for source in data, memoryview(data), descriptor, lambda at, size: data[at : at + size]:
        sizes = len(body), len(text), native.crc32c(text)
        index = Walker(reference.BlockIndex(source, 6, *sizes))
        assert index.bytes_read == 0
        assert index.find(b"nosuchword") == []
        assert 0 < index.bytes_read < len(body) // 3
        check_pattern(index, text, text[9000:9012])
        with pytest.raises(TruncatedError):
            reference.BlockIndex(source, len(data), *sizes).shape()
    os.close(descriptor)
