"""Many files, folders, formats and pipes."""

import bz2
import gzip
import json
import lzma
import os
import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from bwzip.cli.search import ahead
from tests.search.cases import make_case
from tests.search.helpers import gnu_grep, needs_gnu_grep, pack, pack_at_random, save

GREP = [sys.executable, "-m", "bwzip", "grep"]
ROOT = {"PYTHONPATH": str(Path(__file__).parents[2])}


def test_rotated_logs_in_every_format(cli):
    packers = {
        "": bytes,
        ".bwz": pack,
        ".bz2": bz2.compress,
        ".gz": gzip.compress,
        ".xz": lzma.compress,
    }
    for suffix, packer in packers.items():
        Path(f"log{suffix}").write_bytes(packer(b"one\nti") + packer(b"meout\n"))
    expected = "".join(f"log{suffix}:2:timeout\n" for suffix in packers)
    assert cli("grep", "-rn", "timeout") == (0, expected.encode(), "")
    for suffix in packers:
        assert cli("locate", "time", f"log{suffix}").out == b"4\n"
        assert cli("grep", "time", stdin=Path(f"log{suffix}").read_bytes()).out == b"timeout\n"


def test_a_damaged_gzip_file_is_an_error(cli):
    Path("a.gz").write_bytes(gzip.compress(b"hit\n") + gzip.compress(b"hit again\n" * 9)[:15])
    assert cli("grep", "hit", "a.gz") == (2, b"hit\n", "bwzip: a.gz: the .gz data is cut short\n")


@needs_gnu_grep
def test_pipes_agree_with_gnu(cli, pipe, use_locale):
    for seed in range(60):
        rng = random.Random(seed)
        case = make_case(rng)
        use_locale(case.locale)
        words = [word for word in case.words if word not in ("-H", "-l", "-L")]
        Path("plain").write_bytes(case.texts[0])
        for data in (pack_at_random(rng, case.texts[0]), case.texts[0]):
            assert cli("grep", *words, pipe(data))[:2] == gnu_grep(*words, "plain"), seed


@needs_gnu_grep
@pytest.mark.parametrize(
    "command",
    [
        "-r hit",
        "-r hit .",
        "-rc hit top/ other.txt",
        "-r hit other.txt",
        "-R hit top",
        "-rL hit top",
        "-rl hit --include=*.log",
        "-rl hit --include=*.log --exclude=b*",
        "-rl hit --exclude=*.log --include=[^a].log",
        "-rl hit --exclude-dir=de*/",
        "-rl hit --exclude-dir=top top",
        "-rl hit --exclude-from=globs",
        "hit --exclude=a.log top/a.log other.txt",
        "hit --include=*.txt top/a.log other.txt",
        "hit top other.txt",
        "-c hit top",
        "-d skip hit top other.txt",
        "-d recurse -h hit top",
        "hit other.txt missing",
        "miss other.txt missing",
        "-q hit missing other.txt",
        "-f patterns -e one top/a.log other.txt",
        "-f empty other.txt",
        "-vf empty other.txt",
        "-f missing other.txt",
        "-E -F hit other.txt",
        "-m-1 hit other.txt",
        "-Ax hit other.txt",
    ],
)
def test_files_and_folders_agree_with_gnu(cli, command):
    files = {"top/a.log": b"one\nhit\n", "top/deep/b.log": b"hit\n", "top/c.txt": b"none\n"}
    files |= {"other.txt": b"hit too\n", "away/d.log": b"hit\n"}
    for root, packer in ((Path("plain"), bytes), (Path("packed"), pack)):
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(packer(text))
        for name, text in {"globs": "a.*\n", "patterns": "t t\nzz", "empty": ""}.items():
            (root / name).write_text(text)
        (root / "top/link").symlink_to("../away")
        (root / "top/deep/loop").symlink_to("..")
    right_status, right = gnu_grep(*command.split(), cwd="plain")
    os.chdir("packed")
    status, out, _ = cli("grep", *command.split())
    assert (status, sorted(out.splitlines())) == (right_status, sorted(right.splitlines()))


