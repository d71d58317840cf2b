"""Backward search and walks on one body, against brute force."""

import os
import random
import re
from bisect import bisect_right
from functools import partial

import pytest

from bwzip.errors import BWZError, TruncatedError
from bwzip.kernels import codec
from bwzip.text.chunks import Chunk
from tests.texts import awkward_texts, occurrences, prose, short_strings, with_repeats

TEXT_ORDER, LINE_ORDER, STRONG_TEXT_ORDER, STRONG_LINE_ORDER = CODERS = range(1, 5)
ANY_ORDER, IN_ORDER, NUMBERS, OFFSETS = range(4)
every_coder = pytest.mark.parametrize("coder", CODERS, ids=["text", "lines", "text-e", "lines-e"])


class Walker:
    """An index whose walks have a workspace and all the steps that they need."""

    def __init__(self, index, coder=TEXT_ORDER, workspace=None):
        self.index, self.coder, self.workspace = index, coder, workspace or codec.Workspace()

    def __getattr__(self, name):
        found = getattr(self.index, name)
        walks = name in ("locate", "lines", "count_lines", "extract", "line_start")
        return partial(found, self.workspace, 1 << 40) if walks else found


def encode(text, bucket_runs=0, sample_interval=0, coder=TEXT_ORDER):
    shape = bucket_runs, sample_interval, coder
    return codec.encode(text, codec.crc32c(text), True, codec.Workspace(), *shape)


def open_index(text, body, source=None, offset=0, coder=TEXT_ORDER):
    source = body if source is None else source
    sizes = len(body), len(text), codec.crc32c(text)
    return Walker(codec.BlockIndex(source, offset, *sizes, coder), coder)


def index_of(text, bucket_runs, sample_interval, coder):
    return open_index(text, encode(text, bucket_runs, sample_interval, coder), coder=coder)


def lines_holding(text, offsets, before=0, after=0, skip=0):
    """(offset, number, text) of the ended lines at and around the offsets."""
    lines = [(m.start(), n, m[0]) for n, m in enumerate(re.finditer(b"(?m)^.*\n", text))]
    starts = [0] + [start + len(line) for start, _, line in lines]
    allowed = range(skip < 0, len(lines))
    hits = {bisect_right(starts, offset) - 1 for offset in offsets}
    near = {n for hit in hits for n in range(hit - before, hit + after + 1)}
    return [lines[number] for number in sorted(near) if number in allowed]


def placed_lines(text, places):
    found = []
    for stretch in Chunk(text, -1, -1, places=places).stretches():
        for number, line in enumerate(re.finditer(b".*\n", stretch.text), stretch.line):
            offset = stretch.offset + line.start() if stretch.offset >= 0 else -1
            found.append((offset, number, line[0]))
    return found


def check_pattern(index, text, pattern):
    is_blind = index.coder in (LINE_ORDER, STRONG_LINE_ORDER) and b"\n" in pattern
    expected = [] if is_blind else occurrences(text, pattern)
    rows = index.find(pattern)
    assert sum(stop - first for first, stop in rows) == len(expected)
    assert index.locate(rows, len(pattern)) == expected
    lines = lines_holding(text, expected)
    joined = b"".join(line for _, _, line in lines)
    assert placed_lines(*index.lines(rows, OFFSETS)) == lines
    assert placed_lines(*index.lines(rows, NUMBERS)) == [(-1, *line[1:]) for line in lines]
    assert index.lines(rows, IN_ORDER) == (joined, b"")
    assert sorted(index.lines(rows, ANY_ORDER)[0].split(b"\n")) == sorted(joined.split(b"\n"))
    assert index.count_lines(rows, False) == len(lines)
    assert index.count_lines(rows, True) == len(lines_holding(text, expected, skip=-1))
    context = len(pattern) % 3, len(expected) % 4, -(len(text) % 2)
    assert placed_lines(*index.lines(rows, OFFSETS, *context)) == lines_holding(
        text, expected, *context
    )


def test_rows_of_mississippi():
    index = open_index(b"mississippi", encode(b"mississippi", 2, 3))
    assert [index.find(pattern) for pattern in (b"i", b"si", b"ssi")] == [
        [(1, 5)],
        [(8, 10)],
        [(10, 12)],
    ]
    assert [index.locate([(row, row + 1)], 1)[0] for row in range(1, 12)] == [
        10,
        7,
        4,
        1,
        0,
        9,
        8,
        6,
        3,
        5,
        2,
    ]


@every_coder
def test_every_short_string(coder):
    patterns = list(short_strings(b"ab\n", 2))
    for number, text in enumerate(short_strings(b"ab\n", 6)):
        index = index_of(text, 1 + number % 3, 1 + number % 4, coder)
        for pattern in [*patterns, text, text[1:] + text[:1], text + b"a"]:
            check_pattern(index, text, pattern)


@every_coder
@pytest.mark.parametrize("seed", range(40))
def test_seeded_texts(seed, coder):
    rng = random.Random(seed)
    alphabet = rng.choice([b"ab\n", b"\0\xff\n", b"abcdefgh \n", bytes(range(256))])
    text = with_repeats(rng, rng.randint(1, 4000), alphabet)
    index = index_of(text, rng.choice([1, 2, 31, 32, 33, 200]), rng.choice([1, 7, 64, 5000]), coder)
    for _ in range(15):
        start = rng.randrange(len(text))
        check_pattern(index, text, text[start : start + rng.randint(1, 12)])
        check_pattern(index, text, bytes(rng.choices(alphabet, k=4)))
        stop = start + rng.randint(0, 100)
        assert index.extract(start, stop) == text[start:stop]
    assert index.extract(0, len(text)) == text
    starts = [0] + [at + 1 for at in occurrences(text, b"\n")]
    for line in {0, len(starts) - 1, *rng.choices(range(len(starts)), k=10)}:
        assert index.line_start(line) == starts[line]


