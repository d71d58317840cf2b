"""Zips with bytes in front, hard links and unusual .lzma files, by every way into a search."""

import gzip
import io
import lzma
import random
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest

import bwzip
from bwzip.files.zip import reader
from tests.archive.support import tar_of
from tests.cli.support import log_text, needs, shell

LOG = log_text(300) + b"a needle\n"
NOISE = random.Random(0).randbytes(100_000)
SCRIPT = b"#!/bin/sh\necho launcher\n"


def zip_of(*members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return file.getvalue()


def in_archive(data):
    Path("inner").write_bytes(data)
    bwzip.Archive("made.bwz").add("inner")
    return Path("made.bwz").read_bytes()


# How a file is wrapped, and what that adds to its printed name.
WRAPPINGS = {
    "bare": (bytes, ""),
    "gz": (gzip.compress, ""),
    "bwz": (bwzip.compress, ""),
    "tgz": (lambda data: gzip.compress(tar_of(("other", b"x"), ("inner", data))), ":inner"),
    "zip": (lambda data: zip_of(("inner", data)), ":inner"),
    "archive": (in_archive, ":inner"),
}
each_wrapping = pytest.mark.parametrize(("wrap", "way"), WRAPPINGS.values(), ids=WRAPPINGS)


@each_wrapping
@pytest.mark.parametrize("front", [SCRIPT, b"MZ\0launcher\n" + NOISE], ids=["script", "program"])
def test_a_zip_with_bytes_in_front(cli, wrap, way, front):
    Path("f").write_bytes(wrap(front + zip_of(("a.log", LOG), ("noise", NOISE))))
    found = f"f{way}:a.log:301:a needle\n".encode()
    assert cli("grep", "--members", "-n", "needle", "f") == (0, found, "")
    assert cli("grep", "--members", "-l", "launcher", "f") == (0, f"f{way}\n".encode(), "")
    assert f"f{way}\n".encode() not in cli("grep", "--members", "-L", "needle", "f").out
    assert cli("grep", "--members", "--include=*.log", "launcher", "f").status == 1


@pytest.mark.parametrize("front", [SCRIPT, b"PK00", b"any text", NOISE], ids=len)
def test_without_members_it_is_one_text(cli, front):
    Path("f").write_bytes(front + zip_of(("a.log", LOG)))
    assert cli("grep", "-n", "needle", "f") == (0, b"301:a needle\n", "")
    assert cli("grep", "-c", "needle", "f") == (0, b"1\n", "")
    assert cli("grep", "-c", "launcher", "f").out == b"%d\n" % (front == SCRIPT)


def test_a_zip_behind_a_long_stream_is_read_or_named(cli):
    data = gzip.compress(b"any text\n" * 9000 + zip_of(("a.log", LOG)))
    for name in "f.gz", "f.zip.gz":
        Path(name).write_bytes(data)
    assert cli("grep", "needle", "f.zip.gz") == (0, b"a needle\n", "")
    status, _, errors = cli("grep", "needle", "f.gz")
    assert status == 2 and "ends with a zip" in errors


@each_wrapping
def test_a_program_that_only_mentions_a_zip_stays_a_text(cli, wrap, way):
    Path("f").write_bytes(wrap(SCRIPT + b"PK\3\4 PK\5\6" + bytes(18) + b"\xff\n" + LOG))
    found = f"f{way}:304:a needle\n".encode()
    assert cli("grep", "--members", "-Han", "needle", "f") == (0, found, "")


@pytest.mark.parametrize("wrap", [bytes, gzip.compress, lambda data: zip_of(("inner", data))])
def test_a_cut_zip_with_bytes_in_front_is_named(cli, wrap):
    data = zip_of(("a.log", LOG), ("noise", NOISE))
    for cut in data[:200], data[:-30], data + data[:200]:
        Path("f").write_bytes(wrap(SCRIPT + cut + NOISE))
        status, _, errors = cli("grep", "--members", "needle", "f")
        assert status == 2 and "a zip that is cut short" in errors
    # A program may have a whole zip among its resources.
    Path("f").write_bytes(wrap(b"MZ\0" + data + NOISE))
    assert cli("grep", "--members", "absent", "f") == (1, b"", "")


@needs("zip")
def test_each_part_of_a_split_zip_is_named(cli):
    Path("noise").write_bytes(random.Random(1).randbytes(200_000))
    subprocess.run(["zip", "-qs", "64k", "a.zip", "noise"], check=True)
    Path("a.zip.002").write_bytes(NOISE)
    for name in "a.z01", "a.z02", "a.z03", "a.zip", "a.zip.002":
        status, _, errors = cli("grep", "needle", name)
        assert status == 2 and f"{name}: is a part of a split zip" in errors
    for name, data in ("game.z64", NOISE), ("text.z02", LOG):
        Path(name).write_bytes(data)
        assert cli("grep", "absent", name) == (1, b"", "")


@each_wrapping
def test_lzma_with_other_properties(cli, wrap, way):
    filters = [{"id": lzma.FILTER_LZMA1, "pb": 0, "dict_size": 4096}]
    Path("f").write_bytes(wrap(lzma.compress(LOG, lzma.FORMAT_ALONE, filters=filters)))
    assert cli("grep", "--members", "-H", "needle", "f") == (0, f"f{way}:a needle\n".encode(), "")


LINKED = tar_of(("a.txt", LOG), ("b.log", tarfile.LNKTYPE, "a.txt"), ("c.log", b"other\n"))


@each_wrapping
def test_a_hard_link_is_found_under_each_name(cli, wrap, way):
    Path("f").write_bytes(wrap(gzip.compress(LINKED)))
    found = f"f{way}:a.txt\nf{way}:b.log\n".encode()
    assert cli("grep", "--members", "-l", "needle", "f") == (0, found, "")
    found = f"f{way}:b.log:a needle\n".encode()
    assert cli("grep", "--members", "--exclude=*.txt", "needle", "f") == (0, found, "")


@needs("bash")
def test_pipes(tmp_path):
    def piped(data, flags):
        done = shell(f"cat | bwzip grep --members -h {flags} needle", input=data, cwd=tmp_path)
        return done.returncode, done.stdout, done.stderr.count(b"hard link")

    assert piped(SCRIPT + zip_of(("a.log", LOG)), "") == (0, b"a needle\n", 0)
    assert piped(LINKED, "") == (0, b"a needle\n", 1)
    assert piped(LINKED, "--exclude=*.txt") == (2, b"", 1)


def test_a_zip_on_disk_needs_no_room_for_a_copy(cli, monkeypatch):
    data = zip_of(("a.log", LOG))
    Path("a.zip").write_bytes(data)
    Path("a.zip.gz").write_bytes(gzip.compress(data))
    copies, held = [], reader.held
    monkeypatch.setattr(reader, "held", lambda portions: copies.append(1) or held(portions))
    assert cli("grep", "needle", "a.zip").status == len(copies) == 0
    assert (cli("grep", "needle", "a.zip.gz").status, len(copies)) == (0, 1)


def test_each_member_of_a_zip_is_decoded(cli):
    texts = ["all is well\r\n".encode("utf-16"), b"needle 1", "needle \u0434\r\n".encode("utf-16")]
    Path("f").write_bytes(zip_of(*zip("abc", texts, strict=True)))
    assert cli("grep", "-n", "needle", "f").out.decode() == "2:needle 1\n3:needle \u0434\r\n"
