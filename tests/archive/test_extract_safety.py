import os
import stat
from pathlib import Path
from tarfile import DIRTYPE, LNKTYPE, SYMTYPE, TarInfo

import pytest

import bwzip
from tests.archive.support import contents, describe, tar_of, write_files

NAME = "a.tar.bwz"


def pack(*members):
    Path(NAME).write_bytes(bwzip.compress(tar_of(*members)))


ESCAPES = {
    "dots": [("../outside/victim", b"evil")],
    "dots later": [("a/../../outside/new", b"evil")],
    "dots as a folder": [("..", DIRTYPE, ""), ("../outside", DIRTYPE, "")],
    "through a link": [("link", SYMTYPE, "../outside"), ("link/victim", b"evil")],
    "through a chain": [("a", SYMTYPE, "."), ("b", SYMTYPE, "a/.."), ("b/outside/new", b"evil")],
    "folder through a link": [("link", SYMTYPE, ".."), ("link/outside", DIRTYPE, "")],
    "hard link out": [("link", LNKTYPE, "../outside/victim")],
    "hard link through a link": [("s", SYMTYPE, "../outside"), ("link", LNKTYPE, "s/victim")],
    "through a hard-linked link": [
        ("s", SYMTYPE, "../outside"),
        ("twin", LNKTYPE, "s"),
        ("twin/new", b"evil"),
    ],
    "through a link that was there": [("planted/victim", b"evil")],
    "the folder itself as a link": [(".", SYMTYPE, "outside")],
}


@pytest.fixture
def outside():
    write_files("outside", {"victim": b"precious"})
    os.chmod("outside", 0o700)
    os.mkdir("out")
    os.symlink("../outside", "out/planted")
    before = describe("outside"), os.stat("outside").st_mode, os.stat("outside/victim").st_nlink
    yield
    after = describe("outside"), os.stat("outside").st_mode, os.stat("outside/victim").st_nlink
    assert after == before
    assert sorted(os.listdir()) == [NAME, "out", "outside"]


@pytest.mark.parametrize("force", [[], ["-f"]])
@pytest.mark.parametrize("case", ESCAPES)
def test_a_member_that_leads_out_is_refused_and_the_rest_are_done(outside, command, case, force):
    pack(*ESCAPES[case], ("good", b"good"))
    status, _, errors = command("archive", "extract", *force, "-C", "out", NAME)
    assert status == 1
    assert errors.startswith("bwzip: ")
    assert contents("out") == {"good": b"good"}


def test_absolute_names_land_inside(outside, command):
    victim = os.path.abspath("outside/victim")
    pack((victim, b"evil"))
    status, _, errors = command("archive", "extract", "-f", "-C", "out", NAME)
    assert (status, contents("out")) == (0, {victim[1:]: b"evil"})
    assert "leading '/'" in errors


def test_force_replaces_links_rather_than_writing_through_them(outside, command):
    os.symlink("../outside/victim", "out/soft")
    pack(
        ("soft", b"1"),
        ("planted", DIRTYPE, ""),
        ("planted/victim", b"2"),
        ("twice", SYMTYPE, "../outside/victim"),
        ("twice", b"3"),
    )
    assert command("archive", "extract", "-f", "-C", "out", NAME) == (0, b"", "")
    assert contents("out") == {"soft": b"1", "planted/victim": b"2", "twice": b"3"}


def test_force_leaves_other_names_of_an_existing_file_alone(command):
    write_files(".", {"a": b"old"})
    os.link("a", "twin")
    pack(("a", b"new"))
    assert command("archive", "extract", "-f", NAME)[0] == 0
    assert (Path("a").read_bytes(), Path("twin").read_bytes()) == (b"new", b"old")


def test_nothing_is_overwritten_without_force(command):
    write_files("out", {"d/file": b"mine", "d/soft": b"mine", "d/folder": b"mine"})
    os.chmod("out/d", 0o700)
    pack(
        ("d", DIRTYPE, ""),
        ("d/file", b"theirs"),
        ("d/hard", LNKTYPE, "d/file"),
        ("d/soft", SYMTYPE, "file"),
        ("d/folder", DIRTYPE, ""),
    )
    status, _, errors = command("archive", "extract", "-C", "out", NAME)
    assert (status, errors.count("already exists")) == (1, 3)
    mine = dict.fromkeys(["d/file", "d/soft", "d/folder"], b"mine")
    assert contents("out") == mine | {"d/hard": b"theirs"}
    assert stat.S_IMODE(os.stat("out/d").st_mode) == 0o700
    with pytest.raises(FileExistsError):
        bwzip.Archive(NAME).extract(directory="out")


def test_force_does_not_remove_a_folder_with_files_in_it(command):
    write_files("out", {"d/keep": b"mine"})
    pack(("d", b"a file"))
    assert command("archive", "extract", "-f", "-C", "out", NAME)[0] == 1
    assert contents("out") == {"d/keep": b"mine"}


def test_set_id_bits_do_not_pass_to_another_owner(monkeypatch):
    info = TarInfo("tool")
    info.mode, info.uid, info.gid = 0o6755, 54321, 54321
    Path(NAME).write_bytes(bwzip.compress(info.tobuf() + bytes(1024)))
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    bwzip.Archive(NAME).extract()
    assert stat.S_IMODE(os.stat("tool").st_mode) == 0o755
