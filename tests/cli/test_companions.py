"""bwzless, bwzdiff and bwzcmp, against the programs that they run."""

import os
import signal
import subprocess
import sys
import tracemalloc
import zipfile
from pathlib import Path

import pytest

import bwzip
from bwzip.cli import helpers
from tests.cli.support import ENVIRONMENT, TEXT, needs

pytestmark = [needs("diff", "cmp"), pytest.mark.usefixtures("cli")]


@pytest.mark.parametrize(
    "line",
    [
        "diff -wU 1",
        "diff -wU1",
        "diff -uI ^0003",
        "diff -t --tabsize 4",
        "diff --tabs 4 -y --wid 40",
        "diff --show-function-line 0001 -u",
        "diff --old-line-format <%L --unchanged-line-format=",
        "diff -uL one",
        "diff -u --lab one -L two",
        "diff -u -I --help",
        "cmp -bn 5000",
        "cmp -li 3:4",
        "cmp --ignore-i 9",
        "cmp",
    ],
)
def test_options_are_parted_as_the_program_parts_them(capfdbinary, monkeypatch, line):
    program, *words = line.split()
    os.mkdir("plain")
    for name, text in ("a", TEXT), ("b", TEXT.replace(b"000200", b"0 0\t0200x")):
        Path(name).write_bytes(bwzip.compress(text))
        Path("plain", name).write_bytes(text)
    right = subprocess.run([program, *words, "a", "b"], cwd="plain", capture_output=True)
    assert helpers.run(program, [*words, "a", "b"]) == right.returncode == 1

    def without_times(output):
        lines = output.splitlines()
        return [line.split(b"\t")[0] for line in lines[:2]] + lines[2:]

    assert without_times(capfdbinary.readouterr().out) == without_times(right.stdout)


def test_a_zip_is_the_bytes_of_its_members():
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("one", "abc")
        archive.writestr("two", "def")
    for text, status in ("abcdef", 0), ("abcdef\n", 1), ("abc\ndef\n", 1):
        Path("plain").write_text(text)
        assert helpers.run("cmp", ["a.zip", "plain"]) == status


def test_the_output_of_cmp_is_not_held(monkeypatch):
    size = 600_000
    Path("a").write_bytes(b"a" * size)
    Path("b").write_bytes(b"b" * size)
    with open("out", "w") as output:
        monkeypatch.setattr(sys, "stdout", output)
        helpers.run("cmp", ["a", "a"])  # so that the imports are done
        tracemalloc.start()
        status = helpers.run("cmp", ["-l", "a", "b"])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert (status, Path("out").read_bytes().count(b" 141 142\n")) == (1, size)
    assert peak < os.path.getsize("out") / 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_bwzless_never_leaves_its_pager_behind(number):
    """This pager goes on after Ctrl-C, as less does."""
    Path("a.bwz").write_bytes(bwzip.compress(TEXT * 20))
    Path("less").write_text(f"""#!{sys.executable}
import os, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
os.killpg(0, signal.SIGINT) if {number == signal.SIGINT} else os.kill(os.getppid(), signal.SIGTERM)
got = signal.sigwait([signal.SIGINT, signal.SIGTERM])
open("got", "w").write(f"{{sys.argv[1:]}} {{got:d}} {{got == 2 and len(sys.stdin.buffer.read())}}")
""")
    os.chmod("less", 0o755)
    entry = "from bwzip.cli.main import bwzless; exit(bwzless())"
    status = subprocess.call(
        [sys.executable, "-c", entry, "-ip", "word", "a.bwz"],
        env={**ENVIRONMENT, "PATH": os.getcwd()},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        timeout=60,
    )
    shown = number == signal.SIGINT and 20 * len(TEXT)
    assert Path("got").read_text() == f"['-ip', 'word'] {number:d} {shown}"
    assert status == (0 if number == signal.SIGINT else -number)
