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
import time
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest
from tqdm import tqdm

from bwzip.cli import verbs
from bwzip.cli.options import parse
from bwzip.container.blocks import BlockCoder
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT, needs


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


COMPLETED = [
    ("bwzip deco", "bwzip decompress"),
    ("bwzip compress --no-i", "bwzip compress --no-index"),
    ("bwzip compress --order li", "bwzip compress --order lines"),
    ("bwzip archive ex", "bwzip archive extract"),
    ("bwzgrep --ignore-c", "bwzgrep --ignore-case"),
    ("bwunzip --ke", "bwunzip --keep"),
    ("bwzip test coo", "bwzip test cookbook"),
]


@needs("fish")
def test_fish_completion(cli):
    Path("cookbook").touch()
    script = cli("--completion", "fish").out.decode() + "function bwzip; end; function bwzgrep; end"
    script += "".join(f"\necho (complete -C '{typed}' | cut -f1)" for typed, _ in COMPLETED)
    offers = subprocess.check_output(["fish", "-c", script], text=True, env=at_home())
    assert offers.splitlines() == [line.split()[-1] for _, line in COMPLETED]


@needs("zsh")
def test_zsh_completion(cli):
    """Only a line editor completes, so this types into one. Ctrl-T notes the line and drops it."""
    Path("cookbook").touch()
    Path("script").write_bytes(cli("--completion", "zsh").out)
    Path(".zshrc").write_text(
        "autoload compinit; compinit -uD; source ./script\n"
        "note() { print -r -- $BUFFER >> lines; BUFFER= }; zle -N note; bindkey -e '^T' note\n"
        "PS1=ready\n"
    )
    screen, terminal = pty.openpty()
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], terminal)
    with subprocess.Popen(["zsh", "-di"], env=at_home(), start_new_session=True, **streams):
        os.close(terminal)
        shown = b""
        while b"ready" not in shown:
            shown += os.read(screen, 1 << 16)
        os.write(screen, "".join(f"{typed}\t\x14" for typed, _ in COMPLETED).encode() + b"exit\n")
        with suppress(OSError):
            while os.read(screen, 1 << 16):
                pass
    os.close(screen)
    lines = Path("lines").read_text().splitlines()
    assert list(map(str.strip, lines)) == [line for _, line in COMPLETED]


def at_home():
    return {"PATH": os.environ["PATH"], "HOME": os.getcwd(), "TERM": "xterm"}


@pytest.mark.parametrize("name", verbs.SUMMARIES)
def test_help_manual_and_completion_know_each_new_option(cli, name):
    new = [row for row in verbs.load(name).COMMAND.options if getattr(row, "release", 0) > 1]
    pages = [cli(name, "--help").out, cli("--manual").out.replace(b"\\-", b"-")]
    pages += [cli("--completion", shell).out for shell in ("bash", "zsh")]
    pages.append(cli("--completion", "fish").out.replace(b"-l ", b"--"))
    assert all(row.names[-1].encode() in page for row in new for page in pages)


def test_the_manual_names_every_command(cli):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
    names = cli("--manual").out.decode().partition(".SH NAME")[2].partition("\\-")[0]
    assert sorted(names.replace(",", "").split()) == sorted(project["project"]["scripts"])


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


def test_the_bare_name_gives_the_usage():
    streams = dict.fromkeys(["stdin", "stdout"], (terminal := pty.openpty())[1])
    done = subprocess.run(COMMAND, env=ENVIRONMENT, stderr=subprocess.PIPE, timeout=60, **streams)
    for end in terminal:
        os.close(end)
    assert done.returncode == 1 and done.stderr.startswith(b"Usage: bwzip VERB")


def test_the_bar_moves_within_a_block(cli, monkeypatch):
    def sort(*arguments):
        deadline = time.monotonic() + 60
        while not any(0 < size < len(TEXT) for size in drawn):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return real_sort(*arguments)

    drawn, real_sort = [], BlockCoder.sort
    monkeypatch.setattr(BlockCoder, "sort", sort)
    monkeypatch.setattr(tqdm, "display", lambda bar, *_, **__: drawn.append(bar.n))
    Path("a").write_bytes(TEXT)
    assert cli("--progress", "a").status == 0 and drawn == sorted(drawn)


def test_extreme_with_bz2_earns_a_warning(cli):
    assert "-e is ignored" in cli("compress", "-e", "--format=bz2", stdin=TEXT).err
    assert cli("compress", "-qe", "--format=bz2", stdin=TEXT)[::2] == (0, "")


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


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_draw_that_fails_on_another_thread_holds_nothing_up():
    script = """
import threading
from bwzip.cli import options, progress
arguments = options.Arguments()
arguments.given.append(("progress", "yes"))
with progress.Progress(arguments, 9) as bar:
    (other := threading.Thread(target=bar.update, args=(5,))).start()
    other.join()
print("ended")
"""
    with open("/dev/full", "wb") as full:
        streams = {"stdout": subprocess.PIPE, "stderr": full}
        done = subprocess.run([COMMAND[0], "-c", script], env=ENVIRONMENT, timeout=60, **streams)
    assert done.stdout == b"ended\n"


def test_a_short_run_imports_nothing_heavy(tmp_path):
    done = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "compress", "--format=bz2"],
        env={**ENVIRONMENT, "BWZIP_KERNELS": ""},
        input=TEXT,
        capture_output=True,
    )
    imported = {line.rpartition(b" ")[2] for line in done.stderr.splitlines()}
    assert b"bwzip.cli.progress" in imported and not imported & {b"tqdm", b"argparse"}
