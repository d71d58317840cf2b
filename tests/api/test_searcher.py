import io
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import bwzip
from tests.search.helpers import STRATEGIES, pack, pack_at_random
from tests.texts import occurrences, prose, short_strings


def searcher(data, strategy="auto"):
    return bwzip.Searcher(io.BytesIO(data), strategy=strategy, threads=1)


def lines_with(text, string):
    hits, offset = [], 0
    for number, line in enumerate(text.removesuffix(b"\n").split(b"\n"), 1):
        if string in line:
            hits.append((number, offset, line))
        offset += len(line) + 1
    return hits


@pytest.mark.parametrize("block_size", [1, 2, 3, 8])
def test_every_short_string(block_size):
    patterns = [*short_strings(b"ab\n", 2), b"aba", b"a\nb"]
    for text in short_strings(b"ab\n", 4):
        with searcher(pack(text, block_size), "index") as search:
            for pattern in patterns:
                assert search.locate(pattern) == occurrences(text, pattern), (text, pattern)
                assert search.count(pattern) == len(occurrences(text, pattern))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_across_blocks_and_streams(strategy):
    for seed in range(60):
        rng = random.Random(seed)
        alphabet = rng.choice([b"ab", b"ab\n", b"aaaab\0\xff" * 4 + b"\n"])
        text = bytes(rng.choices(alphabet, k=rng.choice([5, 90, 400])))
        with searcher(pack_at_random(rng, text), strategy) as search:
            assert search.size == len(text)
            for _ in range(6):
                start = rng.randrange(len(text))
                stop = start + rng.choice([1, 2, 5, 12, 80])
                string = text[start:stop]
                assert search.extract(start, stop) == string
                assert search.locate(string) == occurrences(text, string)
                assert search.count(string) == len(occurrences(text, string))
                assert list(search.grep(string, fixed=True)) == lines_with(text, string)


def test_values_from_the_literature():
    search = searcher(pack(b"mississippi"), "index")
    assert [search.count(pattern) for pattern in ("i", "si", "ssi", "issi", "im")] == [
        4,
        2,
        2,
        2,
        0,
    ]
    assert search.locate("ssi") == [2, 5]


def test_grep_reads_perl_syntax():
    search = searcher(pack("Timed out\nok\ntimeout 12\nПривет".encode()))
    first, second = search.grep("time(d )?out", ignore_case=True)
    assert (first.line_number, first.offset, first.line) == (1, 0, b"Timed out")
    assert second == (3, 13, b"timeout 12")
    assert [hit.line_number for hit in search.grep(r"(?<=t )\d+$")] == [3]
    assert [hit.line_number for hit in search.grep("пРИ", ignore_case=True)] == [4]
    assert [hit.line_number for hit in search.grep("out", invert=True)] == [2, 4]
    assert not list(search.grep("o.", fixed=True))


def test_empty_text():
    search = searcher(bwzip.compress(b""))
    assert (search.count("a"), search.locate("a"), search.extract(0, 9)) == (0, [], b"")
    assert not list(search.grep(""))


def test_extract_stops_at_the_end():
    search = searcher(pack(b"abcdef", 4))
    assert [search.extract(4, 99), search.extract(9, 12), search.extract(3, 2)] == [b"ef", b"", b""]
    assert search.extract() == b"abcdef"


def test_bad_arguments():
    search = searcher(pack(b"abc"))
    for call in (lambda: search.count(""), lambda: search.grep("("), lambda: search.extract(-1, 2)):
        with pytest.raises(ValueError):
            call()
    for call in (lambda: search.count(3), lambda: bwzip.Searcher(io.StringIO())):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(bwzip.BWZError, match="not a bwzip file"):
        searcher(b"plain text, and enough of it")


def test_closes_only_what_it_opened(tmp_path):
    path = Path(tmp_path, "a.bwz")
    path.write_bytes(pack(b"one\ntwo\n"))
    with path.open("rb") as file:
        bwzip.Searcher(file).close()
        assert not file.closed
    with bwzip.Searcher(path) as search:
        hits = search.grep("o")
        assert next(hits).line == b"one"
    for call in (lambda: search.count("o"), lambda: next(hits)):
        with pytest.raises(ValueError, match="closed"):
            call()


def test_threads_share_one():
    text = prose(40_000)
    search = bwzip.Searcher(io.BytesIO(pack(text, 5000, bucket_runs=64)))

    def ask(start):
        string = text[start : start + 6]
        return search.extract(start, start + 6), search.locate(string)

    starts = range(0, 39_000, 997)
    with ThreadPoolExecutor(4) as pool:
        for start, (string, found) in zip(starts, pool.map(ask, starts), strict=True):
            assert (string, found) == (text[start : start + 6], occurrences(text, string))
