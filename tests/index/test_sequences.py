"""Bit vectors and wavelet trees against plain arrays."""

import random
import threading

import numpy as np
import pytest
from bitarray import bitarray

from bwzip.index import BitVector, DynamicBitVector, SparseBitVector, WaveletTree
from tests.index.oracle import random_text, seeded

VECTORS = [BitVector, SparseBitVector, DynamicBitVector]


def some(rng, count):
    """All numbers below `count`, or the two ends and a sample."""
    return range(count) if count < 600 else [0, count - 1, *rng.sample(range(count), 300)]


def check_bits(rng, vector, bits):
    bits = np.array(bits, np.uint8)
    ones = [0, *np.cumsum(bits).tolist()]
    assert len(vector) == len(bits)
    for stop in some(rng, len(bits) + 1):
        assert (vector.rank1(stop), vector.rank0(stop)) == (ones[stop], stop - ones[stop])
    for position in some(rng, len(bits)):
        assert vector[position] == bits[position]
    for bit, select in enumerate((vector.select0, vector.select1)):
        positions = np.flatnonzero(bits == bit)
        for n in some(rng, len(positions)):
            assert select(n) == positions[n]
        with pytest.raises(IndexError):
            select(len(positions))


@pytest.mark.parametrize("vector", VECTORS)
@pytest.mark.parametrize("length", [0, 1, 63, 64, 239, 240, 241, 512, 2544, 61440, 200_001])
def test_bit_vectors(vector, length):
    noise = np.random.default_rng(length).random(length)
    cluster = abs(np.arange(length) - length // 3) < length // 50
    for bits in (*(noise < density for density in (0, 0.002, 0.5, 0.998, 1)), cluster):
        check_bits(random.Random(length), vector(bits), bits)


@pytest.mark.parametrize("vector", VECTORS)
def test_sources_of_bits(vector):
    bits = [1, 0, 0, 1, 1, 0, 1, 0, 0, 1, 1]
    arrays = [np.array(bits, dtype) for dtype in (bool, np.uint8, np.int64)]
    for source in (bits, "10011010011", bitarray(bits, "big"), bitarray(bits, "little"), *arrays):
        assert list(vector(source)) == bits
    for source in ([0, 2], "012", [[0, 1]], 5, b"01", [0.5]):
        with pytest.raises(ValueError):
            vector(source)


@pytest.mark.parametrize("vector", VECTORS)
def test_out_of_range(vector):
    bits = vector("0110")
    for query in (bits.__getitem__, bits.rank0, bits.rank1, bits.select0, bits.select1):
        for number in (-5, 5, 1 << 32, 1 << 70):
            with pytest.raises(IndexError):
                query(number)
        with pytest.raises(TypeError):
            query(1.0)
    assert (bits[-1], bits[-2], bits.rank1(np.int8(4))) == (0, 1, 2)


def test_sparse_vector_of_great_length():
    positions = [0, 5, 1 << 33, (1 << 60) - 1]
    vector = SparseBitVector.from_positions(positions, 1 << 60)
    assert [vector.select1(n) for n in range(4)] == positions
    assert (vector.rank1(1 << 40), vector.select0(1 << 40)) == (3, (1 << 40) + 3)
    assert vector.nbytes < 1000
    assert SparseBitVector.from_positions([], 1 << 62).rank0(1 << 62) == 1 << 62
    for bad in ([3, 3], [4, 2], [-1], [10], [1.5]):
        with pytest.raises((ValueError, IndexError, TypeError)):
            SparseBitVector.from_positions(bad, 10)


@pytest.mark.parametrize("where", ["anywhere", "front", "back"])
def test_dynamic_vector_grows_and_shrinks(where):
    rng, vector, bits = random.Random(where), DynamicBitVector(), bytearray()
    empty_size = vector.nbytes

    def position(count):
        return {"anywhere": rng.randrange(count), "front": 0, "back": count - 1}[where]

    for goal in (100_000, 20_000, 30_000, 0):  # three levels at first, and then joins
        while len(bits) < goal:
            at, bit = position(len(bits) + 1), rng.getrandbits(1)
            vector.insert(at, bit)
            bits.insert(at, bit)
        while len(bits) > goal:
            at = position(len(bits))
            assert vector.delete(at) == bits.pop(at)
        check_bits(rng, vector, bits)
        assert vector.nbytes <= empty_size + goal // 2


def test_dynamic_vector_refuses_bad_changes():
    vector = DynamicBitVector("01")
    for change in (lambda: vector.insert(3, 1), lambda: vector.delete(2)):
        with pytest.raises(IndexError):
            change()
    with pytest.raises(ValueError):
        vector.insert(0, 2)
    assert list(vector) == [0, 1]


def test_dynamic_vector_in_threads():
    vector = DynamicBitVector()

    def work():
        for _ in range(5000):
            vector.insert(0, 1)
            vector.insert(1, 1)
            vector.delete(0)

    threads = [threading.Thread(target=work) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert vector.rank1(len(vector)) == len(vector) == 20_000


@pytest.mark.parametrize("shape", ["huffman", "balanced"])
def test_wavelet_trees(shape):
    for rng in seeded(30):
        text = random_text(rng, rng.choice((0, 1, 100, 5000)))
        tree = WaveletTree(text, shape)
        assert bytes(tree) == text
        for symbol in {*text[:10], 0, 77, 255}:
            positions = [at for at, byte in enumerate(text) if byte == symbol]
            for stop in some(rng, len(text) + 1):
                assert tree.rank(symbol, stop) == text.count(symbol, 0, stop)
            for n in some(rng, len(positions)):
                assert tree.select(symbol, n) == positions[n]
            with pytest.raises(IndexError):
                tree.select(symbol, len(positions))


def test_shapes():
    text = b"a" * 100_000 + bytes(range(16))
    assert WaveletTree(text).nbytes < len(text) * 1.3 / 8
    assert WaveletTree(text, "balanced").nbytes > len(text) * 4 / 8


def test_depth_is_limited():
    counts = [1, 1]
    while len(counts) < 34:  # an unlimited Huffman tree would be 33 deep
        counts.append(counts[-1] + counts[-2])
    tree = WaveletTree(b"".join(bytes([byte]) * count for byte, count in enumerate(counts)))
    assert [tree.rank(byte, len(tree)) for byte in range(34)] == counts
    assert (tree.select(0, 0), tree.select(1, 0)) == (0, 1)


def test_symbols():
    tree = WaveletTree("banana")
    assert tree.rank("a", 6) == tree.rank(b"a", 6) == tree.rank(97, 6) == 3
    for symbol in (-1, 256, b"", "an", "é"):
        with pytest.raises(ValueError):
            tree.rank(symbol, 1)
    with pytest.raises(ValueError, match="shape"):
        WaveletTree(b"", "round")
