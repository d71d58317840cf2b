"""Worked values from the literature, which counts from 1 and writes the end symbol out."""

import pytest

from bwzip.index import (
    KINDS,
    BinaryTree,
    BitVector,
    DynamicBitVector,
    FMIndex,
    LoudsTree,
    SparseBitVector,
    WaveletTree,
    bwt,
    inverse_bwt,
    raw,
    suffix_array,
)

L = b"ipssm$pissii"
LF = [2, 7, 9, 10, 6, 1, 8, 3, 11, 12, 4, 5]


def from_one(numbers):
    return [number + 1 for number in numbers]


@pytest.mark.parametrize("direct", [False, True])
def test_last_column(direct):
    assert bwt(b"mississippi", direct=direct) == (L.replace(b"$", b""), L.index(b"$"))
    assert bwt(b"kalevala", direct=direct) == (b"alvklaae", 6 - 1)
    assert inverse_bwt(b"alvklaae", 6 - 1) == b"kalevala"


def test_suffix_array():
    offsets = from_one(suffix_array(b"mississippi$"))
    assert offsets == [12, 11, 8, 5, 2, 1, 10, 9, 7, 4, 6, 3]
    assert offsets[9 - 1] == 7


def test_last_to_first():
    mississippi = raw.RawTransform(raw.encode(b"mississippi$"))
    assert mississippi.column == L
    assert from_one(mississippi.last_to_first()) == LF
    kalevala = raw.RawTransform(raw.encode(b"kalevala#"))
    assert (kalevala.column, kalevala.row + 1) == (b"alvkl#aae", 6)
    assert from_one(kalevala.last_to_first()) == [2, 7, 9, 6, 8, 1, 3, 4, 5]


def test_last_to_first_is_c_plus_occ():
    transform, tree = raw.RawTransform(raw.encode(b"mississippi$")), WaveletTree(L)
    smaller = {c: next(transform.backward_search(bytes([c]))).start for c in b"$imps"}
    assert list(smaller.values()) == [0, 1, 5, 6, 8]
    assert [smaller[c] + tree.rank(c, i) for i, c in enumerate(L, 1)] == LF


def test_backward_search():
    steps = raw.RawTransform(raw.encode(b"mississippi$")).backward_search(b"ssi")
    assert [(rows[0] + 1, rows[-1] + 1) for rows in steps] == [(2, 5), (9, 10), (11, 12)]


@pytest.mark.parametrize("kind", KINDS)
def test_count_and_locate(kind):
    index = FMIndex(b"mississippi", kind, sample_rate=4)
    assert index.count_many([b"i", b"si", b"ssi"]).tolist() == [4, 2, 2]
    assert from_one(index.locate(b"sip")) == [7]


def test_run_length_formula():
    runs = [(c, i) for i, c in enumerate(L) if L[i - 1 : i] != bytes([c])]
    heads = WaveletTree(bytes(c for c, _ in runs))
    starts = SparseBitVector.from_positions([i for _, i in runs], len(L))
    assert bytes(heads) == b"ipsm$pisi"
    assert "".join(map(str, starts)) == "111011111010"
    sorted_starts = SparseBitVector.from_positions([*sorted(LF[i] - 1 for _, i in runs), 12], 13)

    def c_plus_occ(c, i):
        j = starts.rank1(i)
        runs_before = sum(head < c for head in heads) + heads.rank(c, j)
        if heads[j - 1] == c:
            return sorted_starts.select1(runs_before - 1) + i - starts.select1(j - 1)
        return sorted_starts.select1(runs_before)

    assert (c_plus_occ(L[6 - 1], 6), c_plus_occ(L[1 - 1], 1)) == (1, 2)
    for c in set(L):
        for i in range(1, len(L) + 1):
            assert c_plus_occ(c, i) == sum(other < c for other in L) + L[:i].count(c)


@pytest.mark.parametrize("vector", [BitVector, SparseBitVector, DynamicBitVector])
def test_rank_and_select(vector):
    bits = vector("011010001101111")
    assert (bits.rank1(5), bits.select1(4 - 1) + 1) == (3, 9)
    assert (bits.rank0(5), bits.select0(4 - 1) + 1) == (2, 7)


def test_binary_tree():
    children = {1: (2, 3), 2: (4, None), 3: (5, 6), 4: (None, 7), 6: (8, None)}
    tree = BinaryTree("11110110100100000")
    encoded = BinaryTree.from_root(1, lambda node: children.get(node, (None, None)))
    assert len(tree) == 8
    assert list(encoded.bits) == list(tree.bits)
    assert (tree.left(3), tree.right(3), tree.parent(7)) == (None, 6, 5)


def test_louds():
    degrees = [3, 2, 0, 3, 0, 1, 0, 2, 0, 0, 0, 0]
    tree = LoudsTree.from_degrees(degrees)
    assert "".join(map(str, tree.bits)) == "11101100111001001100000"
    assert [tree.degree(node) for node in range(len(tree))] == degrees


def test_raw_file():
    assert raw.encode(b"banana$") == b"\4\0\0\0annb$aa"
