"""``bwzip bwt``. The transform itself is tested in tests/index."""

import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from bwzip.cli.main import run

BWT = [sys.executable, "-m", "bwzip", "bwt"]


@pytest.fixture
def bwt(tmp_path, monkeypatch, capfdbinary):
    monkeypatch.chdir(tmp_path)

    def call(*words):
        return run(["bwt", *words]), *capfdbinary.readouterr()

    return call


def encode(bwt, text):
    Path("in").write_bytes(text)
    assert bwt("encode", "-f", "in", "in.bwt") == (0, b"", b"")
    return Path("in.bwt").read_bytes()


@pytest.mark.parametrize("text", [b"", b"a", b"banana$", b"abab" * 50, bytes(range(256)) + b"\0"])
def test_round_trip(bwt, text):
    assert len(encode(bwt, text)) == len(text) + 4
    assert bwt("decode", "in.bwt") == (0, text, b"")
    assert bwt("decode", "in.bwt", "-o", "out") == (0, b"", b"")
    assert Path("out").read_bytes() == text


def test_pipes():
    def through(words, data):
        return subprocess.run([*BWT, *words], input=data, capture_output=True, check=True).stdout

    assert through(["encode", "-", "-"], b"banana$") == b"\4\0\0\0annb$aa"
    text = b"more than a pipe holds\n" * 20_000
    assert through(["decode", "-"], through(["encode", "-", "-"], text)) == text


def test_search(bwt):
    encode(bwt, b"na\nbanana\n\nbandana\r\nnab")
    assert bwt("search", "in.bwt", "ana") == (0, b"banana\nbandana\r\n", b"")
    assert bwt("search", "in.bwt", "nab") == (0, b"nab\n", b"")
    assert bwt("search", "in.bwt", "bna") == (1, b"", b"")
    assert bwt("search", "--color=always", "in.bwt", "ab")[1] == b"n\x1b[01;31mab\x1b[m\n"


def test_search_highlights_on_a_terminal(tmp_path):
    (tmp_path / "in.bwt").write_bytes(b"\4\0\0\0annb$aa")
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
    subprocess.run([*BWT, "search", tmp_path / "in.bwt", "nan"], stdout=theirs, env=environment)
    os.close(theirs)
    with open(ours, "rb", buffering=0) as terminal:
        assert terminal.read(100).startswith(b"ba\x1b[01;31mnan\x1b[ma$")


def test_show(bwt):
    status, output, _ = bwt("show", "mississippi$", "--find", "ssi")
    lines = [" ".join(line.split()) for line in output.decode().splitlines()]
    assert status == 0
    assert lines[:3] == [
        "row offset rotation L LF",
        "0 11 $mississippi i 1",
        "1 10 i$mississipp p 6",
    ]
    assert "si 8 8 + Occ(s, 1) = 8 8 + Occ(s, 5) = 10 8..9" in lines
    assert lines[-1] == "Offsets of ssi: 2, 5."
    assert b"wraps round the end: 1." in bwt("show", "banana", "--find", "ab")[1]
    assert b"Offsets of axa: none." in bwt("show", "banana", "--find", "axa")[1]
    assert b"\x1b" not in bwt("show", "a\x1b[2Jé", "--find", "\x1b")[1]


@pytest.mark.parametrize(
    "data", [b"", b"\0\0", b"\2\0\0\0ab", b"\xff\xff\xff\xffab", b"\0\0\0\0ab"]
)
def test_damaged_file(bwt, data):
    Path("bad").write_bytes(data)
    message = b"bwzip: bad: not a raw BWT file, or a damaged one\n"
    assert bwt("decode", "bad", "-o", "out") == bwt("search", "bad", "x") == (2, b"", message)
    assert not Path("out").exists()


def test_refusals(bwt):
    encode(bwt, b"text")
    with open("huge", "wb") as huge:
        huge.truncate(1 << 31)
    for status, cause, *words in [
        (1, b"one of", "explode"),
        (1, b"takes IN and OUT", "encode", "in"),
        (1, b"already exists", "encode", "in", "in.bwt"),
        (1, b"same file", "encode", "-f", "in", "./in"),
        (1, b"huge: larger than", "encode", "huge", "out"),
        (1, b"missing: No such", "decode", "missing"),
        (1, b"no --find", "decode", "in.bwt", "--find", "t"),
        (1, b"1 to 1000", "show", ""),
        (1, b"1 to 1000", "show", "text", "--find", ""),
        (2, b"missing: No such", "search", "missing", "t"),
        (2, b"empty", "search", "in.bwt", ""),
    ]:
        result, output, message = bwt(*words)
        assert (result, output, message.count(b"\n")) == (status, b"", 1)
        assert cause in message
    assert Path("in").read_bytes() == b"text"
