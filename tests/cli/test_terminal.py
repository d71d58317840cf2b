"""Help, the manual page, completion, and what happens only on a terminal."""

import fcntl
import os
import pty
import shlex
import shutil
import struct
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from bwzip.cli import verbs
from bwzip.cli.options import parse
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT


@pytest.mark.parametrize("name", verbs.SUMMARIES)
def test_each_verb_has_help_with_examples_that_parse(cli, name):
    result = cli(name, "--help")
    assert result.status == 0 and result.out.startswith(f"Usage: bwzip {name} ".encode())
    assert f"\n  {name} ".encode() in cli("--help").out
    command = verbs.load(name).COMMAND
    assert command.examples
    for line, _ in command.examples:
        assert line.encode() in result.out
        words = [*shlex.split(line), "|"]
        start = words.index("bwzip") + 2
        parse(verbs.load(words[start - 1]).COMMAND, words[start : words.index("|", start)])


def test_bwzgrep_is_the_verb():
    entry = [sys.executable, "-c", "from bwzip.cli.main import bwzgrep; exit(bwzgrep())"]
    done = subprocess.run([*entry, "-c", "^0003"], env=ENVIRONMENT, input=TEXT, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"100\n")


def test_an_internal_error_is_one_line(cli, monkeypatch):
    monkeypatch.delenv("BWZIP_TRACEBACK", raising=False)
    monkeypatch.setattr(verbs.load("test"), "run", lambda _: 1 // 0)
    result = cli("test")
    assert result.status == 3 and result.err.count("\n") == 1


def test_the_manual_page_is_current(cli):
    page = Path(__file__).parents[2] / "docs" / "bwzip.1"
    assert cli("--manual").out == page.read_bytes(), "run: bwzip --manual > docs/bwzip.1"


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("bwzip co", "compress count convert cookbook"),
        ("bwzip compress --no", "--no-index --no-progress"),
        ("bwzip compress --format = b", "bwz bz2"),
        ("bwzip archive ex", "extract"),
        ("bwzgrep --ignore-c", "--ignore-case"),
        ("bwunzip --ke", "--keep"),
        ("bwzip test co", ""),
    ],
)
def test_bash_completion(cli, typed, offered):
    Path("cookbook").touch()
    script = cli("--completion", "bash").out.decode()
    script += f"COMP_WORDS=({typed}); COMP_CWORD={typed.count(' ')}; _bwzip; echo ${{COMPREPLY[*]}}"
    assert subprocess.check_output(["bash", "-c", script], text=True).strip() == offered


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_other_completions_are_well_formed(cli, shell):
    if not shutil.which(shell):
        pytest.skip(f"needs {shell}")
    subprocess.run([shell, "-n"], input=cli("--completion", shell).out, check=True)


def on_terminal(words, stream, place):
    """The status and what was shown, with one stream on a terminal and no wait for the bar."""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    entry = (
        "from bwzip.cli import main, progress; progress._PATIENCE_SECONDS = 0; exit(main.main())"
    )
    streams = {"stdin": subprocess.DEVNULL, stream: terminal}
    done = subprocess.run(
        [sys.executable, "-c", entry, *words], cwd=place, env=ENVIRONMENT, **streams
    )
    os.write(terminal, b"END")
    shown = b""
    while not shown.endswith(b"END"):
        shown += os.read(screen, 1 << 16)
    os.close(screen)
    os.close(terminal)
    return done.returncode, shown.removesuffix(b"END").decode()


@pytest.mark.parametrize(
    ("words", "stream"), [([], "stdout"), (["compress", "-cf", "-"], "stdout"), (["-d"], "stdin")]
)
def test_compressed_data_and_terminals_do_not_mix(tmp_path, words, stream):
    assert on_terminal(words, stream, tmp_path) == (1, "")


def test_the_bar_shows_on_a_terminal_and_is_cleared(tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    status, shown = on_terminal(["-kf", "a"], "stderr", tmp_path)
    assert status == 0 and "\n" not in shown and shown.endswith(" \r")
    assert all(part in shown for part in ("a 100%", "B/s", "ratio", "left"))
    for flag in ("-q", "--no-progress"):
        assert on_terminal(["-kf", flag, "a"], "stderr", tmp_path) == (0, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_bar_that_cannot_be_drawn_stops_nothing(tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    with open("/dev/full", "wb") as full:
        words = [*COMMAND, "--progress", "-v", "a"]
        buffered = {**ENVIRONMENT, "PYTHONUNBUFFERED": ""}
        assert subprocess.run(words, cwd=tmp_path, env=buffered, stderr=full).returncode == 0
    assert os.listdir(tmp_path) == ["a.bwz"]


def test_a_short_run_imports_nothing_heavy(tmp_path):
    done = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "compress", "--format=bz2"],
        env={**ENVIRONMENT, "BWZIP_KERNELS": ""},
        input=TEXT,
        capture_output=True,
    )
    imported = {line.rpartition(b" ")[2] for line in done.stderr.splitlines()}
    assert b"bwzip.cli.progress" in imported and not imported & {b"tqdm", b"argparse"}
