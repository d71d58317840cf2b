"""Random changes to a DynamicFMIndex, against a dict of texts."""

import copy
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from bwzip.index import DynamicFMIndex
from bwzip.kernels import _index
from tests.index.oracle import occurrences, patterns_for, random_text, seeded, short_strings


def check(rng, index, texts):
    assert list(index) == list(texts)
    patterns = patterns_for(rng, b"".join(texts.values()), 8)  # some span two texts
    counts = index.count_many(patterns)
    for pattern, count in zip(patterns, counts, strict=True):
        places = [(key, at) for key, text in texts.items() for at in occurrences(text, pattern)]
        assert index.count(pattern) == count == len(places)
        if count < 500:
            assert index.locate(pattern) == places
    for key in rng.sample(list(texts), min(3, len(texts))):
        start, stop = sorted(rng.randint(0, len(texts[key])) for _ in range(2))
        assert index.extract(key) == texts[key]
        assert index.extract(key, start, stop) == texts[key][start:stop]


def next_text(rng, texts):
    if texts and rng.random() < 0.3:  # equal suffixes are told apart only by their ends
        return rng.choice(list(texts.values()))[rng.choice((0, 0, 5)) :]
    return random_text(rng, rng.choice((0, 1, 2, 32, 33, 300, 3000)))


def test_random_changes():
    for rng in seeded(25):
        texts = {}
        for key in range(rng.choice((0, 1, 2, 12))):
            texts[key] = next_text(rng, texts)
        index = DynamicFMIndex(texts.values(), sample_rate=rng.choice((1, 3, 32)))
        used_keys = set(texts)
        for _ in range(30):
            check(rng, index, texts)
            action = rng.random()
            if action < 0.1:
                index = copy.copy(index)  # by way of the saved format
            elif action < 0.5 and texts:
                key = rng.choice(list(texts))
                index.remove(key)
                del texts[key]
            else:
                text = next_text(rng, texts)
                key = index.add(text)
                assert key not in used_keys
                used_keys.add(key)
                texts[key] = text


def test_bulk_build_of_every_short_collection():
    for joined in short_strings(b"\0\1|", 5):
        texts = dict(enumerate(joined.split(b"|")))
        check(random.Random(0), DynamicFMIndex(texts.values(), sample_rate=2), texts)


@pytest.mark.parametrize("rare", [0, 1, 2, 128, 254, 255])
def test_bulk_build_with_every_byte(rare):
    rng = random.Random(rare)
    common = [byte for byte in range(256) if byte not in (rare - 1, rare)] * 4
    texts = {}
    for key in range(3):
        symbols = [*common, *range(256)]
        texts[key] = bytes(rng.sample(symbols, len(symbols)))
    index = DynamicFMIndex(texts.values())
    check(rng, index, texts)
    assert index.locate(bytes([rare])) == [(key, text.index(rare)) for key, text in texts.items()]


def test_long_texts_that_repeat_the_index():
    """Guessed rows never come right within a copy, so they all have to be repaired."""
    rng = random.Random(0)
    original = bytes(rng.choices(b"ACGT", k=4096))
    index, texts = DynamicFMIndex(), {}
    for text in (original, original, original[7:], original * 2 + b"!", bytes(3000), bytes(2999)):
        texts[index.add(text)] = text
        check(rng, copy.copy(index), texts)  # loading proves every row


def test_removal_gives_the_space_back():
    rng = random.Random(1)
    texts = {key: bytes(rng.choices(b"ACGT", k=5000)) for key in range(40)}
    index = DynamicFMIndex(list(texts.values())[:20])
    for key in range(20, 40):
        assert index.add(texts[key]) == key
    empty, full = DynamicFMIndex().nbytes, index.nbytes
    for key in rng.sample(range(40), 36):
        index.remove(key)
        del texts[key]
    check(rng, index, texts)
    assert index.nbytes - empty < (full - empty) / 4


def test_shape_follows_the_texts():
    rng = random.Random(2)
    texts = {0: b"the shape is first made for these words " * 200}
    index = DynamicFMIndex(texts.values())
    for _ in range(40):
        text = bytes(rng.choices(b"ACGT", k=5000))
        texts[index.add(text)] = text
    check(rng, index, texts)
    assert index.sizes["occ"] < 1.2 * DynamicFMIndex(texts.values()).sizes["occ"]


def test_without_samples():
    index = DynamicFMIndex([b"banana"], sample_rate=None)
    index.remove(index.add(b"bandana"))
    assert (index.count(b"an"), index.extract(0, 1, 4)) == (2, b"ana")
    with pytest.raises(ValueError, match="needs samples"):
        index.locate(b"an")


def test_bad_arguments_leave_it_usable():
    index = DynamicFMIndex([b"banana", b"gone"])
    index.remove(1)
    for key in (1, 2, -1, "0"):
        assert key not in index
        for use in (index.remove, index.extract):
            with pytest.raises(KeyError):
                use(key)
    with pytest.raises(IndexError):
        index.extract(0, 2, 7)
    with pytest.raises(ValueError, match="empty"):
        index.locate(b"")
    with pytest.raises(TypeError):
        index.add(7)
    with pytest.raises(TypeError, match="iterable"):
        DynamicFMIndex(b"one text")
    assert (index.add("ana"), index.locate(b"ana")) == (2, [(0, 1), (0, 3), (2, 0)])


def test_interrupted_add_is_undone(monkeypatch):
    index, add_text = DynamicFMIndex([b"banana"]), _index.add_text

    def interrupted(*arguments):
        add_text(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(_index, "add_text", interrupted)
    with pytest.raises(KeyboardInterrupt):
        index.add(b"bandana")
    check(random.Random(0), index, {0: b"banana"})
    assert index.count(b"ban") == 1


OUT_OF_MEMORY = """
import random, resource, sys
from bwzip.index import DynamicFMIndex
from bwzip.kernels import _index

index, text = DynamicFMIndex([b"banana"], sample_rate=1), random.Random(0).randbytes(500_000)
add_text = _index.add_text
_index.add_text = lambda *arguments: add_text(*arguments, sys.argv[1] == "direct")
with open("/proc/self/statm") as sizes:
    limit = int(sizes.read().split()[0]) * resource.getpagesize() + 16_000_000
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    index.add(text)
except MemoryError:
    index.add(b"nan")
    print(len(index), index.count(text[-5:]), index.extract(0), index.count(b"nan"))
"""


@pytest.mark.skipif(
    sys.platform != "linux" or "asan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs a limit on the address space",
)
@pytest.mark.parametrize("way", ["direct", "sorted"])
def test_add_that_runs_out_of_memory_is_undone(way):
    result = subprocess.run(
        [sys.executable, "-c", OUT_OF_MEMORY, way], capture_output=True, text=True
    )
    assert (result.stdout, result.stderr) == ("2 0 b'banana' 2\n", "")


def test_threads():
    index = DynamicFMIndex([b"always here"])

    def work(rng):
        for _ in range(10):
            text = b"<%d>" % rng.getrandbits(60) + random_text(rng, 1000)
            key = index.add(text)
            assert index.locate(text) == [(key, 0)]
            assert (index.extract(key), index.count(b"always here")) == (text, 1)
            index.remove(key)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, seeded(8)))
    assert list(index) == [0]
