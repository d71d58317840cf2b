"""`Searcher.line_count`, `lines` and `shard`, against slices of the text."""

import io
import os
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

import bwzip
from bwzip.container.layout import read_layout
from bwzip.files.local import BufferSource
from tests.search.helpers import STRATEGIES, pack, pack_at_random

# The seed of a text also gives its number of shards, from 1 to 200.
SEEDS = range(200 * int(os.environ.get("BWZIP_SHARD_ROUNDS", "0"))) or [*range(24), 63, 199]

NUMBERED = b"".join(b"line %d of the text\n" % number for number in range(8000))


def make_text(rng):
    sizes = rng.choices(
        [0, 1, 9, 40, 1500], [3, 3, 9, 9, rng.random()], k=rng.choice([0, 1, 5, 90])
    )
    text = b"".join(bytes(rng.choices(b"ab \r\0", k=size)) + b"\n" for size in sizes)
    return (b"x" + text[1:])[: len(text) - (rng.random() < 0.5)]


def searcher(packed, **options):
    return bwzip.Searcher(io.BytesIO(packed), **options)


def test_lines_are_numbered_as_in_a_slice():
    for seed in range(60):
        rng = random.Random(seed)
        text = make_text(rng)
        lines = [line.removesuffix(b"\n") for line in io.BytesIO(text)]
        with searcher(pack_at_random(rng, text), strategy=rng.choice(STRATEGIES)) as file:
            assert file.line_count == len(lines), seed
            ends = [None, 10**30, *range(-len(lines) - 2, len(lines) + 3)]
            for _ in range(12):
                start, stop = rng.choices(ends, k=2)
                assert file.lines(start, stop) == lines[start:stop], seed
            assert file.lines() == lines


def test_shards_join_to_the_text_and_hold_whole_lines():
    for seed in SEEDS:
        rng, count = random.Random(seed), seed % 200 + 1
        text = make_text(rng)
        with searcher(pack_at_random(rng, text), strategy=rng.choice(STRATEGIES)) as file:
            shards = [file.shard(number, count).read() for number in range(count)]
        assert b"".join(shards) == text, seed
        assert all(shard.endswith(b"\n") for shard in [*filter(None, shards)][:-1]), seed
        longest = max(map(len, text.split(b"\n")))
        assert max(map(len, shards)) <= 1.25 * len(text) / count + longest + 2, seed


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_text_with_a_byte_order_mark(encoding):
    """In UTF-16 the first line has bytes that look like a line end, in step and out of step."""
    lines = ["\u0100\u0a05\u0100\u010a\u0a0a" * 3, "", "plain", "last"]
    text = ("\ufeff" + "\n".join(lines)).encode(encoding)
    with searcher(pack(text, 23)) as file:
        assert file.line_count == 4
        assert file.lines() == [hit.line for hit in file.grep("")] == [x.encode() for x in lines]
        assert file.lines(-2, 3) == [b"plain"]
        shards = [file.shard(number, 40).read().decode(encoding) for number in range(40)]
    assert "".join(shards) == text.decode(encoding)
    assert [shard[-1] for shard in shards if shard] in (["\n"] * 3 + ["t"], ["\n"] * 2 + ["t"])
    assert searcher(pack("\ufeff".encode(encoding))).line_count == 0


def with_blocks_ruined(packed, but):
    data = bytearray(packed)
    for number, entry in enumerate(read_layout(BufferSource(packed)).blocks):
        if number not in but:
            size = entry.facts.body_size
            data[entry.body_offset : entry.body_offset + size] = bytes(size)
    return bytes(data)


def test_only_the_blocks_that_are_needed_are_read():
    packed = pack(NUMBERED, 1 << 13, bucket_runs=0, sample_interval=0)
    blocks = read_layout(BufferSource(packed)).blocks
    assert searcher(with_blocks_ruined(packed, but=[])).line_count == 8000
    file = searcher(with_blocks_ruined(packed, but=[9]))
    first = blocks[9].first_line + 5
    assert file.lines(first, first + 2) == [b"line %d of the text" % n for n in (first, first + 1)]
    with pytest.raises(bwzip.BWZError):
        file.lines(0, 1)
    # Each of these cuts is near the start of a block, and moves there.
    shard = searcher(with_blocks_ruined(packed, but=range(8, 17))).shard(1, 3)
    assert shard.read() == NUMBERED[blocks[8].text_offset : blocks[16].text_offset]


def test_damage_is_never_taken_for_the_end():
    packed = pack(NUMBERED, 1 << 13)
    file = searcher(packed[: len(packed) // 2])
    assert file.lines(1, 2) == [b"line 1 of the text"]
    for ask in lambda: file.line_count, lambda: file.lines(7000, 7001), lambda: file.shard(0, 2):
        with pytest.raises(bwzip.BWZError, match="cut short"):
            ask()
    shard = searcher(with_blocks_ruined(packed, but=[0])).shard(0, 1)
    assert shard.readline() == b"line 0 of the text\n"
    for _ in range(2):
        with pytest.raises(bwzip.BWZError):
            shard.read()


def test_a_shard_is_an_ordinary_file():
    with searcher(pack(NUMBERED, 1 << 13)) as file:
        with ThreadPoolExecutor(4) as pool:
            shards = list(pool.map(lambda number: list(file.shard(number, 7)), range(7)))
        assert [line for shard in shards for line in shard] == NUMBERED.splitlines(keepends=True)
        whole, shard = b"".join(shards[3]), file.shard(3, 7)
        assert (shard.seek(-9, io.SEEK_END), shard.read(99)) == (len(whole) - 9, whole[-9:])
        assert (shard.seek(5), shard.read(20000), shard.tell()) == (5, whole[5:20005], 20005)
        assert (shard.seek(10**9), shard.read()) == (10**9, b"")
        with pytest.raises(io.UnsupportedOperation):
            shard.fileno()
        for number, count in (7, 7), (-1, 7), (0, 0):
            with pytest.raises(ValueError, match="shard"):
                file.shard(number, count)
        with pytest.raises(TypeError):
            file.lines(1.0, 2)
    with pytest.raises(ValueError, match="closed"):
        shard.read()
