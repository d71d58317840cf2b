import codecs
import os
import subprocess
from pathlib import Path

import pytest

import bwzip
from bwzip.archive.catalogue import pages
from tests.archive import support
from tests.archive.support import needs_gnu_grep, needs_gnu_tar, prose, write_files

NAME = "a.tar.bwz"
TEXT = "first\r\nthe café needle\r\nlast needle"
FILES = {
    "t/a.txt": prose(1, 300) + b"needle at the end, and half a nee",
    "t/b.log": b"dle\nneedle\n\n" + prose(2, 20),
    "t/c exactly a record": b"x" * 509 + b"nee",
    "t/empty": b"",
    "t/needle/in the name only": b"nothing\n",
    "t/sub/first.txt": b"needle first\n" + prose(3, 200) + b"needle\nneedle again\n",
    "t/sub/only": b"needle",
    "t/sub/long line": b"y" * 5000 + b" needle " + b"z" * 5000 + b"\n",
    "t/z.bin": b"\0\1\2 needle\n",
}
SAVED_OTHERWISE = {
    "t/bom": codecs.BOM_UTF8 + b"needle\r\n" + TEXT.encode(),
    "t/late nul": prose(4, 2000) + b"needle\0\nneedle\n",
    "t/latin": TEXT.encode("latin-1"),
    "t/u16be": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "t/u16le": codecs.BOM_UTF16_LE + TEXT.encode("utf-16-le"),
    "t/unmarked": TEXT.encode("utf-16-le"),
    **{f"t/v{number}": b"filler\n" for number in range(8)},
    "t/w32be": codecs.BOM_UTF32_BE + TEXT.encode("utf-32-be"),
}


@pytest.fixture(params=[700, None])
def archive(request):
    write_files(".", FILES)
    os.link("t/sub/first.txt", "t/twin.log")
    os.symlink("a.txt", "t/needle link")
    archive = bwzip.Archive(NAME, block_size=request.param)
    archive.add("t")
    return archive


def as_in_a_folder(output):
    return sorted(output.replace(f"{NAME}:".encode(), b"").splitlines())


@needs_gnu_grep
@pytest.mark.parametrize(
    "words",
    [
        "-nb needle",
        "-c needle",
        "-l needle",
        "-L needle",
        "-hob needle",
        "-n -m1 needle",
        "-n -C2 needle",
        "-nx needle",
        "-nwi NEEDLE",
        "-n ^needle",
        "-n nee$",
        "-an ^$",
        "-acv needle",
        "-nE nee.*dle",
        "-nE ^[xy]",
        "-n ustar",
        "-c 0000644",
        "-n mtime",
        "-an needle",
        "-In needle",
        "-cz needle",
        "-q needle",
        "-n --include=*.log needle",
        "-c --exclude=*.txt needle",
        "-l --exclude-dir=sub needle",
    ],
)
def test_it_is_grep_on_the_folder(archive, command, words):
    expected = subprocess.run(["grep", "-r", *words.split(), "t"], capture_output=True)
    for strategy in ("auto", "index", "scan"):
        status, output, errors = command("grep", f"--strategy={strategy}", *words.split(), NAME)
        assert (status, as_in_a_folder(output)) == (
            expected.returncode,
            sorted(expected.stdout.splitlines()),
        )
        assert errors.count("binary file matches") == expected.stderr.count(b"binary file matches")


@pytest.mark.parametrize(
    "words",
    ["-nb needle", "-n needle$", "-n ^needle", "-c café", "-Uc needle", "--encoding=latin-1 café"],
)
def test_encodings_and_their_hints_apply_to_each_member(command, words):
    write_files(".", SAVED_OTHERWISE)
    bwzip.Archive(NAME, block_size=4096).add("t")
    status, output, errors = command("grep", *words.split(), NAME)
    found = (status, output.replace(f"{NAME}:".encode(), b""), errors.replace(f"{NAME}:", ""))
    assert found == command("grep", "-r", *words.split(), "t")


def test_lines_are_named_by_archive_and_member(archive, command):
    found = command("grep", "-nb", "needle again", NAME)
    place = b"203:%d:needle again\n" % FILES["t/sub/first.txt"].index(b"needle again")
    assert found == (0, b"a.tar.bwz:t/sub/first.txt:%sa.tar.bwz:t/twin.log:%s" % (place, place), "")


def test_raw_sees_the_headers(archive, command):
    assert command("grep", "-c", "name only", NAME)[0] == 1
    assert command("grep", "--raw", "-c", "name only", NAME) == (0, b"1\n", "")


def test_a_miss_parses_no_page_and_a_hit_one(archive, command, monkeypatch):
    archive.remove("t/twin.log")
    parsed, parse = [], pages.parse_page
    monkeypatch.setattr(pages, "parse_page", lambda *given: parsed.append(1) or parse(*given))
    assert command("grep", "absent", NAME)[0] == 1
    assert parsed == []
    assert command("grep", "needle again", NAME)[0] == 0
    assert parsed == [1]


def test_a_pipe_is_searched_by_member(archive, command):
    words = [*support.BWZIP, "grep", "-n", f"--label={NAME}", "needle"]
    piped = subprocess.run(words, input=Path(NAME).read_bytes(), capture_output=True)
    assert piped.stdout == command("grep", "-n", "needle", NAME)[1] != b""


@needs_gnu_tar
def test_a_sparse_member_has_its_true_offsets(command):
    with open("holes", "wb") as file:
        file.seek(100_000)
        file.write(b"\nneedle\n")
    tar = subprocess.run(["tar", "-cS", "holes"], capture_output=True, check=True).stdout
    Path(NAME).write_bytes(bwzip.compress(tar))
    bwzip.Archive(NAME).add()
    assert command("grep", "-ab", "needle", NAME) == (0, b"a.tar.bwz:holes:100001:needle\n", "")


def test_from_python(archive):
    hits = list(archive.grep("^NEEDLE$", ignore_case=True, exclude="sub"))
    end = FILES["t/sub/first.txt"].index(b"needle\n")
    assert hits == [("t/b.log", 2, 4, b"needle"), ("t/twin.log", 202, end, b"needle")]
    assert [hit.member for hit in archive.grep(b"\1", fixed=True, include=["*.bin"])] == ["t/z.bin"]
    with pytest.raises(ValueError, match=r"\("):
        archive.grep("(")
