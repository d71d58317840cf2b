"""add --update, --exclude-from, --strip-components, and what an edit keeps of each block."""

import gzip
import os
import random
import shutil
import subprocess
import time
from pathlib import Path

import pytest

import bwzip
from bwzip.archive.edit import append
from bwzip.container import frames
from bwzip.container.time_notes import stored_notes
from bwzip.files.local import BufferSource
from bwzip.kernels import NATIVE
from tests.archive.support import (
    assert_catalogue_is_true,
    contents,
    describe,
    flip_byte,
    gnu_extract,
    layout_of,
    make_varied_tree,
    names,
    needs_gnu_tar,
    prose,
    tar_of,
    write_files,
)
from tests.cli.support import log_text

LONG_AGO = 1_600_000_000 * 10**9 + 5


def identity(path="a.bwz"):
    status = os.stat(path)
    return status.st_ino, status.st_mtime_ns


def write_at(path, data, mtime_ns):
    Path(path).write_bytes(data)
    os.utime(path, ns=(mtime_ns, mtime_ns))


def member(name):
    with bwzip.Archive("a.bwz").open(name) as file:
        return file.read()


@pytest.fixture
def updated(command):
    """Runs `add --update`, and returns the names that it has added."""

    def update(*words):
        status, output, errors = command("archive", "add", "-uv", "a.bwz", *words)
        assert (status, errors) == (0, "")
        return output.decode().splitlines()

    return update


def test_an_unchanged_tree_leaves_the_archive_untouched(updated):
    make_varied_tree(Path("tree"))
    assert len(updated("tree")) > 20
    before = identity()
    assert updated("tree") == []
    bwzip.Archive("a.bwz").add("tree", update=True)
    assert identity() == before


def test_old_files_are_passed_over_without_being_read(updated, coded):
    write_at("f", b"text", LONG_AGO)
    updated("f")
    coded.clear()
    assert updated("f") == coded == []


@needs_gnu_tar
def test_each_kind_of_change_is_added_and_nothing_else(updated):
    top = Path("tree")
    make_varied_tree(top)
    updated("tree")
    times = os.stat(top / "empty").st_mtime_ns, os.lstat(top / "dangling").st_mtime_ns
    write_at(top / "empty", b"another size", times[0])
    os.utime(top / "one record", ns=(0, -86_400 * 10**9 + 1))
    (top / "random").chmod(0o751)
    (top / "dangling").unlink()
    (top / "dangling").symlink_to("elsewhere")
    os.utime(top / "dangling", ns=(0, times[1]), follow_symlinks=False)
    (top / "fifo").unlink()
    (top / "fifo").mkdir()
    changed = ["", "dangling", "empty", "fifo/", "one record", "random"]
    assert updated("tree") == [f"tree/{name}" for name in changed]
    os.link(top / "text/long.txt", top / "text/new link")
    linked = ["a hard link", "text/", "text/long.txt", "text/new link", "z hard link"]
    assert updated("tree") == [f"tree/{name}" for name in linked]
    assert_catalogue_is_true("a.bwz")
    gnu_extract("a.bwz", "out")
    assert describe("out/tree") == describe("tree")


@pytest.mark.parametrize(
    "times",
    [
        pytest.param(lambda now: (LONG_AGO, LONG_AGO + 1), id="a nanosecond later"),
        pytest.param(lambda now: (LONG_AGO - 5,) * 2, id="rounded to a second"),
        pytest.param(lambda now: (now, now), id="in the same tick"),
    ],
)
def test_a_change_within_the_same_second_is_not_missed(updated, times):
    first, second = times(time.time_ns())
    write_at("f", b"first", first)
    updated("f")
    write_at("f", b"later", second)
    assert updated("f") == ["f"] and member("f") == b"later"
    assert updated("f") == []


