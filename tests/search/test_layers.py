"""One log in every format and nesting, each written by the real tool."""

import os
import random
import shutil
from pathlib import Path

import pytest

from tests.cli.support import log_text, needs, shell

pytestmark = needs("gzip", "bzip2", "xz", "zstd", "lz4", "zip", "tar")

TEXT = log_text(3000)
HITS = TEXT.count(b"timeout")

# Each way in, and the command that makes its file from `log`.
WAYS = {
    "a.gz": "gzip <log",
    "a.bz2": "bzip2 <log",
    "a.xz": "xz <log",
    "a.lzma": "xz --format=lzma <log",
    "a.zst": "zstd <log",
    "long.zst": "cat log | zstd --long=30",
    "skips.zst": r"printf 'P*M\030\002\0\0\0hi'; zstd <log",
    "a.lz4": "lz4 <log",
    "legacy.lz4": "lz4 -l <log",
    "twice.gz.zst": "gzip <log | zstd",
    "twice.gz.bwz": "gzip <log | bwzip",
    "twice.bwz.gz": "bwzip <log | gzip",
    "a.zip:log": "zip -q - log",
    "wide.zip:log": "zip -q -fz z.zip log; cat z.zip",
    "a.tar:log": "tar -b 1 -c log",
    "a.tar.bwz:log": "tar -c log | bwzip",
    "a.tgz:log.xz": "xz -k log; tar -cz log.xz",
    "a.tar.zst:in.zip:log.bz2": "bzip2 -k log; zip -q in.zip log.bz2; tar -c in.zip | zstd",
    "own.tar.bwz:log.gz": "gzip -k log; bwzip archive add o.tar.bwz log.gz; cat o.tar.bwz",
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    top = tmp_path_factory.mktemp("layers")
    (top / "log").write_bytes(TEXT)
    script = "".join(f"({make}) >all/{way.split(':')[0]}\n" for way, make in WAYS.items())
    done = shell("mkdir all\n" + script, cwd=top)
    assert done.returncode == 0, done.stderr
    return top / "all"


def counts(result):
    lines = (line.rpartition(":") for line in result.out.decode().splitlines())
    return {name: int(count) for name, _, count in lines}


def test_the_same_lines_in_each(cli, made):
    shutil.copytree(made, "all")
    result = cli("grep", "-rc", "--members", "timeout", "all")
    assert (counts(result), result.err) == ({f"all/{way}": HITS for way in WAYS}, "")
    assert cli("archive", "add", "x.tar.bwz", "all").status == 0
    result = cli("grep", "-c", "--members", "timeout", "x.tar.bwz")
    assert (counts(result), result.err) == ({f"x.tar.bwz:all/{way}": HITS for way in WAYS}, "")


@pytest.mark.parametrize("way", WAYS)
def test_a_cut_file_is_never_without_a_match(cli, made, way):
    name = way.split(":")[0]
    data = (made / name).read_bytes()
    cuts = [0, 3, 300, len(data) - 1, *random.Random(0).sample(range(20, len(data)), 16)]
    for size in cuts:
        Path(name).write_bytes(data[:size])
        for flags in [], ["--members"]:
            assert cli("grep", *flags, "absent", name).status == 2, (size, flags)


def test_a_short_text_is_no_cut_tar(cli):
    Path("notes.tar").write_bytes(b"a line\n")
    assert cli("grep", "--members", "line", "notes.tar") == (0, b"a line\n", "")


def test_without_members_a_container_is_one_text(cli, made):
    for name in "a.zip", "a.tar", "a.tar.bwz":
        assert cli("grep", "-ac", "timeout", made / name) == (0, b"%d\n" % HITS, "")
    assert shell(f"tar -C {made} -c a.gz | bwzip >t.bwz; zip -qj z.zip {made}/a.gz").returncode == 0
    for name in made / "a.tgz", "t.bwz", "z.zip":
        result = cli("grep", "timeout", name)
        assert (result.status, result.err.count("--members")) == (1, 1)
    assert cli("grep", "--raw", "timeout", made / "twice.gz.zst") == (1, b"", "")


@pytest.mark.parametrize("name", ["a.zst", "a.lz4", "legacy.lz4", "a.lzma"])
def test_the_other_verbs(cli, made, name):
    Path(name).write_bytes((made / name).read_bytes() * (1 if name == "a.lzma" else 2))
    text = TEXT * (1 if name == "a.lzma" else 2)
    assert cli("cat", name) == (0, text, "")
    assert cli("count", "timeout", name).out == b"%d\n" % text.count(b"timeout")
    assert cli("convert", "-c", name).status == 0


def test_what_cannot_be_read_is_named(cli):
    Path("log").write_bytes(TEXT)
    Path("a.7z").write_bytes(b"7z\xbc\xaf\x27\x1c" + bytes(40))
    assert shell("zip -q -P secret a.zip log").returncode == 0
    for name in "a.7z", "a.zip":
        result = cli("grep", "-c", "timeout", name)
        assert (result.status, result.out) == (2, b"") and "cannot read" in result.err
        assert cli("grep", "timeout", name, "log").status == 0
        assert cli("grep", "-I", "timeout", name) == (1, b"", "")


def test_limits(cli, made):
    assert shell("echo hit" + " | gzip" * 12 + " >deep").returncode == 0
    assert "nested more than" in cli("grep", "hit", "deep").err
    assert "more memory" in cli("grep", "--memory=64M", "hit", made / "long.zst").err
    assert os.listdir() == ["deep"]
