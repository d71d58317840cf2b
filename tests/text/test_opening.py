"""An input's text, its start and its ranges, the same for every way of storing it."""

import gzip
import os
import random
from pathlib import Path

import pytest

from bwzip.search.planner import Planner
from bwzip.text import encodings, ranges
from bwzip.text.encodings import Decoding
from bwzip.text.opening import Input
from bwzip.text.reading import Reading
from bwzip.text.start import BINARY_WINDOW, first_blocks, judge_start
from tests.search.helpers import pack, pack_at_random

LINES = [f"ligne é {number}\n" for number in range(30)] + ["unended"]
MARKED = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
STORES = {
    "plain": bytes,
    "gz": gzip.compress,
    "bwz": lambda data: pack_at_random(random.Random(len(data)), data),
}


@pytest.fixture
def opened(tmp_path):
    def open_input(data):
        (path := tmp_path / "input").write_bytes(data)
        os.utime(path, (1e9, 1e9))
        return Input(str(path), Reading(Planner(), 1))

    return open_input


@pytest.mark.parametrize("kind", STORES)
def test_the_format_is_told_by_content(opened, kind):
    data = "".join(LINES).encode()
    with opened(STORES[kind](data)) as file:
        assert (file.format, file.mtime, bool(file.stored)) == (kind, 1e9, kind == "bwz")
        assert b"".join(ranges.bytes_of(file, 17, 300)) == data[17:300]


@pytest.mark.parametrize("encoding", MARKED)
@pytest.mark.parametrize("kind", STORES)
def test_lines_lose_their_mark_and_become_utf8(opened, kind, encoding):
    data = STORES[kind](("\ufeff" + "".join(LINES)).encode(encoding))
    for first, stop in (0, 1), (3, 20), (29, None), (30, 99), (50, 60):
        with opened(data) as file:
            got = b"".join(ranges.lines_of(file, first, stop, Decoding()))
        assert got.decode() == "".join(LINES[first:stop])
    for count in 1, 2, 31, 40:
        with opened(data) as file:
            got = b"".join(ranges.last_lines(file, count, Decoding()))
        assert got.decode() == "".join(LINES[-count:])


@pytest.mark.parametrize(
    ("data", "verdict"),
    [
        (b"text\n", (None, 0, False)),
        (b"x" * (BINARY_WINDOW - 1) + b"\0", (None, 0, True)),
        (b"x" * BINARY_WINDOW + b"\0", (None, 0, False)),
        ("\ufefftext".encode(), (None, 3, False)),
        ("\ufefftext".encode("utf-16-be"), ("utf-16-be", 2, False)),
        ("\ufefftext".encode("utf-32-le"), ("utf-32-le", 4, False)),
        ("\ufeffte\0xt".encode("utf-16-le"), ("utf-16-le", 2, True)),
    ],
    ids=range(7),
)
def test_what_the_first_blocks_tell(opened, data, verdict):
    with opened(pack(data, 1 if len(data) < 100 else 5000)) as file:
        assert judge_start(first_blocks(file.stored.blocks())[0], Decoding()) == verdict


def test_a_character_may_be_split_between_portions():
    data = "é\U0001f600\n".encode("utf-16-le")
    portions = [data[at : at + 1] for at in range(len(data))]
    assert b"".join(encodings.to_utf8(portions, "utf-16-le")).decode() == "é\U0001f600\n"


def test_utf16_without_a_mark_is_guessed_and_binary_is_not():
    text = "some words 123\n" * 9
    assert encodings.unmarked_utf16(text.encode("utf-16-le")) == "utf-16le"
    assert encodings.unmarked_utf16(text.encode("utf-16-be")) == "utf-16be"
    assert encodings.unmarked_utf16(b"\1\0" * 60) is None


def test_the_output_is_refused_as_an_input(tmp_path):
    Path(path := tmp_path / "out").touch()
    with pytest.raises(OSError, match="also the output"):
        Input(str(path), Reading(Planner(), 1), path.stat())
