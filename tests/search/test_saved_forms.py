"""A file as people save it gives the same lines as a clean one."""

import codecs
import gzip
import json
from pathlib import Path

import pytest

from tests.search.helpers import STRATEGIES, pack, save

CLEAN = "id,name\n1,Zoë\n2,Ёж Ċ\n\n3,ΟΔΟΣ 😀\n4,end\n"
COMMANDS = [
    ["-n", "^id"],
    ["-nx", "1,Zoë"],
    ["-n", "e$"],
    ["-no", "[[:alpha:]]*$"],
    ["-c", "^$"],
    ["-niw", "-e", "ёЖ", "-e", "οδος", "-e", "ZOË"],
    ["-n", "-C1", "Ċ"],
    ["-nv", ","],
    ["-nP", r"(\w),e(?=nd$)"],
    ["-nE", r"\<Ċ\>$"],
]
FORMS = {
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "bom-crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "unended": CLEAN[:-1].encode(),
    "utf-16-le": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode("utf-16-le"),
    "utf-16-be": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-32-le": ("\ufeff" + CLEAN).encode("utf-32-le"),
    "utf-32-be": ("\ufeff" + CLEAN).encode("utf-32-be"),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_lines_as_the_clean_file(cli, pipe, form):
    data = FORMS[form]
    Path("clean").write_text(CLEAN, encoding="utf-8")
    Path("plain").write_bytes(data)
    Path("a.gz").write_bytes(gzip.compress(data))
    names = [
        "plain",
        "a.gz",
        save("a.bwz", data),
        save("tiny.bwz", data, 1),
        save("b.bwz", data, 9),
    ]
    for words in COMMANDS:
        right = cli("grep", *words, "clean")
        assert right.status == 0
        for name in [*names, pipe(pack(data, 5)), pipe(data)]:
            status, out, err = cli("grep", "--strategy=index", *words, name)
            assert (status, out.replace(b"\r", b""), err) == right, (words, name)
    for name in names:
        assert cli("cat", "--lines", "1:3", name).out.decode().splitlines() == CLEAN.split("\n")[:3]
        assert cli("cat", "--bytes", ":5", name).out == data[:5]


def test_printed_lines_keep_their_cr_and_binary_flag_sees_it(cli):
    save("a.bwz", codecs.BOM_UTF8 + b"one\r\ntwo\r\n")
    assert cli("grep", "-b", "^one$", "a.bwz").out == b"3:one\r\n"
    assert cli("grep", "two\r$", "a.bwz").out == b"two\r\n"
    assert cli("grep", "-U", "-e", "two$", "-e", "^one", "a.bwz").status == 1
    assert cli("grep", "-U", "one", "a.bwz").out == codecs.BOM_UTF8 + b"one\r\n"


def test_offsets_are_those_of_the_stored_bytes(cli):
    data = FORMS["utf-16-be"]
    save("a.bwz", data, 20)
    line, word = (data.index(text.encode("utf-16-be")) for text in ("4,end", "end"))
    assert cli("grep", "-b", "end", "a.bwz").out == b"%d:4,end\n" % line
    assert cli("grep", "-bo", "end", "a.bwz").out == b"%d:end\n" % word
    assert json.loads(cli("grep", "--json", "end", "a.bwz").out)["offset"] == line


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r", "shift_jis", "utf-16le", "utf-16be"])
def test_a_miss_names_the_encoding_as_a_cause(cli, encoding):
    data = "log 1\nошибка диска\nlog 3\n".encode(encoding)
    Path("plain").write_bytes(data)
    for name in (save("a.bwz", data), "plain"):
        status, out, err = cli("grep", "диска", name)
        assert (status, out, err.count("\n")) == (1, b"", 1)
        assert "--encoding" in err
        assert (encoding in err) == encoding.startswith("utf")
        offset = len("log 1\n".encode(encoding))
        found = cli("grep", "--encoding", encoding, "-nbi", "ДИСКА", name)
        assert found == (0, f"2:{offset}:ошибка диска\n".encode(), "")


def test_no_hint_without_a_reason(cli):
    assert cli("grep", "é", save("a.bwz", "ü\n".encode() * 9, 4)) == (1, b"", "")
    assert cli("grep", "x", save("b.bwz", b"caf\xe9\n")) == (1, b"", "")
    assert cli("grep", "x", save("c.bwz", b"\x7fELF\2\1\1" + bytes(200))) == (1, b"", "")
    assert cli("grep", "--encoding", "hex", "x", "c.bwz").status == 2


def test_a_line_that_is_not_utf8_is_printed(cli):
    save("a.bwz", b"caf\xe9 au lait\n")
    assert cli("grep", "-w", "au", "a.bwz") == (0, b"caf\xe9 au lait\n", "")
    assert cli("grep", "f\udce9 a.*t", "a.bwz").status == 0
    assert cli("grep", "caf. au", "a.bwz").status == 1


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_nul_bytes(cli, strategy):
    def grep(*words):
        return cli("grep", "--strategy", strategy, *words)

    filler = b"filler.\n" * 4095 + b"1234567"
    save("early.bwz", filler + b"\0\nhit\n", 9000)
    save("late.bwz", filler + b"8\0 hit\nhit 2\n", 9000)
    assert grep("hit", "early.bwz") == (0, b"", "bwzip: early.bwz: binary file matches\n")
    assert grep("-a", "hit", "early.bwz").out == b"hit\n"
    assert grep("-I", "hit", "early.bwz") == (1, b"", "")
    assert grep("-n", "hit", "late.bwz") == (
        0,
        b"4097:hit 2\n",
        "bwzip: late.bwz: binary file matches\n",
    )
    assert grep("-c", "hit", "late.bwz").out == b"2\n"
    assert grep("-c", "^ hit", "late.bwz").out == b"0\n"


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_line_longer_than_many_blocks(cli, strategy):
    long = b"x" * 995 + b"needle" + b"y" * 2000
    save("a.bwz", b"short\n" + long + b"\nlast z", 100)
    for pattern in ("needle", "NEEDLE", "^x*needley*$"):
        assert (
            cli("grep", "--strategy", strategy, "-nbi", pattern, "a.bwz").out == b"2:6:%s\n" % long
        )
    assert cli("grep", "--strategy", strategy, "-n", "z$", "a.bwz").out == b"3:last z\n"


def test_lines_that_end_with_a_cr_alone_get_a_message(cli, pipe):
    data = CLEAN.replace("\n", "\r").encode()
    Path("plain").write_bytes(data)
    for name in "plain", save("a.bwz", data, 7), pipe(pack(data)):
        status, out, err = cli("grep", "-c", ",", name)
        assert (status, out) == (0, b"1\n") and "a CR alone does not end a line" in err
    assert not cli("grep", "-Uc", ",", "plain").err


@pytest.mark.parametrize(
    ("patterns", "cause"), [(b"id\rend\r", "a CR alone"), (b"id\nend\n\n", "an empty line")]
)
def test_a_pattern_file_that_misleads_gets_a_message(cli, patterns, cause):
    Path("patterns").write_bytes(patterns)
    Path("text").write_text(CLEAN, encoding="utf-8")
    assert cause in cli("grep", "-f", "patterns", "text").err
    assert not cli("grep", "-sf", "patterns", "text").err
