"""The text of a .bwz file by offset and by line, against slices of the plain bytes."""

import random

import pytest

from bwzip.errors import BWZError
from bwzip.files.local import BufferSource
from bwzip.search.planner import Planner
from bwzip.text.reading import Reading, checked_reading
from bwzip.text.stored import StoredText
from tests.search.helpers import STRATEGIES, pack, pack_at_random

TEXT = b"".join(b"line %d\n" % number for number in range(400))


def stored(data, strategy="auto"):
    return StoredText(BufferSource(data), Reading(Planner(strategy), 1))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_ranges_and_starts_of_lines(strategy):
    for seed in range(60):
        rng = random.Random(seed)
        plain = bytes(rng.choices(b"ab\n", [5, 5, rng.choice([0.1, 3])], k=rng.randrange(400)))
        text = stored(pack_at_random(rng, plain), strategy)
        starts = [0, *(at + 1 for at, byte in enumerate(plain) if byte == 10)]
        assert text.size == len(plain)
        for _ in range(8):
            start, stop = sorted(rng.randrange(len(plain) + 5) for _ in range(2))
            assert text.extract(start, stop) == plain[start:stop], seed
            line = rng.randrange(len(starts) + 2)
            assert text.line_start(line) == [*starts, len(plain), len(plain)][line], seed


def test_near_reads_decode_a_block_once():
    text = StoredText(BufferSource(pack(TEXT, 1000)), checked_reading(1))
    assert [text.extract(at, at + 9) for at in (1100, 1300)] == [TEXT[1100:1109], TEXT[1300:1309]]
    text.release()
    assert text.reading.decoded == 1


def test_a_cut_file_gives_what_lies_before_the_cut():
    data = pack(TEXT, 1000)
    text = stored(data[: len(data) * 2 // 3])
    assert 0 < text.size < len(TEXT) and text.extract(0, text.size) == TEXT[: text.size]
    with pytest.raises(BWZError, match="cut short"):
        text.extract(0, text.size + 1)


def test_a_damaged_block_is_named_and_spares_the_others():
    data = bytearray(pack(TEXT, 1000))
    entry = stored(bytes(data)).layout.blocks[1]
    data[entry.body_offset + entry.facts.body_size // 2] ^= 1
    text, start = stored(bytes(data), "scan"), entry.text_offset
    stop = start + entry.facts.text_size
    with pytest.raises(BWZError, match=f"bytes {start}:{stop} of the text"):
        text.extract(start, start + 1)
    assert text.extract(0, start) + text.extract(stop, text.size) == TEXT[:start] + TEXT[stop:]
