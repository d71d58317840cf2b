"""Descriptors, folders and systems that do not behave as the usual ones do."""

import errno
import fcntl
import os
import subprocess
import time
from pathlib import Path

import pytest

import bwzip
from bwzip import machine
from bwzip.files import replace
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT, log_text, shell

BIG = log_text(9000)
READERS = [["cat"], ["grep", "0"], ["locate", "0"], ["count", "0"], ["-d"], ["-z"], ["convert"]]


@pytest.mark.parametrize("words", READERS, ids=" ".join)
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_slow_non_blocking_pipes_give_the_whole_result(cli, words, unbuffered):
    packed = bwzip.compress(BIG)
    (source, feed), (drain, sink) = os.pipe(), os.pipe()
    os.set_blocking(source, False)
    os.set_blocking(sink, False)
    environment = {**ENVIRONMENT, "PYTHONUNBUFFERED": unbuffered}
    with subprocess.Popen(
        [*COMMAND, *words], stdin=source, stdout=sink, env=environment
    ) as process:
        os.close(source)
        os.close(sink)
        for part in packed[:5], packed[5:900], packed[900:]:
            os.write(feed, part)
            time.sleep(0.1)
        os.close(feed)
        with open(drain, "rb") as output:
            result = output.read()
    assert (process.returncode, result) == cli(*words, stdin=packed)[:2]


@pytest.mark.parametrize("words", ["cat", "grep 0", "locate 0"])
def test_a_full_disk_is_an_error_without_a_buffer_too(cli, words):
    Path("a.bwz").write_bytes(bwzip.compress(TEXT))
    assert shell(f"ulimit -f 1; PYTHONUNBUFFERED=1 bwzip {words} a.bwz >out").returncode in (1, 2)


@pytest.mark.parametrize("words", ["cat a", "cat <a", "grep 0 <a", "locate 0 a", "-c <a"])
def test_the_output_is_no_input(cli, words):
    Path("a").write_bytes(TEXT)
    assert shell(f"ulimit -f 999; bwzip {words} >>a").returncode in (1, 2)
    assert Path("a").read_bytes() == TEXT


def test_a_short_first_line_is_matched_at_once():
    with subprocess.Popen(
        [*COMMAND, "grep", "-q", "up"], stdin=subprocess.PIPE, bufsize=0, env=ENVIRONMENT
    ) as grep:
        grep.stdin.write(b"db is up\n")
        assert grep.wait(60) == 0


@pytest.mark.parametrize("word", ["tail", "less", "diff", "wc", "rm"])
def test_a_guessed_verb_removes_nothing(cli, word):
    Path("a").write_bytes(TEXT)
    assert (cli(word, "a").status, os.listdir()) == (1, ["a"])


def test_deep_folders(cli):
    deep = "d/" * 1100
    try:
        assert shell(f"mkdir -p {deep}; echo bottom >{deep}f").returncode == 0
        assert cli("compress", "-r", "d").status == 0 and os.path.exists(f"{deep}f.bwz")
    finally:
        shell("rm -rf d")


def test_a_system_like_macos(cli, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOTSUP, "not supported")

    def control(descriptor, request, *rest):
        if request != fcntl.F_FULLFSYNC:
            return real_control(descriptor, request, *rest)
        return flushed.append(os.path.exists("a"))

    flushed, real_control = [], fcntl.fcntl
    monkeypatch.setattr(replace, "_OWN_DESCRIPTORS", "/absent")
    monkeypatch.setattr(os, "link", refuse)
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    Path("a").write_bytes(TEXT)
    assert (cli("a").status, os.listdir(), flushed) == (0, ["a.bwz"], [True, True])


def test_small_inputs_go_only_after_their_outputs_are_synced(cli, monkeypatch):
    names, seen, sync_all = [f"f{number}" for number in range(20)], [], replace.sync_all
    for name in names:
        Path(name).write_bytes(TEXT)
    monkeypatch.setattr(
        replace, "sync_all", lambda folders: seen.append(len(os.listdir())) or sync_all(folders)
    )
    assert (cli(*names).status, seen, len(os.listdir())) == (0, [40], 20)


@pytest.mark.parametrize(
    ("own", "files"),
    [
        (
            "0::/a/b\n",
            {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000", "a/memory.max": "4096"},
        ),
        (
            "2:cpu,cpuacct:/a\n1:memory:/a/b\n",
            {
                "cpu/a/cpu.cfs_quota_us": "9",
                "cpu/a/cpu.cfs_period_us": "9",
                "memory/a/memory.limit_in_bytes": "4096",
            },
        ),
    ],
    ids=["version 2", "version 1"],
)
def test_the_limits_of_an_outer_control_group(tmp_path, monkeypatch, own, files):
    for name, content in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setattr(machine, "_OWN_GROUPS", str(tmp_path / "own"))
    monkeypatch.setattr(machine, "_GROUP_ROOT", str(tmp_path))
    assert (machine.usable_cores(), machine._spare_memory()) == (1, 2048)


def test_other_spellings(cli):
    Path("a").write_bytes(BIG)
    assert cli("cat", "--bytes", "1KiB:2kB", "a").out == BIG[1024:2048]
    assert (
        cli("grep", "--color=NEVER", "-d", "rec", "-m+1", "--fixed-regexp", "0", "a").out.count(
            b"\n"
        )
        == 1
    )
    assert cli("bwt", "-e", "a", "b").status == 0 and cli("bwt", "-d", "b").out == BIG
