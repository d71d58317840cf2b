"""The strong coder is kept only where it makes a block smaller."""

import io
import random

import pytest

import bwzip
from bwzip.container.reader import FrameReader
from bwzip.kernels import NATIVE, codec
from tests.texts import prose

SIZE = 200_000 if NATIVE else 3000


def is_strong(packed):
    blocks = FrameReader(io.BytesIO(packed))
    return [block.facts.is_strong for block in blocks if block.facts.text_size]


def samples(rng):
    for size in (1, 40, 300, 2000, SIZE):
        yield prose(size)
        yield rng.randbytes(size)
        yield bytes(rng.choices(b"ACGT", k=size))
        yield bytes(rng.choices(range(240), k=size))
        yield bytes(range(256)) * (size // 256 + 1)


@pytest.mark.parametrize("order", ["auto", "lines", "text"])
def test_it_never_makes_a_larger_file(order):
    chosen = set()
    for text in samples(random.Random(3)):
        packed = bwzip.compress(text, order=order, extreme=True)
        assert len(packed) <= len(bwzip.compress(text, order=order))
        assert bwzip.decompress(packed) == text
        chosen.update(is_strong(packed))
    assert chosen == {False, True}


@pytest.mark.parametrize(("strong", "plain"), [(3, 1), (4, 2), (3, 2), (4, 1), (4, 4)])
def test_a_coder_that_follows_another_writes_what_it_would_alone(strong, plain):
    text, workspace = prose(SIZE), codec.Workspace()
    crc = codec.crc32c(text)
    alone = codec.encode(text, crc, True, codec.Workspace(), 0, 0, plain)
    codec.sort(text, crc, workspace, strong)
    codec.encode(text, crc, True, workspace, 0, 0, strong)
    for _ in range(2):
        assert codec.encode(text, crc, True, workspace, 0, 0, plain) == alone
