"""What 1.0 and 1.1 pickled still loads, though the modules that it names have moved."""

import pickle
from pathlib import Path

import fsspec
import pytest

import bwzip
import bwzip.cluster
import bwzip.index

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


@pytest.fixture(scope="module")
def newer():
    return pickle.loads((GOLDEN / "pickles" / "good-1.1.pickle").read_bytes())


def test_every_public_name_of_1_1(newer):
    homes = {"": bwzip, "cluster": bwzip.cluster, "index": bwzip.index}
    names = [key for key in newer if "." in key or key in bwzip.__all__]
    for key in names:
        home, _, name = key.rpartition(".")
        assert newer[key] == getattr(homes[home], name)
    assert len(names) == 10 + 4 + 14


def test_results_and_errors_of_1_1(newer):
    assert (newer["hit"].line_number, newer["hit"].offset, newer["hit"].line) == (2, 4, b"two")
    assert newer["record"] == [newer["hit"]] and newer["top"] == [(b"o", 2)]
    assert newer["member hit"].member == "a.txt" and newer["member hit"][1:] == newer["hit"]
    assert (newer["member"].name, newer["member"].size, newer["member"].mtime) == ("a.txt", 8, 1e9)
    assert newer["index"].count(b"ana") == newer["dynamic index"].count(b"ana") == 2
    assert isinstance(newer["pattern error"], ValueError)
    for key in ("cut", "TrailingDataError", "MemoryLimitError", "LostTextError"):
        assert isinstance(newer[key], bwzip.BWZError)
    for key in ("no times", "missing member", "long record", "UnreadableError"):
        assert isinstance(newer[key], OSError)


def test_a_searcher_and_an_archive_of_1_1_can_be_used(newer):
    path = GOLDEN / "archive" / "good-catalogue-1.tar.bwz"
    store = fsspec.filesystem("memory")
    store.pipe(
        {"/pickled.tar.bwz": path.read_bytes(), "/pickled.bwz": bwzip.compress(b"one\ntwo\n")}
    )
    try:
        assert newer["archive"].members() == bwzip.Archive(path).members()
        assert list(pickle.loads(newer["searcher"]).grep("two")) == [newer["hit"]]
    finally:
        store.rm(["/pickled.tar.bwz", "/pickled.bwz"])
