"""What 1.0 pickled still loads, though the modules that it names have moved."""

import pickle
from pathlib import Path

import fsspec
import pytest

import bwzip
import bwzip.cluster

GOLDEN = Path(__file__).parents[1] / "golden"


@pytest.fixture(scope="module")
def old():
    return pickle.loads((GOLDEN / "pickles" / "good-1.0.pickle").read_bytes())


def test_functions_and_classes(old):
    names = "Archive BWZCompressor BWZDecompressor BWZError BWZFile Searcher compress decompress"
    for name in [*names.split(), "open"]:
        assert old[name] is getattr(bwzip, name)
    for name in ("compress", "count", "grep", "read_text"):
        assert old[f"cluster.{name}"] is getattr(bwzip.cluster, name)


def test_results_and_errors(old):
    assert (old["hit"].line_number, old["hit"].offset, old["hit"].line) == (2, 4, b"two")
    assert old["member hit"].member == "a.txt" and old["member hit"][1:] == old["hit"]
    assert (old["member"].name, old["member"].size, old["member"].mtime) == ("a.txt", 8, 1e9)
    assert isinstance(old["pattern error"], ValueError)
    assert isinstance(old["cut"], bwzip.BWZError)
    assert old["index"].count(b"ana") == 2


def test_an_archive_can_be_used(old):
    path = GOLDEN / "archive" / "good-catalogue-1.tar.bwz"
    store = fsspec.filesystem("memory")
    store.pipe("/pickled.tar.bwz", path.read_bytes())
    try:
        assert old["archive"].members() == bwzip.Archive(path).members()
    finally:
        store.rm("/pickled.tar.bwz")
