import os
import subprocess
from pathlib import Path

import pytest

import bwzip
from tests.archive import support
from tests.archive.support import contents, names, needs_gnu_tar, write_files

NAME = "a.tar.bwz"
FILES = {
    "src/main.c": b"main\n",
    "src/main.o": b"object\n",
    "src/build/out.c": b"built\n",
    "src/lib/build": b"script\n",
    "src/lib/[x].c": b"brackets\n",
    "src/.hidden.o": b"hidden\n",
}


@pytest.fixture(autouse=True)
def _files(_in_a_scratch_folder):
    write_files(".", FILES)


def gnu_tar(*words, tar=None):
    return subprocess.run(["tar", *words], input=tar, check=True, capture_output=True).stdout


@needs_gnu_tar
@pytest.mark.parametrize("flags", [[], ["-v"]])
def test_list_looks_like_tar(command, flags):
    os.symlink("main.c", "src/soft")
    os.link("src/main.c", "src/hard")
    os.mkfifo("src/fifo")
    os.chmod("src/main.o", 0o7654)
    assert command("archive", "add", "-q", NAME, "src", os.devnull) == (0, b"", "")
    expected = gnu_tar("-t", *flags, tar=bwzip.decompress(Path(NAME).read_bytes()))
    assert command("archive", "list", *flags, NAME) == (0, expected, "")


@needs_gnu_tar
@pytest.mark.parametrize(
    "pattern",
    ["*.o", "build", "src/build", "lib/*", "s*c", "*/ma?n.[co]", "[^m]*.c", r"\[x].c", "rc", ".*"],
)
def test_exclude_works_as_in_tar(command, pattern):
    expected = sorted(gnu_tar("-t", tar=gnu_tar("-c", "--exclude", pattern, "src")).splitlines())
    command("archive", "add", "some.tar.bwz", "--exclude", pattern, "src")
    assert sorted(command("archive", "list", "some.tar.bwz")[1].splitlines()) == expected
    command("archive", "add", NAME, "src")
    assert (
        sorted(command("archive", "list", "--exclude", pattern, NAME)[1].splitlines()) == expected
    )


def test_exclude_may_begin_with_the_dot_that_was_added(command):
    command("archive", "add", NAME, "--exclude=./build", "-C", "src", ".")
    assert "lib/build" in names(NAME)
    assert "build" not in names(NAME)
    assert command("archive", "list", "--exclude=./lib", "--exclude=*.o", NAME)[1] == b"main.c\n"


def test_each_directory_option_applies_to_the_paths_after_it(command):
    words = ["src/main.o", "-C", "src", "main.c", "-C", "lib", "build"]
    assert command("archive", "add", NAME, *words) == (0, b"", "")
    assert command("archive", "add", NAME, "out.c", "-C", "src/build") == (0, b"", "")
    assert names(NAME) == ["src/main.o", "main.c", "build", "out.c"]


def test_stored_names_never_lead_out(command):
    absolute = os.path.abspath("src/main.c")
    status, _, errors = command("archive", "add", NAME, absolute, "-C", "src/lib", "../main.o")
    assert (status, errors.count("\n"), names(NAME)) == (0, 1, [absolute[1:], "main.o"])


def test_extract_prints_members(command):
    command("archive", "add", NAME, "src")
    printed = command("archive", "extract", "-cv", NAME, "src/main.c", "src/build")
    assert printed == (0, b"built\nmain\n", "src/build/out.c\nsrc/main.c\n")


@pytest.mark.parametrize("action", ["list", "extract", "remove"])
@pytest.mark.parametrize("absent", ["src/main", "", "/"])
def test_a_missing_member_is_named_and_the_rest_are_done(command, action, absent):
    command("archive", "add", NAME, "src")
    os.remove("src/main.c")
    status, output, errors = command("archive", action, "-v", NAME, absent, "src/main.c")
    assert (status, errors) == (1, f"bwzip: {absent}: not in the archive\n")
    assert output.endswith(b"src/main.c\n")
    assert output.count(b"\n") == 1


def test_wildcards_only_when_asked(command):
    command("archive", "add", NAME, "src")
    assert command("archive", "remove", NAME, "*.o")[0] == 1
    assert command("archive", "list", NAME, "src/lib/[x].c")[0] == 0
    removed = command("archive", "remove", "-v", "--wildcards", NAME, "*.o", "src/b*")
    assert removed == (0, b"src/.hidden.o\nsrc/build/\nsrc/build/out.c\nsrc/main.o\n", "")


def test_a_missing_path_is_named_and_makes_no_archive_alone(command):
    assert command("archive", "add", NAME, "absent")[0] == 1
    assert not os.path.exists(NAME)
    failed = command("archive", "add", NAME, "absent", "src/main.c")
    assert failed == (1, b"", "bwzip: absent: No such file or directory\n")
    assert names(NAME) == ["src/main.c"]


def test_rm_removes_only_the_files_that_were_stored(command):
    os.link("src/main.c", "src/twin.c")
    assert command("archive", "add", "--rm", "--exclude=*.o", NAME, "src") == (0, b"", "")
    assert set(contents("src")) == {"main.o", ".hidden.o"}
    assert command("archive", "extract", NAME) == (0, b"", "")
    assert contents("src")["twin.c"] == b"main\n"


def test_names_cannot_steer_the_terminal(command):
    write_files("odd", {os.fsdecode(b"\x1b[2J\n\xff"): b""})
    command("archive", "add", NAME, "-C", "odd", ".")
    assert command("archive", "list", NAME)[1] == b"\\x1b[2J\\n\\xff\n"


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ([], "an action is needed"),
        (["extrat", NAME], "extract"),
        (["list"], "needs the name of an archive"),
        (["add", NAME], "something to add"),
        (["add", "-", "src"], "needs a file"),
        (["add", "src", "src/main.c"], "Is a directory"),
        (["add", NAME, "-C", "src", "main.c", "-C", "lib"], "no path follows"),
        (["add", "--block-size", "1G", NAME, "src"], "block size"),
        (["add", "absent/../src/main.c", "src"], "already exists"),
        (["remove", NAME], "needs the names"),
        (["remove", NAME, "a"], "No such file"),
        (["extract", "--rm", NAME], "--rm is not for extract"),
    ],
)
def test_bad_command_lines(command, words, complaint):
    status, output, errors = command("archive", *words)
    assert (status, output, errors.count("\n")) == (1, b"", 1)
    assert complaint in errors
    assert os.listdir() == ["src"]


def test_a_closed_pipe_ends_printing_quietly():
    write_files(".", {"big": support.prose(1, 20_000)})
    bwzip.Archive(NAME).add("big")
    words = [*support.BWZIP, "archive", "extract", "-c", NAME]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_urls_and_their_globs_can_be_read(command):
    pytest.importorskip("fsspec")
    command("archive", "add", "1.tar.bwz", "src/main.c")
    command("archive", "add", "2.tar.bwz", "src/main.o")
    url = f"file://{os.getcwd()}"
    assert command("archive", "list", f"{url}/*.tar.bwz") == (0, b"src/main.c\nsrc/main.o\n", "")
    assert command("archive", "extract", "-c", f"{url}/2.tar.bwz") == (0, b"object\n", "")
    assert bwzip.Archive(f"{url}/1.tar.bwz").open("src/main.c").read() == b"main\n"
