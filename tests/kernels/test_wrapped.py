"""The searches of a block that know of the ends of lines, against brute force."""

import random
import re

import pytest

from bwzip.kernels import codec
from bwzip.reference import codec as reference

ENOUGH = 1 << 24
BOTH = pytest.mark.parametrize("module", [codec, reference], ids=["kernels", "reference"])


def index_of(module, text, coder):
    crc = codec.crc32c(text)
    body = codec.encode(text, crc, True, codec.Workspace(), 16, 5, coder)
    return module.BlockIndex(body, 0, len(body), len(text), crc, coder)


def ragged_text(rng):
    widest = rng.choice([2, 9, 30])
    lines = (bytes(rng.choices(b"AAAACCGa ", k=rng.randint(0, widest))) for _ in range(25))
    return b"A" + rng.choice([b"\n", b"\r\n"]).join(lines)


def occurrences(text, letters, loose, allowed, crosses_lines):
    """The first and last offset of each."""
    places = [at for at, byte in enumerate(text) if byte not in b" \r\n"]
    for first in range(len(places) - len(letters) + 1):
        mine = places[first : first + len(letters)]
        wrong = sum(text[at] | loose != a | loose for at, a in zip(mine, letters, strict=True))
        if wrong <= allowed and (crosses_lines or b"\n" not in text[mine[0] : mine[-1]]):
            yield mine[0], mine[-1]


@BOTH
@pytest.mark.parametrize("coder", [1, 2])
def test_every_occurrence_holds_a_row(module, coder):
    checked = 0
    for seed in range(150 if module is not reference else 25):
        rng = random.Random(seed)
        text = ragged_text(rng)
        index = index_of(module, text, coder)
        letters = bytes(rng.choices(b"AAACG", k=rng.randint(1, 8)))
        loose, allowed, crosses = rng.choice([0, 32]), rng.choice([0, 0, 1, 2]), rng.random() < 0.8
        rows = index.find_wrapped(ENOUGH, letters, bytes([loose] * len(letters)), allowed, crosses)
        offsets = index.locate(module.Workspace(), ENOUGH, rows, 1)
        wanted = list(occurrences(text, letters, loose, allowed, crosses))
        for first, last in wanted:
            assert any(first <= offset <= last for offset in offsets), seed
        if coder == 1 or not crosses:
            assert len(offsets) == len(wanted), seed
        checked += len(wanted)
    assert checked > 100


@BOTH
def test_a_short_line_leads_only_if_the_next_line_goes_on(module):
    text = b"TTTT\nG\n>x\nTTAC\nG\nTAAA\nCCCC\nG\n"
    index = index_of(module, text, 2)
    rows = index.find_wrapped(ENOUGH, b"ACGTA", bytes(5), 0, True)
    assert index.locate(module.Workspace(), ENOUGH, rows, 1) == [text.index(b"AAA")]
    assert index.find_wrapped(3, b"ACGTA", bytes(5), 0, True) is None
    with pytest.raises(ValueError, match="malformed"):
        index.find_wrapped(ENOUGH, b"ACGTA", bytes(4), 0, True)


@BOTH
@pytest.mark.parametrize("coder", [1, 2])
def test_counts_at_edges_and_landmarks(module, coder):
    for seed in range(12):
        text = ragged_text(random.Random(seed)) + b"\n"
        index = index_of(module, text, coder)
        for string in b"\n", b"\nA", b"\r\n", b"\nA\n", b"\n\n", b"AC", b"\nZ":
            assert index.count_at_edges(string) == len(re.findall(b"(?=%s)" % string, text))
        marks = [index.landmark(offset) for offset in range(len(text))]
        for offset, (start, line) in enumerate(marks):
            assert start <= offset and line == text.count(b"\n", 0, start)
            assert marks[start] == (start, line)
        assert len(set(marks)) >= 5
    with pytest.raises(ValueError, match="LF inside"):
        index.count_at_edges(b"A\nA")
