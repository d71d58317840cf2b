"""The fuzzer's checks on seeded texts: C against its twin, and the index against the lines."""

import random

import pytest

from tests.search.fields import cases

pytest.importorskip("bwzip.kernels._fields")

from fuzz.fields import check_proof, check_twins

PIECES = [*(bytes([byte]) for byte in b'"\\,;:={}[] \t\r\n\x00\xff0e.-#'), b"\\ud83d", b"\\x41"]
PIECES += [b" - ", b" [", b'] "']
FILLER = "".join(f'{{"uid":"{number**9:x}","status":1,"user":"a"}}\n' for number in range(9, 60))


@pytest.mark.parametrize("part", range(2))
def test_twins_agree(part):
    for seed in range(part, 400, 2):
        rng = random.Random(seed)
        text = bytearray(cases.random_file(rng)[0].encode()[:600])
        for _ in range(rng.randrange(12)):
            at = rng.randrange(len(text) + 1)
            text[at : at + rng.randrange(2)] = rng.choice(PIECES)
        check_twins(bytes(text), rng.randrange(256))


def test_what_the_index_counts_is_right():
    proved = 0
    for seed in range(600):
        rng = random.Random(seed)
        text = "\n".join(cases.flat_lines(rng, rng.choice([2, 40]))) + rng.choice(["\n", ""])
        proved += check_proof(text.encode(), rng.randrange(256))
    assert 200 < proved < 550


@pytest.mark.parametrize(
    "spoilt",
    [
        # The totals of keys, quotes and braces are those of sound lines.
        '{"uid":"a","status":1,"status":2}\n{"uid":"b","user":"a","path":"a"}',
        '{"uid":"a","status":1,"user":"a","status":2}\n{"uid":"b","user":"a"}',
        '{"uid":"ab,"status":1}\n{"uid":"cd"e","status":1}',
        '{"uid":"ab"c"d","status":1}',
        '{"uid":","status":1}\n{"uid":"cd"e","status":1}',
        '{"uid":"ab\ncd","status":1}\n{"uid":"a{"b","status":1}',
        '{"uid":"ab\\","status":1}',
        '{"uid":"a\tb","status":1}',
        '{"uid":"a","status":1,"user":"a"',
        '{"uid":"a","status":1,"path":01}',
        '{"uid":"a","status":1,"path":["a",]}',
        '{"uid":"a","x"y,"status":1}',
        '{"uid":"a","path":{"status":1}}\nnothing',
        '{"uid":"a","st\\u0061tus":1}',
    ],
)
def test_spoilt_lines_are_not_counted_by_the_index(spoilt):
    for choice in (0, 4):  # by one field, and by two
        assert check_proof(FILLER.encode(), choice)
        assert not check_proof(f"{FILLER}{spoilt}\n".encode(), choice)


def test_a_skipped_string_may_end_its_line():
    last = "".join(f'{{"user":"a","uid":"{number**9:x}"}}\n' for number in range(9, 60))
    assert check_proof(f'{last}{{"status":1}}\n'.encode(), 0)
