"""Lines that are there must be found, or a message must name the cause."""

import json
from pathlib import Path

import pytest

from tests.search.helpers import save


@pytest.mark.parametrize(
    ("words", "count"),
    [
        (["-E", "^.{5}$"], 1),
        (["."], 2),
        (["[^a-z]"], 0),
        (["-P", r"r\r$"], 1),
        (["[[:cntrl:]]"], 3),
        (["[[:space:]]$"], 3),
        (["-x", "four"], 1),
    ],
)
def test_a_cr_belongs_to_the_line_end(cli, words, count):
    assert cli("grep", "-c", *words, save("a.bwz", b"four\r\nfives\r\n\r\n")).out == b"%d\n" % count


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_pattern_files_as_people_save_them(cli, encoding):
    Path("list").write_bytes("ann\r\nbob\r\n\r\n".encode(encoding))
    assert cli("grep", "-Ff", "list", save("a.bwz", b"ann\nbob\ncy\n")).out == b"ann\nbob\n"
    assert b"ann\nbob\n" != cli("grep", "-UFf", "list", "a.bwz").out


def test_joined_files(cli):
    save("marks.bwz", "id\n1\n".encode("utf-8-sig") * 2)
    assert (
        cli("grep", "-c", "^id", "marks.bwz").out
        == cli("grep", "-cx", "id", "marks.bwz").out
        == b"2\n"
    )
    assert (
        "-aU" in cli("grep", "full", save("wide.bwz", "up\n".encode("utf-16") + b"disk full\n")).err
    )
    assert (
        "--encoding" in cli("grep", "café", save("mixed.bwz", b"caf\xe9\n" + "café\n".encode())).err
    )


@pytest.mark.parametrize(
    ("words", "status"),
    [
        (["-P", r"k\N{U+2d}m"], 0),
        (["-P", r"k\N{1}m"], 0),
        (["-zP", r"m\Z"], 0),
        (["-P", r"^[\Qj\E-l]"], 0),
        (["-P", r"^[\Qj-l\E]"], 1),
        (["-P", "(?xx)[ k]"], 2),
        (["-P", r"\p{Co}"], 0),
    ],
)
def test_perl_syntax_is_read_or_refused(cli, words, status):
    assert cli("grep", "-q", *words, save("a.bwz", "k-\U000f0001\nk-m\n".encode())).status == status


def test_equivalents_are_refused_where_a_language_has_them(cli, monkeypatch):
    assert cli("grep", "[[=e=]]", save("a.bwz", b"e\n")).status == 0
    monkeypatch.setenv("LC_ALL", "fr_FR.UTF-8")
    assert cli("grep", "[[=e=]]", "a.bwz").status == 2


@pytest.mark.parametrize(
    ("glob", "status"), [("*.[[:digit:]].bwz", 0), ("*.[![:digit:]].bwz", 1), ("a[].]?*", 0)]
)
def test_classes_in_globs(cli, glob, status):
    save("logs/a.1.bwz", b"hit\n")
    assert cli("grep", "-rq", "--include", glob, "hit", "logs").status == status


def test_a_glob_for_the_archive_takes_all_of_it(cli):
    Path("a.log").write_bytes(b"hit\n")
    cli("archive", "add", "x.tar.bwz", "a.log")
    assert cli("grep", "-rl", "--include", "*.bwz", "hit").out == b"x.tar.bwz:a.log\n"


def test_a_late_nul_is_passed_over_in_silence(cli):
    save("a.bwz", b"line\n" * 9000 + b"\0after\n")
    for flag in "-I", "-Il":
        assert cli("grep", flag, "after", "a.bwz") == (1, b"", "")


def test_a_run_of_nuls_keeps_later_offsets(cli):
    text = b"line\n" * 9000 + bytes(3 << 20) + b"\nafter\n"
    Path("plain").write_bytes(text)
    for name in "plain", save("a.bwz", text, bucket_runs=0, sample_interval=0):
        assert cli("grep", "-nb", "after", name).out == b"9002:%d:after\n" % (len(text) - 6)


def test_json_escapes_controls(cli):
    line = "hit \x9b \u202e"
    out = cli("grep", "--json", "hit", save("a.bwz", line.encode())).out
    assert out.isascii() and json.loads(out)["line"] == line
