"""Tars that `bwzip archive` did not make."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import tarfile
from pathlib import Path

import pytest

import bwzip
from tests.archive import support
from tests.archive.support import contents, describe, names, needs_gnu_tar, tar_of, write_files

NAME = "a.tar.bwz"


def pack(tar):
    Path(NAME).write_bytes(bwzip.compress(tar, block_size=2048))
    return bwzip.Archive(NAME)


def gnu_tar(*words):
    return subprocess.run(["tar", *words], check=True, capture_output=True).stdout


@needs_gnu_tar
@pytest.mark.parametrize("tar_format", ["gnu", "pax"])
def test_a_tar_without_a_catalogue_works_and_gets_one(tar_format):
    support.make_varied_tree(Path("in"))
    archive = pack(gnu_tar("-c", f"--format={tar_format}", "-C", "in", "."))
    archive.extract(directory="ours")
    support.gnu_extract(NAME, "theirs")
    assert describe("ours") == describe("theirs")

    write_files("in", {"empty": b"no longer", "new": b"new"})
    archive.add("empty", "new", directory="in")
    archive.remove("a hard link", "text/long.txt")
    support.assert_catalogue_is_true(NAME)
    assert support.layout_of(NAME).headers[0].archive
    for name in ("a hard link", "text/long.txt"):
        os.remove(f"in/{name}")
    support.gnu_extract(NAME, "after")
    assert contents("after") == contents("in")


def test_add_without_paths_only_makes_the_catalogue(command):
    pack(tar_of(("a", b"1"), ("b", b"2")))
    assert command("archive", "add", NAME) == (0, b"", "")
    support.assert_catalogue_is_true(NAME)
    assert names(NAME) == ["a", "b"]


@needs_gnu_tar
@pytest.mark.parametrize("tar_format", ["gnu", "pax"])
def test_sparse_files(tar_format):
    with open("holes", "wb") as file:
        for place in (70_000, 300_000):
            file.seek(place)
            file.write(b"island\n")
        file.truncate(500_000)
    data = Path("holes").read_bytes()
    archive = pack(gnu_tar("-cS", f"--format={tar_format}", "holes"))
    archive.add()
    support.assert_catalogue_is_true(NAME)
    assert archive.open("holes").read() == data
    archive.extract(directory="out")
    assert contents("out") == {"holes": data}


def test_joined_archives_become_one_and_lose_nothing():
    write_files(".", {"a": b"1", "b": b"2", "c": b"3"})
    for name in "ab":
        bwzip.Archive(f"{name}.part").add(name)
    Path(NAME).write_bytes(Path("a.part").read_bytes() + Path("b.part").read_bytes())
    assert names(NAME) == ["a", "b"]
    bwzip.Archive(NAME).add("c")
    with tarfile.open(fileobj=io.BytesIO(bwzip.decompress(Path(NAME).read_bytes()))) as tar:
        assert tar.getnames() == ["a", "b", "c"]


def test_of_members_with_one_name_the_last_counts_and_all_are_removed():
    link = ("link", tarfile.LNKTYPE, "a")
    archive = pack(tar_of(("a", b"first"), link, ("./a", b"second")))
    archive.extract(directory="out")
    assert contents("out") == {"a": b"second", "link": b"first"}
    archive.remove("a")
    assert (names(NAME), archive.open("link").read()) == (["link"], b"first")


def test_a_link_is_not_pointed_at_a_name_that_a_later_member_hides():
    links = [(name, tarfile.LNKTYPE, "a") for name in "bc"]
    archive = pack(tar_of(("a", b"shared"), links[0], ("b", b"other"), links[1]))
    archive.remove("a")
    assert [archive.open(name).read() for name in "bc"] == [b"other", b"shared"]


def test_global_and_unknown_pax_records_survive_an_edit():
    info = tarfile.TarInfo("a")
    info.pax_headers = {"SCHILY.xattr.user.note": "kept"}
    start = tarfile.TarInfo.create_pax_global_header({"comment": "a commit"})
    archive = pack(start + info.tobuf() + tar_of(("b", tarfile.LNKTYPE, "a")))
    archive.remove("a")
    support.assert_catalogue_is_true(NAME)
    with tarfile.open(fileobj=io.BytesIO(bwzip.decompress(Path(NAME).read_bytes()))) as tar:
        expected = {"comment": "a commit", "SCHILY.xattr.user.note": "kept"}
        assert [(member.name, member.pax_headers) for member in tar] == [("b", expected)]


@pytest.mark.parametrize("module", [bz2, gzip, lzma])
def test_other_formats_can_be_read(module, command):
    Path("old").write_bytes(module.compress(tar_of(("a", b"1\n"), ("b", b"2\n"))))
    assert command("archive", "list", "old") == (0, b"a\nb\n", "")
    assert command("archive", "extract", "-c", "old", "b") == (0, b"2\n", "")


@pytest.mark.parametrize("text", [b"short", support.prose(1, 200)])
def test_text_that_is_not_a_tar_is_named_as_such(text, command):
    pack(text)
    assert command("archive", "list", NAME) == (2, b"", f"bwzip: {NAME}: not a tar archive\n")


@pytest.mark.parametrize(
    "records",
    [
        {"size": "-512"},
        {"size": "9" * 30},
        {"mtime": "nan"},
        {"mtime": "1e999999"},
        {"uid": "9" * 30},
    ],
)
def test_impossible_numbers_in_a_header_are_damage(records, command):
    info = tarfile.TarInfo("bad")
    info.pax_headers = records
    pack(tar_of(("a", b"1"))[:1024] + info.tobuf() + tar_of(("z", b"2")))
    status, output, errors = command("archive", "list", NAME)
    assert (status, output.split()[0], output.split()[-1]) == (2, b"a", b"z")
    assert errors.count("\n") == 1
