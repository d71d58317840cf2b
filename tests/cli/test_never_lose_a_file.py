"""Whatever goes wrong, the input or a whole output exists, and no partial file has a name."""

import bz2
import errno
import itertools
import os
import random
import signal
import stat
import subprocess
import threading
import time
from pathlib import Path

import pytest

import bwzip
from bwzip.container.writer import StreamWriter
from bwzip.files import replace
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT, folder, log_text

KILLS = int(os.environ.get("BWZIP_TEST_KILLS", "12"))

# Each job: its words, its input's name and how that is made, its output's name and how it is read.
JOBS = {
    "compress": (["--block-size=2K"], "a", bytes, "a.bwz", bwzip.decompress),
    "verify": (["--verify"], "a", bytes, "a.bwz", bwzip.decompress),
    "bz2": (["--format=bz2", "-1"], "a", bytes, "a.bz2", bz2.decompress),
    "decompress": (["-d"], "a.bwz", lambda t: bwzip.compress(t, block_size=1 << 13), "a", bytes),
    "convert": (["convert", "--rm"], "a.bz2", bz2.compress, "a.bwz", bwzip.decompress),
}


@pytest.mark.parametrize("nameless", [True, False])
@pytest.mark.parametrize("old", [None, b"an older output"])
@pytest.mark.parametrize("job", JOBS)
def test_a_failure_at_each_call(cli, monkeypatch, job, old, nameless):
    words, source, make, target, read = JOBS[job]
    text = TEXT * 3
    original = make(text)
    calls, failing = [], -1

    def sabotage(owner, name):
        real = getattr(owner, name)

        def call(*arguments, **keywords):
            calls.append(name)
            if len(calls) == failing:
                raise OSError(errno.EIO, "Input/output error")
            return real(*arguments, **keywords)

        patch.setattr(owner, name, call)

    for failing in itertools.count(1):
        for name in os.listdir():
            os.unlink(name)
        Path(source).write_bytes(original)
        if old:
            Path(target).write_bytes(old)
        calls.clear()
        with monkeypatch.context() as patch:
            if not nameless:
                patch.setattr(replace, "_OWN_DESCRIPTORS", "no such folder")
            sabotage(replace.NamedWriter, "write")
            for name in "fsync link replace unlink fchmod fchown utime".split():
                sabotage(os, name)
            result = cli(*words, "-f", source)

        left = folder()
        failed = calls[failing - 1] if failing <= len(calls) else None
        output = left.pop(target, None)
        if result.status == 0:
            assert read(output) == text and source not in left
            assert failed in (None, "unlink")  # of the hidden name, which then stays
        else:
            assert (result.status, result.err.count("\n")) == (1, 1), result.err
            assert left.pop(source) == original
            assert output == old or read(output) == text
        assert not left or (failed == "unlink" and not nameless)
        if failed is None:
            break
    order = [name for name, _ in itertools.groupby(calls)]
    assert order[0] == "write" and order[-2:] == ["fsync", "unlink"]
    assert order.index("fsync") < order.index("link")


