"""A damaged file gives the right answer or an error. BWZIP_DAMAGE_CASES scales the seeded test."""

import io
import os
import random
from pathlib import Path

import pytest

import bwzip
from bwzip.container.layout import read_layout
from bwzip.files.local import BufferSource
from tests.search.helpers import STRATEGIES, pack, save
from tests.texts import occurrences, prose

LINES = [b"line %03d %s\n" % (number, b"odd" if number % 2 else b"even") for number in range(300)]
TEXT = b"".join(LINES)


def ruin_block(data, number):
    entry = read_layout(BufferSource(data)).blocks[number]
    start, size = entry.body_offset, entry.facts.body_size
    lost = range(entry.text_offset, entry.text_offset + entry.facts.text_size)
    return data[:start] + bytes(size) + data[start + size :], lost


@pytest.mark.parametrize("order", ["lines", "text"])
@pytest.mark.parametrize("extreme", [False, True])
def test_flips_and_cuts(order, extreme):
    text = prose(6000)
    sound = pack(text[:4000], 900, order=order, extreme=extreme, bucket_runs=32) + pack(
        text[4000:], 700, order=order, extreme=extreme, bucket_runs=32
    )
    first_stream = len(pack(text[:4000], 900, order=order, extreme=extreme, bucket_runs=32))
    answered = refused = 0
    for seed in range(int(os.environ.get("BWZIP_DAMAGE_CASES", "300"))):
        rng = random.Random(seed)
        data = bytearray(sound)
        at = rng.randrange(len(data))
        if seed % 4 or at == first_stream:
            data[at] ^= 1 << rng.randrange(8)
        else:
            del data[at:]
        start = rng.randrange(len(text) - 9)
        string = text[start : start + rng.choice([2, 5, 9])]
        lines = [line for line in text.split(b"\n") if string in line]
        questions = [
            (lambda s, p=string: s.count(p), len(occurrences(text, string))),
            (lambda s, p=string: s.locate(p), occurrences(text, string)),
            (lambda s, a=start: s.extract(a, a + 500), text[start : start + 500]),
            (lambda s, p=string: [hit.line for hit in s.grep(p, fixed=True)], lines),
        ]
        for ask, right in questions:
            try:
                search = bwzip.Searcher(
                    io.BytesIO(data), strategy=rng.choice(STRATEGIES), threads=1
                )
                assert ask(search) == right, seed
                answered += 1
            except bwzip.BWZError:
                refused += 1
    assert answered and refused


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("piped", [False, True])
def test_hits_of_intact_blocks_are_printed(cli, pipe, strategy, piped):
    data, lost = ruin_block(pack(TEXT, 500), 3)
    Path("a.bwz").write_bytes(data)
    status, out, err = cli(
        "grep", "--strategy", strategy, "-n", "line", pipe(data) if piped else "a.bwz"
    )
    starts = [len(b"".join(LINES[:number])) for number in range(len(LINES))]
    kept = [
        b"%d:%s" % (number + 1, line)
        for number, (start, line) in enumerate(zip(starts, LINES, strict=True))
        if start + len(line) <= lost.start or start >= lost.stop
    ]
    assert (status, out) == (2, b"".join(kept))
    assert err.count("\n") == 1
    assert f"bytes {lost.start}:{lost.stop}" in err


def test_no_line_is_spliced_across_damage(cli):
    data, _ = ruin_block(pack(b"first\n" + b"a" * 26 + b"x" * 16 + b"b" * 9 + b"\nlast\n", 16), 2)
    Path("a.bwz").write_bytes(data)
    assert cli("grep", "", "a.bwz")[:2] == (2, b"first\nlast\n")


def test_every_cut_fails(cli):
    data = pack(b"".join(LINES[:6]), 40)
    for size in range(len(data)):
        Path("a.bwz").write_bytes(data[:size])
        status, out, err = cli("grep", "line", "a.bwz")
        assert (status, err.count("\n")) == (2, 1), size
        assert TEXT.startswith(out)
        assert cli("count", "line", "a.bwz")[:2] == (2, b"")
        assert cli("cat", "a.bwz").status == 2


def test_a_damaged_file_among_good_ones(cli):
    save("good.bwz", TEXT)
    Path("bad.bwz").write_bytes(pack(TEXT)[:200])
    Path("text.bwz").write_bytes(TEXT)
    status, out, err = cli("grep", "line 007", "bad.bwz", "gone.bwz", "good.bwz", "text.bwz")
    assert (status, out) == (2, b"good.bwz:line 007 odd\n")
    assert err.splitlines() == [
        "bwzip: bad.bwz: the file is cut short",
        "bwzip: gone.bwz: No such file or directory",
        "bwzip: text.bwz: not a bwzip file",
    ]
    assert cli("grep", "-s", "line 007", "bad.bwz", "good.bwz")[::2] == (2, "")
    assert cli("grep", "-q", "line 007", "bad.bwz", "good.bwz").status == 0
    assert cli("grep", "-L", "absent", "bad.bwz", "good.bwz")[:2] == (2, b"good.bwz\n")


def test_trailing_bytes_earn_a_warning(cli, pipe):
    data = pack(b"one\ntwo") + b"junk at the end"
    Path("a.bwz").write_bytes(data)
    for words, right in (("grep two", b"two\n"), ("count o", b"2\n"), ("cat", b"one\ntwo")):
        for name in ("a.bwz", pipe(data)):
            status, out, err = cli(*words.split(), name)
            assert (status, out, err.count("trailing bytes")) == (0, right, 1)


@pytest.mark.parametrize("flags", [[], ["-v"], ["-C99"]])
def test_a_recovered_gap_holds_no_line_and_keeps_the_numbers(cli, flags):
    data, lost = ruin_block(pack(TEXT, 500), 3)
    Path("a.bwz").write_bytes(data)
    cli("recover", "a.bwz", "-o", "b.bwz")
    status, out, err = cli("grep", "-n", *flags, "odd", "b.bwz")
    assert status == 0
    assert f"bytes {lost.start}:{lost.stop}" in err
    assert out.endswith(b"299:line 298 even\n" if flags == ["-v"] else b"300:line 299 odd\n")
    assert b"\0" not in out
    assert cli("grep", "-c", "^$", "b.bwz").out == b"0\n"