@pytest.mark.parametrize("held", [10, 1 << 20])
def test_files_searched_together_come_out_in_order(cli, monkeypatch, held):
    monkeypatch.setattr(ahead, "_HELD_OUTPUT", held)
    monkeypatch.setattr(ahead, "_TINY_PACKED_FILE", len(pack(b"hit\n")))
    names = [save(f"{number}.bwz", b"hit\n" * (number % 5)) for number in range(40)]
    groups = [b"%d.bwz:hit\n" % number * (number % 5) for number in range(40) if number % 5]
    assert cli("grep", "--threads=4", "-A1", "hit", *names).out == b"--\n".join(groups)


def test_label_and_odd_names(cli):
    assert cli("grep", "-H", "a", stdin=pack(b"a\n")).out == b"(standard input):a\n"
    assert cli("grep", "-H", "--label=%s", "a", "-", stdin=pack(b"a\n")).out == b"%s:a\n"
    name = save("-new\nline\udcff.bwz", b"a\n")
    assert cli("grep", "-lZ", "a", "--", name).out == os.fsencode(name) + b"\0"


def test_json(cli):
    def records(*words):
        return list(map(json.loads, cli("grep", "--json", *words, "a.bwz").out.splitlines()))

    save("a.bwz", b"caf\xe9\n" + "é ab ab\n".encode())
    context, match = records("-B1", "ab")
    assert match == {
        "type": "match",
        "file": "a.bwz",
        "line_number": 2,
        "offset": 5,
        "line": "é ab ab",
        "matches": [[3, 5], [6, 8]],
    }
    assert (context["type"], context["line"], context["line_base64"]) == (
        "context",
        "caf\ufffd",
        "Y2Fm6Q==",
    )
    assert records("-c", "ab") == [{"type": "count", "file": "a.bwz", "count": 1}]
    assert records("-l", "ab") == [{"type": "file", "file": "a.bwz"}]


def start(*words, **streams):
    return subprocess.Popen(
        [*GREP, *words], env=os.environ | ROOT, stderr=subprocess.PIPE, **streams
    )


def test_a_closed_pipe_ends_the_run_quietly(cli):
    save("a.bwz", b"a line\n" * 200_000, bucket_runs=0, sample_interval=0)
    with start("-n", "line", "a.bwz", "a.bwz", stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"a.bwz:1:a line\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGPIPE)


def test_a_followed_log_is_answered_line_by_line(cli):
    with start(
        "--line-buffered", "-m2", "a", stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        for line in (b"a\n", b"a again\n"):
            process.stdin.write(line)
            process.stdin.flush()
            assert process.stdout.readline() == line
        assert process.wait() == 0


def test_output_is_never_searched_and_a_full_disk_is_named(cli):
    save("a.bwz", b"hit\n")
    with open("out", "wb") as out, start("-r", "hit", stdout=out) as process:
        assert process.stderr.read() == b"bwzip: out: input file is also the output\n"
    if os.path.exists("/dev/full"):
        with open("/dev/full", "wb") as out, start("hit", "a.bwz", stdout=out) as process:
            assert (process.stderr.read().count(b"No space left"), process.wait()) == (1, 2)


@pytest.mark.parametrize(("settings", "count"), [({}, b"0\n"), ({"LANG": "C.UTF-8"}, b"1\n")])
def test_the_locale_decides_between_bytes_and_utf8(cli, settings, count):
    save("a.bwz", "é\n".encode())
    kept = {
        name: value for name, value in os.environ.items() if not name.startswith(("LC_", "LANG"))
    }
    done = subprocess.run(
        [*GREP, "-cx", ".", "a.bwz"], env=kept | ROOT | settings, capture_output=True
    )
    assert done.stdout == count