def test_kills_at_random_moments(tmp_path):
    chance = random.Random(4)
    text = log_text(20_000) * 4
    for job in ("compress", "decompress", "convert"):
        words, source, make, target, read = JOBS[job]
        original = make(text)
        duration = None  # The first run is left alone, to learn how long one takes.
        for number in range(-(-KILLS // 3) + 1):
            place = tmp_path / f"{job}-{number}"
            place.mkdir()
            (place / source).write_bytes(original)
            started = time.monotonic()
            process = subprocess.Popen([*COMMAND, *words, source], cwd=place, env=ENVIRONMENT)
            if duration:
                time.sleep(chance.uniform(0.2, 1.05) * duration)
                process.kill()
            assert process.wait() in (0, -signal.SIGKILL)
            duration = duration or time.monotonic() - started

            left = folder(place)
            assert source in left or target in left
            assert left.pop(source, original) == original
            assert target not in left or read(left.pop(target)) == text
            assert all(stat.S_IMODE((place / name).stat().st_mode) == 0o600 for name in left)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize("setup", ["pass", "vars(os).pop('O_TMPFILE', 0)"])
def test_a_signal_leaves_only_the_input(tmp_path, number, setup):
    os.mkfifo(tmp_path / "a")
    entry = (
        f"import os, signal; {setup}; signal.signal({number:d}, signal.SIG_DFL)\n"
        "from bwzip.cli.main import main; main()"
    )
    words = [COMMAND[0], "-c", entry, "compress", "--block-size=64K", "a"]
    process = subprocess.Popen(words, cwd=tmp_path, env=ENVIRONMENT, stderr=subprocess.PIPE)
    with open(tmp_path / "a", "wb") as pipe:
        pipe.write(TEXT * 40)  # More than a pipe holds, so the work has begun.
        pipe.flush()
        unfinished = [each for each in tmp_path.iterdir() if each.name != "a"]
        assert [stat.S_IMODE(each.stat().st_mode) for each in unfinished] in ([], [0o600])
        process.send_signal(number)
    assert (process.communicate()[1], process.returncode) == (b"", -number)
    assert os.listdir(tmp_path) == ["a"]


def test_a_full_disk(tmp_path):
    resource = pytest.importorskip("resource")
    data = random.Random(1).randbytes(50_000)
    (tmp_path / "a").write_bytes(data)
    done = subprocess.run(
        [*COMMAND, "a"],
        cwd=tmp_path,
        env={**ENVIRONMENT, "PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert (done.returncode, done.stderr) == (1, b"bwzip: a.bwz: File too large\n")
    assert folder(tmp_path) == {"a": data}


@pytest.mark.parametrize("name", ["a", "./a", "soft", "hard"])
@pytest.mark.parametrize("verb", ["compress", "decompress", "convert", "recover"])
def test_the_output_is_never_the_input(cli, verb, name):
    data = bz2.compress(TEXT)
    Path("a").write_bytes(data)
    os.symlink("a", "soft")
    os.link("a", "hard")
    result = cli(verb, "-f", "a", "-o", name)
    assert result.status == 1 and "same file" in result.err
    assert folder() == {"a": data, "soft": data, "hard": data}


def test_standard_output_is_never_the_input(tmp_path):
    (tmp_path / "a").write_bytes(TEXT)
    with open(tmp_path / "a", "ab") as output:
        done = subprocess.run([*COMMAND, "-c", "a"], cwd=tmp_path, env=ENVIRONMENT, stdout=output)
    assert done.returncode == 1 and folder(tmp_path) == {"a": TEXT}


@pytest.mark.parametrize("bad", [b"", b"plain", "cut"])
def test_a_bad_archive_leaves_the_target(cli, bad):
    files = {"a": b"good", "a.bwz": bwzip.compress(TEXT)[:-1] if bad == "cut" else bad}
    for name, data in files.items():
        Path(name).write_bytes(data)
    assert cli("-d", "-f", "a.bwz").status == 2
    assert folder() == files


@pytest.mark.parametrize(
    "line", ["test --rm", "-t --rm", "info --rm", "decompress -c --rm", "-d --rm -o /dev/null"]
)
def test_only_reading_removes_nothing(cli, line):
    Path("a.bwz").write_bytes(bwzip.compress(TEXT))
    assert cli(*line.split(), "a.bwz").status == 0
    assert os.listdir() == ["a.bwz"]


@pytest.mark.parametrize(("words", "status"), [([], 1), (["compress"], 0)])
def test_a_log_that_grows_is_kept(cli, monkeypatch, words, status):
    finish = StreamWriter.finish

    def grow_and_finish(writer):
        with open("a", "ab") as log:
            log.write(b"late\n")
        finish(writer)

    monkeypatch.setattr(StreamWriter, "finish", grow_and_finish)
    Path("a").write_bytes(TEXT)
    result = cli(*words, "a")
    assert result.status == status and "a: changed while" in result.err
    assert Path("a").read_bytes() == TEXT + b"late\n"


@pytest.mark.parametrize("line", ["--verify a.bz2", "--verify -c a.bz2", "convert --rm a.bz2"])
@pytest.mark.parametrize("fault", ["drops text", "flips a bit"])
def test_verification_catches_a_faulty_writer(cli, monkeypatch, line, fault):
    data = bz2.compress(TEXT)
    Path("a.bz2").write_bytes(data)
    if fault == "drops text":
        monkeypatch.setattr(StreamWriter, "end_block", lambda _: None)
    else:
        start = StreamWriter.__init__

        def start_faulty(writer, write, *arguments, **keywords):
            start(writer, lambda d: write(d[:-1] + bytes([d[-1] ^ 1])), *arguments, **keywords)

        monkeypatch.setattr(StreamWriter, "__init__", start_faulty)
    result = cli(*line.split())
    assert (result.status, result.out) == (1, b"") and "failed verification" in result.err
    assert folder() == {"a.bz2": data}


@pytest.mark.parametrize("job", JOBS)
def test_mode_times_and_owner_carry_over(cli, job):
    words, source, make, target, _ = JOBS[job]
    Path(source).write_bytes(make(TEXT))
    owner = (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    os.chown(source, *owner)
    os.chmod(source, 0o451)
    os.utime(source, ns=(10**18, 10**18 + 123_456_789))
    before = os.stat(source)
    assert cli(*words, source).status == 0
    after = os.stat(target)
    for field in ("st_mode", "st_atime_ns", "st_mtime_ns", "st_uid", "st_gid"):
        assert getattr(after, field) == getattr(before, field)


@pytest.mark.parametrize("words", [["compress"], ["-k"]])
def test_links_and_pipes_are_read_through_when_kept(cli, words):
    Path("a").write_bytes(TEXT)
    os.symlink("a", "link")
    os.mkfifo("fifo")
    threading.Thread(target=Path("fifo").write_bytes, args=[TEXT], daemon=True).start()
    reading, writing = os.pipe()
    os.write(writing, TEXT[:500])
    os.close(writing)
    assert cli(*words, "link", "fifo").status == 0
    assert cli(*words, f"/dev/fd/{reading}", "-o", "pipe.bwz").status == 0
    os.close(reading)
    assert cli("-dc", "link.bwz", "fifo.bwz", "pipe.bwz").out == TEXT * 2 + TEXT[:500]
    assert Path("link").is_symlink() and Path("fifo").is_fifo()


@pytest.mark.parametrize("first", ["gerp", "Grep", "search", "decompres", "-v grep", "gerp -n"])
def test_a_mistyped_verb_touches_nothing(cli, first):
    files = {"foo": b"1", "app.log": b"2"}
    for name, data in files.items():
        Path(name).write_bytes(data)
    result = cli(*first.split(), "foo", "app.log")
    assert result.status == 1 and "verb" in result.err
    assert folder() == files
