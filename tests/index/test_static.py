"""One suite over every kind of FMIndex, against brute force."""

import mmap
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from bwzip.index import KINDS, MAX_LENGTH, DynamicFMIndex, FMIndex, bwt, suffix_array
from tests.index.oracle import (
    occurrences,
    patterns_for,
    random_text,
    seeded,
    short_strings,
)
from tests.texts import fibonacci_word

every_kind = pytest.mark.parametrize("kind", KINDS)


def check(rng, index, text, pattern_count=20):
    patterns = patterns_for(rng, text, pattern_count)
    expected = [occurrences(text, pattern) for pattern in patterns]
    assert index.count_many(patterns).tolist() == list(map(len, expected))
    for pattern, offsets in zip(patterns, expected, strict=True):
        assert index.count(pattern) == len(offsets)
        if len(offsets) < 3000:
            assert index.locate(pattern).tolist() == offsets
    assert (len(index), index.extract()) == (len(text), text)
    for _ in range(10):
        start = rng.randint(0, len(text))
        stop = min(start + rng.choice((0, 1, 50, 3000)), len(text))
        assert index.extract(start, stop) == text[start:stop]


@every_kind
def test_every_short_text(kind):
    patterns = list(short_strings(b"\0ab", 3))[1:]
    for text in short_strings(b"\0a", 7):
        index = FMIndex(text, kind, sample_rate=3)
        assert index.extract() == text
        for pattern in patterns:
            assert index.locate(pattern).tolist() == occurrences(text, pattern)


@every_kind
def test_random_texts(kind):
    for rng in seeded(40):
        text = random_text(rng, rng.choice((255, 256, 257, 480, rng.randrange(5000))))
        check(rng, FMIndex(text, kind, sample_rate=rng.choice((1, 2, 7, 32, 100))), text, 50)


@every_kind
@pytest.mark.parametrize("length", [32767, 32768, 65536, 65537, 140_000])
def test_bucket_and_superblock_boundaries(kind, length):
    rng = random.Random(length)
    text = random_text(rng, length // 2) + random_text(rng, length - length // 2)
    check(rng, FMIndex(text, kind), text)


@every_kind
def test_patterns_around_the_length_of_the_shortcuts(kind):
    text = bytes(random.Random(0).choices(b"ac", k=20_000))
    index = FMIndex(text, kind)
    assert index.sizes["counts"] > FMIndex(b"ac", kind).sizes["counts"]
    patterns = list(short_strings(b"abc", 7))[1:]
    counts = Counter(
        text[at:stop] for stop in range(20_001) for at in range(max(stop - 7, 0), stop)
    )
    assert index.count_many(patterns).tolist() == [counts[pattern] for pattern in patterns]


@every_kind
def test_repetitive_texts(kind):
    for text in (bytes(70_000), b"ab" * 35_000, fibonacci_word(70_000), bytes(range(256)) * 270):
        check(random.Random(0), FMIndex(text, kind), text, 3)


@every_kind
def test_without_samples(kind):
    index = FMIndex(b"mississippi", kind, sample_rate=None)
    assert (index.sample_rate, index.count(b"ssi"), index.extract(2, 6)) == (None, 2, b"ssis")
    with pytest.raises(ValueError, match="needs samples"):
        index.locate(b"ssi")


@every_kind
def test_threads(kind):
    text = random_text(random.Random(3), 3000)
    index = FMIndex(text, kind)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda rng: check(rng, index, text), seeded(8)))


def test_sizes():
    rng = random.Random(0)
    dna = bytes(rng.choices(b"ACGT", k=200_000))
    table = FMIndex(dna, "table")
    assert table.nbytes == sum(table.sizes.values())
    assert len(dna) / 4 < table.sizes["occ"] < table.nbytes < len(dna) / 2
    assert FMIndex(dna, "table", sample_rate=8).sizes["samples"] > 3 * table.sizes["samples"]
    sizes = {kind: FMIndex(dna[:1000] * 500, kind, sample_rate=None).nbytes for kind in KINDS}
    assert sizes["run-length"] < sizes["wavelet"] / 10


def test_forms_of_text():
    for text in ("naïve", *(form("naïve".encode()) for form in (bytearray, memoryview))):
        index = FMIndex(text)
        assert index.count_many(iter(["ï", b"\xc3", bytearray(b"v"), "x"])).tolist() == [1, 1, 1, 0]
        assert "ve" in index and "ev" not in index
    assert FMIndex(np.frombuffer(b"a-b-c", np.uint8)[::2]).extract() == b"abc"
    assert FMIndex(b"a").count_many([]).tolist() == []


def test_bad_arguments_leave_it_usable():
    index = FMIndex(b"mississippi")
    for query in (index.count, index.locate, lambda pattern: index.count_many([b"s", pattern])):
        with pytest.raises(ValueError, match="empty"):
            query(b"")
        for pattern in (5, None, [1], np.arange(3)):
            with pytest.raises(TypeError):
                query(pattern)
    with pytest.raises(TypeError, match="iterable"):
        index.count_many(b"ssi")
    for start, stop in ((-1, 3), (3, 2), (0, 12), (12, None), (0, 1 << 64)):
        with pytest.raises(IndexError):
            index.extract(start, stop)
    for options in ({"kind": "tree"}, {"sample_rate": 0}, {"sample_rate": 1 << 32}):
        with pytest.raises(ValueError):
            FMIndex(b"", **options)
    assert index.locate(b"ssi").tolist() == [2, 5]


def test_text_past_the_limit():
    with mmap.mmap(-1, MAX_LENGTH + 1) as untouched:
        for use in (FMIndex, DynamicFMIndex().add, bwt, suffix_array):
            with pytest.raises(ValueError, match="past the limit"):
                use(untouched)
    with pytest.raises(ValueError, match="past the limit"):
        DynamicFMIndex([bytes(10**6)] * 1000)
