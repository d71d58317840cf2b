"""Chunks and spans, against lists of lines."""

import random
from itertools import accumulate, pairwise

import pytest

from bwzip.errors import TrailingDataError, TruncatedError
from bwzip.text import spans
from bwzip.text.chunks import Chunk, part_of, whole_lines
from bwzip.text.spans import LF


def cut_at_random(rng, data):
    cuts = sorted(rng.randint(0, len(data)) for _ in range(rng.randrange(8)))
    return [data[start:stop] for start, stop in pairwise([0, *cuts, len(data)])]


def spans_of(lines, chosen):
    starts = [0, *accumulate(map(len, lines))]
    packed = spans.pack((starts[number], starts[number + 1]) for number in chosen)
    return spans.joined(b"".join(lines), packed, LF)


def test_portions_become_whole_lines_that_know_their_place():
    for seed in range(300):
        rng = random.Random(seed)
        data = bytes(rng.choices(b"ab\n", k=rng.randrange(40)))
        chunks = list(whole_lines(cut_at_random(rng, data), LF, 100, 7))
        lacks_end = data[-1:] not in b"\n"
        assert b"".join(chunk.text for chunk in chunks) == data + b"\n" * lacks_end
        offset = 0
        for chunk in chunks:
            assert (chunk.offset, chunk.line) == (100 + offset, 7 + data.count(LF, 0, offset))
            assert chunk.text.endswith(b"\n")
            assert chunk.lacks_end == (lacks_end and chunk is chunks[-1])
            offset += len(chunk.text)


@pytest.mark.parametrize(
    ("error", "kept"), [(TruncatedError, b"a\n"), (TrailingDataError, b"a\nb\n")]
)
def test_only_a_harmless_error_keeps_the_line_in_hand(error, kept):
    def portions():
        yield b"a\nb"
        raise error("cause")

    texts = []
    with pytest.raises(error):
        texts.extend(chunk.text for chunk in whole_lines(portions(), LF))
    assert b"".join(texts) == kept


def test_a_run_of_nuls_is_shortened_and_later_offsets_stay_true():
    first, second = whole_lines([b"a", bytes(5000), b"b\nc\n"], LF, keeps_nuls=False)
    assert first.text.replace(b"\0", b"") == b"ab\n" and 3 < len(first.text) < 1000
    assert (second.text, second.offset, second.line) == (b"c\n", 5003, 1)


def test_selections():
    for seed in range(200):
        rng = random.Random(seed)
        lines = [b"x" * rng.randrange(3) + b"\n" for _ in range(rng.randint(1, 12))]
        text, chosen = b"".join(lines), [n for n in range(len(lines)) if rng.random() < 0.5]
        others = [number for number in range(len(lines)) if number not in chosen]
        chunk = Chunk(text, 0, 0, spans_of(lines, chosen))
        assert chunk.count(LF) == len(chosen)
        assert spans.invert(chunk.selected, len(text)) == spans_of(lines, others)

        first, stop = sorted(rng.sample(range(len(lines) + 1), 2))
        edges = [len(b"".join(lines[:number])) for number in (first, stop)]
        within = [number - first for number in chosen if first <= number < stop]
        assert spans.shifted(chunk.selected, *edges) == spans_of(lines[first:stop], within)

        kept, dropped = rng.randrange(1, 6), rng.randrange(2)
        assert chunk.keep_first(kept, LF) == len(chosen[:kept])
        chunk.drop_first(min(dropped, len(chosen)), LF)
        assert chunk.selected == spans_of(lines, chosen[dropped:kept])


def test_a_part_of_decoded_text_has_its_stored_offset():
    part = part_of(Chunk("é\nab\nc\n".encode(), 2, 5), 6, 8, LF, "utf-16-le")
    assert (part.text, part.offset, part.line) == (b"c\n", 2 + 10, 7)