def test_a_file_is_read_only_when_the_tick_of_its_last_change_is_over(monkeypatch):
    waits = []

    def change_within_the_tick(seconds):
        waits.append(seconds)
        write_at("f", b"later, and longer", LONG_AGO)

    write_at("f", b"first", LONG_AGO)
    write_at("older", b"", LONG_AGO - 10**9)
    monkeypatch.setattr(append.time, "time_ns", lambda: LONG_AGO + 1)
    monkeypatch.setattr(append.time, "sleep", change_within_the_tick)
    bwzip.Archive("a.bwz").add("f", "older")
    assert len(waits) == 1 and waits[0] >= 0.01 and member("f") == b"later, and longer"


def test_rm_trusts_no_time(updated):
    for name in "same", "forged":
        write_at(name, b"first", LONG_AGO)
    updated("same", "forged")
    write_at("forged", b"later", LONG_AGO)
    assert updated("--rm", "same", "forged") == ["forged"]
    assert os.listdir() == ["a.bwz"] and member("forged") == b"later"


def test_an_edit_gives_way_to_a_writer_that_has_the_file_open(command):
    write_files(".", {"f": b"1", "g": b"2"})
    bwzip.Archive("a.bwz").add("f")
    with bwzip.open("a.bwz", "ab") as appender:
        status, _, errors = command("archive", "add", "a.bwz", "g")
        assert status == 1 and "still being written" in errors
        appender.write(tar_of(("h", b"3")))
    assert names("a.bwz") == ["f", "h"]


def test_the_folder_that_holds_the_archive_is_no_change(command):
    write_files("d", {"f": b"text"})
    for _ in range(2):
        assert command("archive", "add", "-u", "d/a.bwz", "d")[0] == 0
    assert command("archive", "add", "-uv", "d/a.bwz", "d")[:2] == (0, b"")


def test_the_last_member_of_a_name_counts_and_a_catalogue_is_still_made(updated):
    write_at("f", b"first", 0)
    os.chmod("f", 0o644)
    Path("a.bwz").write_bytes(bwzip.compress(tar_of(("f", b"first"), ("f", b"other"))))
    assert updated("f") == ["f"] and member("f") == b"first"
    Path("a.bwz").write_bytes(bwzip.compress(tar_of(("f", b"other"), ("f", b"first"))))
    assert updated("f") == []
    assert_catalogue_is_true("a.bwz")


def test_a_damaged_catalogue_is_still_mended(command):
    write_at("f", b"text", LONG_AGO)
    bwzip.Archive("a.bwz").add("f")
    flip_byte("a.bwz", layout_of("a.bwz").skippable[0].body_offset + 12)
    assert "mended" in command("archive", "add", "-u", "a.bwz", "f")[2]
    assert_catalogue_is_true("a.bwz")


TREE = {"t/a.o": b"1", "t/a b.c": b"2", "t/x/a.c": b"3", "t/x/y/b.c": b"4", "t/z/a.c": b"5"}
TREE |= {"t/#note": b"6", "top": b"7"}


@needs_gnu_tar
@pytest.mark.parametrize("globs", [b"*.o\n\nx/y\n", b"a b.c \t\r\n#note\r\nz", b""])
def test_exclude_from_as_in_tar(command, globs):
    write_files(".", TREE | {"globs": globs})
    subprocess.run(["tar", "-cf", "a.tar", "-X", "globs", "t"], check=True)
    listing = subprocess.run(["tar", "-tf", "a.tar"], capture_output=True, check=True).stdout
    expected = sorted(listing.splitlines())
    assert command("archive", "add", "a.bwz", "--exclude-from", "globs", "t")[0] == 0
    assert sorted(command("archive", "list", "a.bwz")[1].splitlines()) == expected
    bwzip.Archive("a.bwz").add("t")
    for encoding in "utf-8", "utf-8-sig", "utf-16":
        Path("globs").write_text(globs.decode(), encoding)
        assert sorted(command("archive", "list", "-Xglobs", "a.bwz")[1].splitlines()) == expected


