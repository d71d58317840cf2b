"""count, locate and cat."""

import gzip
import random
from pathlib import Path

import pytest

import bwzip
from bwzip.kernels import NATIVE
from tests.search.helpers import STRATEGIES, pack_at_random, save
from tests.texts import prose


def test_count_and_locate(cli):
    save("a.bwz", b"aaaa\nb.a", 3)
    assert cli("count", "aa", "a.bwz") == (0, b"3\n", "")
    assert cli("locate", "aa", "a.bwz") == (0, b"0\n1\n2\n", "")
    assert cli("locate", "a\nb.", "a.bwz").out == b"3\n"
    assert cli("count", "a.a", "a.bwz") == (1, b"0\n", "")
    assert cli("locate", "z", "a.bwz") == (1, b"", "")
    assert cli("count", "", "a.bwz").status == 2
    assert cli("locate", "a", "b.bwz") == (2, b"", "bwzip: b.bwz: No such file or directory\n")


@pytest.mark.parametrize("seed", range(12))
def test_ranges(cli, pipe, seed):
    rng = random.Random(seed)
    text = prose(rng.choice([0, 30, 700]), seed)
    lines = text.splitlines(keepends=True)
    data = pack_at_random(rng, text)
    Path("a.bwz").write_bytes(data)
    Path("a.gz").write_bytes(gzip.compress(text))
    for _ in range(8):
        name = rng.choice(["a.bwz", "a.bwz", "a.gz"])
        cat = ["cat", "--strategy", rng.choice(STRATEGIES)]
        start, stop = sorted(rng.randint(0, len(text) + 5) for _ in range(2))
        first, last = sorted(rng.randint(1, len(lines) + 2) for _ in range(2))
        for option, right in {
            f"--bytes={start}:{stop}": text[start:stop],
            f"--bytes={start}:": text[start:],
            f"--lines={first}:{last}": b"".join(lines[first - 1 : last]),
            f"--lines={first}:": b"".join(lines[first - 1 :]),
            f"--lines=:{last}": b"".join(lines[:last]),
            f"--lines={last}": b"".join(lines[last - 1 : last]),
        }.items():
            assert cli(*cat, option, name) == (0, right, ""), option
            assert cli(*cat, option, pipe(data)) == (0, right, ""), option


@pytest.mark.parametrize(
    "options",
    ["--bytes=5", "--bytes=9:2", "--bytes=-1:", "--lines=0:3", "--lines=a:b", "--lines=1:2:3"],
)
def test_bad_ranges(cli, options):
    status, out, err = cli("cat", options, save("a.bwz", b"text\n"))
    assert (status, out, err.count("\n")) == (1, b"", 1)


@pytest.mark.skipif(not NATIVE, reason="the text is too much for the reference")
def test_places_past_four_gib(cli):
    size, copies = 1 << 23, 520
    blank = bwzip.compress(b"\n" * size)
    Path("a.bwz").write_bytes(blank * copies + bwzip.compress(b"the end"))
    place = size * copies
    assert place > 1 << 32
    assert cli("grep", "-nb", "end", "a.bwz").out == b"%d:%d:the end\n" % (place + 1, place)
    assert cli("locate", "end", "a.bwz").out == b"%d\n" % (place + 4)
    assert cli("count", "\n", "a.bwz").out == b"%d\n" % place
    assert cli("cat", f"--lines={place + 1}:", "a.bwz").out == b"the end"
    assert cli("cat", f"--bytes={place - 1}:{place + 3}", "a.bwz").out == b"\nthe"
