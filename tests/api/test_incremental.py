import io
import random

import pytest

import bwzip
from tests.cli.support import TEXT

PACKED = bwzip.compress(TEXT, block_size=700)


@pytest.mark.parametrize("step", [1, 699, 10_000])
def test_the_stream_does_not_depend_on_the_pieces(step):
    compressor = bwzip.BWZCompressor(block_size=700, threads=2)
    pieces = [compressor.compress(TEXT[at : at + step]) for at in range(0, len(TEXT), step)]
    assert b"".join(pieces) + compressor.flush() == PACKED
    with pytest.raises(ValueError):
        compressor.compress(b"")
    with pytest.raises(ValueError):
        compressor.flush()


def test_an_empty_stream():
    decompressor = bwzip.BWZDecompressor()
    assert decompressor.decompress(bwzip.BWZCompressor().flush()) == b""
    assert decompressor.eof


@pytest.mark.parametrize("seed", range(30))
def test_any_pieces_and_any_limits(seed):
    chance = random.Random(seed)
    file = io.BytesIO(PACKED + b"what follows")
    decompressor = bwzip.BWZDecompressor(threads=1 + seed % 2)
    text = b""
    while not decompressor.eof:
        assert decompressor.unused_data == b""
        hungry = decompressor.needs_input
        data = file.read(chance.choice([1, 40, 900, 99_999])) if hungry else b""
        limit = chance.choice([-1, 0, 1, 300, 2000])
        piece = decompressor.decompress(data, max_length=limit)
        assert data if hungry else piece or limit == 0
        assert len(piece) == limit or decompressor.needs_input or decompressor.eof
        assert limit < 0 or len(piece) <= limit
        text += piece
    assert text == TEXT and not decompressor.needs_input
    assert decompressor.unused_data + file.read() == b"what follows"
    with pytest.raises(EOFError):
        decompressor.decompress(b"")


def test_a_cut_stream_never_ends():
    decompressor = bwzip.BWZDecompressor()
    assert decompressor.decompress(PACKED[:-1]) == TEXT
    assert decompressor.needs_input and not decompressor.eof


@pytest.mark.parametrize("data", [b"no", PACKED[:99] + b"\xff\x00" + PACKED[101:]])
def test_damage_is_final(data):
    decompressor = bwzip.BWZDecompressor()
    with pytest.raises(bwzip.BWZError):
        decompressor.decompress(data)
    with pytest.raises(bwzip.BWZError):
        decompressor.decompress(b"")