def test_bad_lists_and_numbers_change_nothing(command):
    write_files(".", {"f": b"text", "binary": b"a\0b"})
    for words in ["-X", "absent"], ["-X", "binary"], ["-X-", "--files-from=-"]:
        status, _, errors = command("archive", "add", "a.bwz", "f", *words)
        assert status and errors.startswith("bwzip") and not os.path.exists("a.bwz")
    bwzip.Archive("a.bwz").add("f")
    assert "whole number" in command("archive", "extract", "--strip-components=-1", "a.bwz")[2]
    assert "not for list" in command("archive", "list", "--update", "a.bwz")[2]
    with pytest.raises(ValueError, match="negative"):
        bwzip.Archive("a.bwz").extract(strip_components=-1)


@needs_gnu_tar
@pytest.mark.parametrize("operand", ["t", "./t"])
@pytest.mark.parametrize("count", [0, 1, 2, 3, 9])
def test_strip_components_as_in_tar(command, operand, count):
    write_files(".", TREE)
    os.link("t/x/y/b.c", "t/x/y/link")
    os.symlink("../a.c", "t/x/y/symlink")
    subprocess.run(["tar", "--sort=name", "--format=pax", "-cf", "a.tar", operand], check=True)
    Path("a.bwz").write_bytes(bwzip.compress(Path("a.tar").read_bytes()))
    option = f"--strip-components={count}"
    for chosen in [], [f"{operand}/x/y"]:
        for folder in "gnu", "ours", "python":
            shutil.rmtree(folder, ignore_errors=True)
            os.mkdir(folder)
        subprocess.run(["tar", "-xpf", "a.tar", option, "-C", "gnu", *chosen], check=True)
        assert command("archive", "extract", "a.bwz", option, "-C", "ours", *chosen)[0] == 0
        bwzip.Archive("a.bwz").extract(*chosen, directory="python", strip_components=count)
        described = [describe(top, folder_times=not chosen) for top in ("gnu", "ours", "python")]
        assert described[0] == described[1] == described[2]


def test_stripping_tells_of_a_clash_and_leads_nowhere_outside(command):
    tar = tar_of(("a/f", b"1"), ("b/f", b"2"), ("a/../g", b"3"), ("short", b"4"))
    Path("a.bwz").write_bytes(bwzip.compress(tar))
    status, _, errors = command("archive", "extract", "--strip-components=1", "-Cd/e", "a.bwz")
    assert (status, contents("d")) == (1, {"e/f": b"2"})
    assert "a/f: is left out" in errors and "holds '..'" in errors
    assert command("archive", "extract", "-c", "--strip-components=1", "a.bwz")[1] == b"123"


def coders():
    return [block.facts.coder for block in layout_of("a.bwz").blocks if block.facts.coder]


@pytest.mark.parametrize(
    ("made_with", "removed_with", "coder"),
    [
        (["--order=text"], [], frames.TEXT_HUFFMAN),
        (["--order=lines"], [], frames.LINE_HUFFMAN),
        (["--order=text", "-e"], [], frames.TEXT_STRONG),
        (["--order=lines", "-e"], [], frames.LINE_STRONG),
        (["--order=text"], ["-e"], frames.TEXT_STRONG),
        (["--order=text"], ["--order=lines"], frames.LINE_HUFFMAN),
        (["--order=lines", "-e"], ["--order=text"], frames.TEXT_STRONG),
    ],
)
def test_remove_keeps_the_coder_unless_told(command, made_with, removed_with, coder):
    write_files(".", {name: log_text(900, seed) for seed, name in enumerate("fgh")})
    assert command("archive", "add", "a.bwz", *made_with, *"fgh")[0] == 0
    assert command("archive", "remove", "a.bwz", *removed_with, "g")[0] == 0
    assert coders() == [coder]
    bwzip.Archive("a.bwz").remove("h")
    assert (coders(), names("a.bwz")) == ([coder], ["f"])


