import random
import threading
from contextlib import closing

import pytest

import bwzip
from bwzip.container.layout import read_layout
from bwzip.files import sources
from bwzip.files.remote import index, stream
from bwzip.files.remote.source import PAGE_SIZE
from bwzip.kernels import codec
from bwzip.threads import ordered_map
from tests.kernels.test_block_index import Walker
from tests.texts import occurrences

NOISE = random.Random(0).randbytes(5 * PAGE_SIZE + 7)


@pytest.mark.parametrize("size", [0, 1, PAGE_SIZE, len(NOISE)])
def test_any_range_reads_as_from_a_file(store, size, monkeypatch):
    monkeypatch.setattr(stream, "_CHUNK_SIZE", PAGE_SIZE + 1)
    data, rng = NOISE[:size], random.Random(size)
    url = store.put("noise", data)
    with closing(sources.open_source(url)) as source:
        assert source.size == size
        for _ in range(20):
            start, length = rng.randrange(size + 2), rng.choice([0, 1, 100, PAGE_SIZE, size])
            assert source.read(start, length) == data[start : start + length]
    with sources.open_stream(url) as file:
        assert file.read() == data


def test_other_file_systems_and_chains(web, tmp_path, text, packed):
    import fsspec

    fsspec.filesystem("memory").pipe_file("/chains/a.bwz", packed)
    (tmp_path / "a.bwz").write_bytes(packed)
    assert sources.expand("memory://chains/*.bwz") == ["memory://chains/a.bwz"]
    chain = "simplecache::" + web.put("a.bwz", packed)
    for url in ("memory://chains/a.bwz", f"file://{tmp_path}/a.bwz", chain):
        with sources.open_stream(url) as file:
            assert bwzip.decompress(file.read()) == text


def test_a_glob_gives_files_in_order(store):
    urls = [store.put(f"days/{name}", b"x") for name in ("a.bwz", "b.bwz", "c.txt")]
    folder = urls[0].removesuffix("a.bwz")
    assert sources.expand(folder + "*.bwz") == urls[:2]
    assert sources.expand(folder + "[bc].*") == urls[1:]
    assert sources.expand(folder + "*.gz") == [folder + "*.gz"]


def test_the_layout_takes_two_requests(web, packed):
    with closing(sources.open_source(web.put("a.bwz", packed))) as source:
        assert len(read_layout(source).blocks) == 4
    assert len(web.sent) == 2


@pytest.fixture
def block(web, text, monkeypatch):
    """A source and its one block, with requests made as cheap as they are beside a full block."""
    monkeypatch.setattr(index, "REQUEST_COST", 100)
    body = bwzip.compress(text)
    with closing(sources.open_source(web.put("a.bwz", body))) as source:
        (entry,) = read_layout(source).blocks
        web.sent.clear()
        yield source, entry


def test_a_search_fetches_pieces_and_a_walk_the_body_once(web, text, block):
    source, entry = block
    opened = entry.open_index(source)
    rows = opened.find(b"needle")
    assert 0 < sum(web.sent) < entry.facts.body_size / 2
    requests = len(web.sent)
    assert Walker(opened).locate(rows, 6) == occurrences(text, b"needle")
    assert Walker(entry.open_index(source)).extract(1000, 1100) == text[1000:1100]
    entry.read(source).check_body()
    assert len(web.sent) == requests + 1


def test_a_long_search_costs_at_most_twice_the_body(web, text, block, monkeypatch):
    source, entry = block
    monkeypatch.setattr(index, "REQUEST_COST", 5000)
    ((first, stop),) = entry.open_index(source).find(text[5000:6000])
    assert stop - first == 1
    assert len(web.sent) <= 3 + entry.facts.body_size / 5000
    assert sum(web.sent) < 2 * entry.facts.body_size


def test_requests_are_in_flight_together(web):
    with closing(sources.open_source(web.put("noise", NOISE))) as source:
        meeting = threading.Barrier(source.breadth, timeout=20)
        web.fault = lambda handler: meeting.wait() is None
        reads = ordered_map(
            lambda at: source.fetch(at, at + 1), range(source.breadth), source.breadth
        )
        assert b"".join(reads) == NOISE[: source.breadth]


def test_a_remote_index_answers_all_that_a_local_one_does():
    local = {name for name in dir(codec.BlockIndex) if not name.startswith("_")}
    assert "find" in local and local - set(dir(index.RemoteIndex)) == set()
