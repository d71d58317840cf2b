import io
import os
import stat
import subprocess
import tarfile
from pathlib import Path

import pytest

import bwzip
from bwzip.archive.edit import append
from tests.archive import support
from tests.archive.support import describe, needs_gnu_tar, prose, write_files


@pytest.fixture(params=[300, 4096, None])
def varied(request, monkeypatch):
    monkeypatch.setattr(append, "_PORTION_SIZE", 1001)
    support.make_varied_tree(Path("in/tree"))
    archive = bwzip.Archive("a.tar.bwz", block_size=request.param)
    archive.add("tree", directory="in")
    return archive


def test_extract_restores_every_kind_of_member(varied):
    varied.extract(directory="out")
    assert describe("out") == describe("in")
    support.assert_catalogue_is_true("a.tar.bwz")


@needs_gnu_tar
def test_gnu_tar_restores_every_kind_of_member(varied):
    support.gnu_extract("a.tar.bwz", "out")
    assert describe("out") == describe("in")


def test_members_agree_with_tarfile(varied):
    with tarfile.open(fileobj=io.BytesIO(bwzip.decompress(Path("a.tar.bwz").read_bytes()))) as tar:
        expected = [(m.name, m.size, m.mode, m.uname, m.linkname or None) for m in tar]
    assert [(m.name, m.size, m.mode, m.user, m.link_target) for m in varied.members()] == expected
    members = {member.name: member for member in varied.members()}
    assert members["tree/empty"].mtime_ns == 1_234_567_890_123_456_789
    kinds = {"directory", "file", "symlink", "hardlink", "fifo"}
    assert {member.kind for member in members.values()} == kinds


def test_open_reads_and_seeks(varied):
    for name, data in support.contents("in").items():
        assert varied.open(name).read() == data
    data = Path("in/tree/text/long.txt").read_bytes()
    with varied.open("./tree//z hard link") as file:
        assert file.readline() == data.splitlines(keepends=True)[0]
        file.seek(-700, os.SEEK_END)
        assert file.read(10**6) == data[-700:]
        file.seek(9000)
        assert (file.read(5000), file.tell()) == (data[9000:14000], 14000)


def test_open_refuses_what_is_not_a_file(varied):
    with pytest.raises(IsADirectoryError):
        varied.open("tree/text")
    with pytest.raises(OSError, match="not a regular file"):
        varied.open("tree/relative")
    for expected in (FileNotFoundError, KeyError):
        with pytest.raises(expected, match="tree/absent"):
            varied.open("tree/absent")


def test_a_time_before_1970_keeps_its_fraction():
    write_files(".", {"old": b""})
    os.utime("old", ns=(0, -1_250_000_001))
    bwzip.Archive("a.tar.bwz").add("old")
    bwzip.Archive("a.tar.bwz").extract(directory="out")
    assert os.stat("out/old").st_mtime_ns == -1_250_000_001
    support.assert_catalogue_is_true("a.tar.bwz")


def test_an_open_member_outlives_changes_and_the_archive_object():
    write_files(".", {"log": prose(1, 500)})
    with bwzip.Archive("a.tar.bwz", block_size=1024) as archive:
        archive.add("log")
        file = archive.open("log")
        bwzip.Archive("a.tar.bwz").remove("log")
        assert archive.members() == []
    assert file.read() == prose(1, 500)


def test_a_folder_selects_what_is_in_it_and_no_more(varied):
    varied.extract("tree/text/", directory="out")
    wanted = {name for name in support.contents("in") if name.startswith("tree/text/")}
    assert set(support.contents("out")) == wanted


def test_a_hard_link_alone_gets_the_data(varied):
    varied.extract("tree/z hard link", directory="out")
    assert support.contents("out") == {"tree/z hard link": prose(1, 900)}


def test_an_empty_list_of_names_is_not_everything(varied):
    before = varied.members()
    varied.extract([], directory="out")
    varied.remove([])
    assert not Path("out").exists()
    assert varied.members() == before


def test_the_same_files_give_the_same_archive_on_any_number_of_threads():
    support.make_varied_tree(Path("tree"))
    for threads in (1, 3):
        archive = bwzip.Archive(f"{threads}.tar.bwz", block_size=2048, threads=threads)
        archive.add("tree")
        archive.remove("tree/a hard link", "tree/random")
    assert Path("1.tar.bwz").read_bytes() == Path("3.tar.bwz").read_bytes()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root may give files away")
def test_root_restores_owners():
    write_files(".", {"theirs": b"x"})
    os.chown("theirs", 3_000_000, 54321)
    os.chmod("theirs", 0o6750)
    bwzip.Archive("a.tar.bwz").add("theirs")
    bwzip.Archive("a.tar.bwz").extract(directory="out")
    status = os.stat("out/theirs")
    assert (status.st_uid, status.st_gid, stat.S_IMODE(status.st_mode)) == (3000000, 54321, 0o6750)


def test_listing_decodes_nothing_and_a_member_only_its_blocks(coded):
    write_files("logs", {f"{day:02}": prose(day, 100) for day in range(40)})
    archive = bwzip.Archive("a.tar.bwz", block_size=8192)
    archive.add("logs")
    coded.clear()
    assert len(archive.members()) == 41
    assert coded == []
    archive.extract("logs/20", directory="out")
    assert coded in (["decode"], ["decode"] * 2)


def test_a_pipe_can_be_listed_and_extracted():
    write_files("in", {"a": prose(1, 50), "b": b"b\n"})
    bwzip.Archive("a.tar.bwz").add(".", directory="in")
    packed = Path("a.tar.bwz").read_bytes()
    for words, expected in (
        (["list", "-"], b"a\nb\n"),
        (["extract", "-c", "/dev/stdin", "b"], b"b\n"),
    ):
        done = subprocess.run(
            [*support.BWZIP, "archive", *words], input=packed, capture_output=True
        )
        assert (done.returncode, done.stdout, done.stderr) == (0, expected, b"")