def test_neighbours_with_different_coders_stay_apart():
    tars = [tar_of((f"{n}a", prose(n, 300)), (f"{n}b", prose(n, 9))) for n in range(2)]
    orders = zip(tars, ("text", "lines"), strict=True)
    Path("a.bwz").write_bytes(b"".join(bwzip.compress(tar, order=order) for tar, order in orders))
    bwzip.Archive("a.bwz").remove("0b", "1b")
    assert coders() == [frames.TEXT_HUFFMAN, frames.LINE_HUFFMAN]
    assert_catalogue_is_true("a.bwz")


def test_what_is_left_of_a_stored_block_gets_no_new_coder():
    write_files(".", {"log": prose(0, 20), "noise": random.Random(0).randbytes(3 << 20)})
    bwzip.Archive("a.bwz", order="text").add("log", "noise")
    assert coders() == []
    bwzip.Archive("a.bwz").remove("noise")
    assert coders() == [frames.TEXT_HUFFMAN]


@pytest.mark.skipif(not NATIVE, reason="only the C kernels take notes")
def test_the_note_of_times_lasts_through_edits(command):
    def notes():
        source, layout = BufferSource(Path("a.bwz").read_bytes()), layout_of("a.bwz")
        bodies = layout.skippable_bodies(source, frames.TIMES)
        return stored_notes(bodies, [block.facts for block in layout.blocks[:-1]])

    line = b"2026-03-%02d 10:00:00 INFO request %d\n"
    write_files(".", {str(d): b"".join(line % (d, n) for n in range(8000)) for d in (1, 2, 3, 4)})
    archive = bwzip.Archive("a.bwz", block_size=200_000)
    archive.add("1", "2", "3")
    first = notes()[0]
    for edit in lambda: archive.add("4"), lambda: archive.remove("2"):
        edit()
        assert len(notes()) >= 4 and all(notes()) and notes()[0] == first
        # A search has no use for the note of a block that ends within a line.
        assert not any(b.facts.flags & frames.ENDS_MID_LINE for b in layout_of("a.bwz").blocks[:-1])
    Path("b.tgz").write_bytes(gzip.compress(bwzip.decompress(Path("a.bwz").read_bytes()), 1))
    assert command("convert", "--archive", "--block-size=200000", "-fo", "a.bwz", "b.tgz")[0] == 0
    assert len(notes()) >= 4 and all(notes())


@pytest.mark.parametrize("seed", range(int(os.environ.get("BWZIP_UPDATE_CASES", "4"))))
def test_after_seeded_changes_an_update_holds_every_file_as_it_is(seed):
    rng, archive = random.Random(seed), bwzip.Archive("a.bwz", block_size=2000)
    paths = [Path("t", folder, name) for folder in ("", "d") for name in "abc"]
    Path("t/d").mkdir(parents=True)
    for step in range(12):
        for place in range(rng.randint(0, 3)):
            path, other = rng.sample(paths, 2)
            action = rng.choice(["write", "write", "replace", "link", "chmod", "remove"])
            if action in ("replace", "link", "remove"):
                path.unlink(missing_ok=True)
            if action in ("write", "replace"):
                write_at(path, rng.randbytes(rng.choice([0, 600])), LONG_AGO + 4 * step + place)
            elif action == "link" and other.exists():
                os.link(other, path)
            elif action == "chmod" and path.exists():
                path.chmod(rng.choice([0o600, 0o644]))
        archive.add("t", update=True)
        shutil.rmtree("out", ignore_errors=True)
        archive.extract(directory="out")
        # Members that have left the disk stay, so the links of a file are not compared.
        stored = {name: facts[:4] for name, facts in describe("out/t").items()}
        assert stored.items() >= {name: facts[:4] for name, facts in describe("t").items()}.items()
    assert_catalogue_is_true("a.bwz")