@pytest.mark.parametrize(
    ("name", "text"),
    awkward_texts(70_000).items(),
    ids=lambda value: value if isinstance(value, str) else "",
)
@every_coder
def test_awkward_texts(name, text, coder):
    index = index_of(text, 500, 0, coder)
    # Each hit walks the whole of its line, and a Fibonacci word is one line full of repeats.
    size = 1000 if name == "fibonacci" else 30
    for start in (0, 35_000, len(text) - size):
        if pattern := text[start : start + size].split(b"\n")[0]:
            check_pattern(index, text, pattern)


def test_alternatives_branch():
    text = "Straße STRASSE strasse sTRAßE stress\n".encode() * 3
    needle = [[c.encode(), c.upper().encode()] for c in "stra"] + [
        [b"ss", b"SS", "ß".encode()],
        [b"e", b"E"],
    ]
    index = open_index(text, encode(text, 4, 8))
    expected = [match.start() for match in re.finditer("(?i)stra(ss|ß)e".encode(), text)]
    assert index.locate(index.find(needle), 0) == expected


def test_alternative_that_begins_another_counts_once():
    text = b"xab xa xb"
    index = open_index(text, encode(text, 4, 8))
    assert index.find([[b"x"], [b"a", b"ab", b"a"]]) == index.find(b"xa")


@pytest.mark.parametrize("max_branches", [1, 2, 5])
@every_coder
def test_too_many_branches_offer_more_lines_never_fewer(max_branches, coder):
    text = prose(3000)
    vowels = [bytes([byte]) for byte in b"aeiou"]
    index = index_of(text, 16, 32, coder)
    rows = index.find([vowels, vowels, [b"t", b"n"]], max_branches)
    needed = lines_holding(text, [match.start() for match in re.finditer(b"[aeiou]{2}[tn]", text)])
    assert needed and len(rows) <= max_branches
    assert set(needed) <= set(placed_lines(*index.lines(rows, OFFSETS)))


@every_coder
def test_a_walk_gives_up_when_its_steps_are_spent(coder):
    text = b"short\n" + b"x" * 500 + b"needle" + b"y" * 500 + b"\n"
    index = index_of(text, 4, 8, coder)
    rows = index.find(b"needle")
    assert index.index.lines(codec.Workspace(), 400, rows, IN_ORDER) is None
    assert index.lines(rows, IN_ORDER) == (text[6:], b"")


@every_coder
def test_the_start_of_a_block_can_be_left_out(coder):
    index = index_of(b"BOMone\ntwo\nbone\n", 4, 8, coder)
    found = index.lines(index.find(b"one"), OFFSETS, 0, 0, 3, 10, 100)
    assert placed_lines(*found) == [(103, 10, b"one\n"), (111, 12, b"bone\n")]


def test_every_kind_of_source(tmp_path):
    text = prose(20_000)
    body = encode(text)
    data = b"before" + body + b"after"
    (tmp_path / "body").write_bytes(data)
    with open(tmp_path / "body", "rb") as file:
        for source in (
            data,
            memoryview(data),
            file.fileno(),
            lambda at, size: data[at : at + size],
        ):
            check_pattern(open_index(text, body, source, 6), text, text[9000:9012])


def test_sources_that_fail(tmp_path):
    text = prose(20_000)
    body = encode(text)
    (tmp_path / "cut").write_bytes(body[:50])

    def refuse(offset, size):
        raise ConnectionError("gone")

    with open(tmp_path / "cut", "rb") as file:
        for source in (body[:50], file.fileno(), lambda at, size: b""):
            with pytest.raises(TruncatedError):
                open_index(text, body, source).find(b"the")
    with pytest.raises(ConnectionError):
        open_index(text, body, refuse).find(b"the")
    folder = os.open(tmp_path, os.O_RDONLY)
    with pytest.raises(IsADirectoryError):
        open_index(text, body, folder).find(b"the")
    os.close(folder)


def test_a_count_reads_a_sliver():
    text = prose(1 << 20)
    body = encode(text, 1024)
    index = open_index(text, body)
    assert index.find(b"nosuchword") == []
    assert 0 < index.bytes_read < len(body) // 10


def test_shape_accounts_for_every_byte():
    text = prose(50_000)
    body = encode(text, 100, 512)
    index = open_index(text, body)
    shape = index.shape()
    assert sum(size for name, size in shape.items() if name.endswith("_bytes")) == len(body)
    assert (shape["bucket_runs"], shape["sample_interval"]) == (100, 512)
    assert shape["buckets"] == -(-shape["runs"] // 100)
    assert 0 < index.mtf_state_bytes() < shape["snapshot_bytes"]


def test_body_of_another_text_is_refused():
    text = prose(5000)
    body = encode(text[::-1])
    with pytest.raises(BWZError):
        open_index(text, body).find(b"the")


@pytest.mark.parametrize("needle", [b"", [], [[]], [[b"a"], [b""]]])
def test_empty_needle_is_refused(needle):
    with pytest.raises(ValueError, match="empty"):
        open_index(b"banana", encode(b"banana", 2, 2)).find(needle)


@pytest.mark.parametrize("rows", [(0, 1), (3, 2), (1, 8), (-1, 2)])
def test_rows_out_of_range_are_refused(rows):
    with pytest.raises(ValueError, match="out of range"):
        open_index(b"banana", encode(b"banana", 2, 2)).locate([rows], 1)
