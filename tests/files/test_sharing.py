"""Those who add to a file, and those who replace or remove it, in each order that they can meet."""

import errno
import fcntl
import gzip
import os
import random
import subprocess
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import pytest

import bwzip
from bwzip.cli.pack import verify
from bwzip.files import appending, locks, replace
from tests.cli.conftest import cli  # noqa: F401
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT, log_text, shell

pytestmark = pytest.mark.usefixtures("cli")
on_linux = pytest.mark.skipif(not locks.HAS_FILE_LOCKS, reason="needs the locks of Linux")

LOG = Path("a.bwz")
REPLACERS = [
    "convert a.bwz",
    "convert -r --all .",
    "-d a.bwz",
    "decompress --rm a.bwz",
    "compress -f other -o a.bwz",
    "convert -f a.gz",
    "recover -f other.bwz -o a.bwz",
    "archive add --rm b.tar.bwz a.bwz",
]


@pytest.fixture
def run(request):
    return request.getfixturevalue("cli")


def text():
    return bwzip.decompress(LOG.read_bytes())


@on_linux
@pytest.mark.parametrize("line", REPLACERS)
@pytest.mark.parametrize("way", ["ab", "wb", "file object"])
def test_a_file_that_is_open_for_writing_is_kept(run, line, way):
    Path("other").write_bytes(TEXT)
    Path("other.bwz").write_bytes(bwzip.compress(TEXT))
    Path("a.gz").write_bytes(gzip.compress(TEXT))
    with open(LOG, "ab") as raw:
        with bwzip.open(raw, "wb") if way == "file object" else bwzip.open(LOG, way) as log:
            for _ in range(2):
                log.write(b"early\n")
                log.sync()
            assert text() == b"early\n" * 2  # Reading the file must not drop the writer's lock.
            result = run(*line.split())
            assert result.status == 1 and "a.bwz: is still being written" in result.err
            log.write(b"late\n")
        assert text() == b"early\nearly\nlate\n"
        assert run("convert", LOG).status == 0


@on_linux
@pytest.mark.parametrize("has_left", [False, True])
def test_a_writer_that_comes_during_convert(run, monkeypatch, has_left):
    LOG.write_bytes(bwzip.compress(b"old\n"))
    writers = []

    def arrive(*_):
        writers.append(bwzip.open(LOG, "ab"))
        writers[0].write(b"new\n")
        if has_left:
            writers[0].close()

    monkeypatch.setattr(verify, "_verify", arrive)
    assert run("convert", LOG).status == 1
    writers[0].close()
    assert text() == b"old\nnew\n"


@on_linux
@pytest.mark.parametrize(("line", "kept"), [("convert", b"old\n"), ("-d", b"")])
def test_a_file_that_lost_its_name_before_the_writer_started(run, line, kept):
    LOG.write_bytes(bwzip.compress(b"old\n"))
    with open(LOG, "ab") as stale:
        assert run(line, LOG).status == 0
        subprocess.run(COMMAND, input=b"new\n", stdout=stale, env=ENVIRONMENT, check=True)
        with bwzip.open(stale, "ab") as log:
            log.write(b"newer\n")
    assert text() == kept + b"new\nnewer\n"


def test_a_scratch_file_stays_nameless():
    with tempfile.TemporaryFile("a+b", dir=".") as file:
        for _ in range(2):
            with bwzip.open(file, "ab") as log:
                log.write(b"line\n")
        file.seek(0)
        assert (bwzip.decompress(file.read()), os.listdir()) == (b"line\n" * 2, [])


@on_linux
@pytest.mark.parametrize("mode", ["ab", "wb"])
def test_a_writer_waits_for_a_replacer_that_is_in_the_act(monkeypatch, mode):
    LOG.write_bytes(bwzip.compress(b"old\n"))
    Path("recoded").write_bytes(bwzip.compress(b"recoded\n"))
    is_waiting = threading.Event()
    monkeypatch.setattr(locks.time, "sleep", lambda _: is_waiting.set())

    def write():
        with bwzip.open(LOG, mode) as log:
            log.write(b"new\n")

    with replace._claimed(str(LOG)):
        (writer := threading.Thread(target=write)).start()
        assert is_waiting.wait(60)
        os.replace("recoded", LOG)
    writer.join()
    assert text() == (b"recoded\nnew\n" if mode == "ab" else b"new\n")


@on_linux
def test_the_second_of_two_replacers_sees_what_the_first_did(monkeypatch):
    LOG.write_bytes(b"old")
    Path("recoded").write_bytes(b"new")
    is_waiting, errors, before = threading.Event(), [], os.stat(LOG)
    monkeypatch.setattr(locks.time, "sleep", lambda _: is_waiting.set())

    def remove():
        try:
            replace.remove_input(LOG, before)
        except replace.InputChangedError as error:
            errors.append(error)

    with replace._claimed(str(LOG)):
        (remover := threading.Thread(target=remove)).start()
        assert is_waiting.wait(60)
        os.replace("recoded", LOG)
    remover.join()
    assert errors and LOG.read_bytes() == b"new"


@pytest.mark.parametrize("has_file_locks", [locks.HAS_FILE_LOCKS, False])
@pytest.mark.parametrize("given", [b"", TEXT, random.Random(0).randbytes(5000)], ids=len)
def test_an_appender_that_is_alone_changes_no_byte(monkeypatch, given, has_file_locks):
    monkeypatch.setattr(locks, "HAS_FILE_LOCKS", has_file_locks)
    for _ in range(2):
        with bwzip.open(LOG, "ab", block_size=700) as log:
            log.write(given)
    assert LOG.read_bytes() == 2 * bwzip.compress(given, block_size=700)


@pytest.mark.parametrize("flags", ["--block-size 1K", "--verify", "--format bz2 -1"])
def test_the_command_appends_what_it_would_write(flags):
    Path("a").write_bytes(TEXT)
    done = shell(f"bwzip {flags} -c a a >> a.bwz; bwzip {flags} -c a a")
    assert LOG.read_bytes() == done.stdout != b""


@on_linux
def test_appenders_with_open_streams_mix_only_whole_lines(run):
    for seed in range(25):
        LOG.unlink(missing_ok=True)
        rng, given = random.Random(seed), [[], [], []]
        logs = [bwzip.open(LOG, "ab", block_size=rng.choice([64, 400]), threads=1) for _ in given]
        for number in range(150):
            who = rng.randrange(3)
            given[who].append(b"%d %d %s\n" % (who, number, b"x" * rng.choice([1, 1, 1, 90])))
            logs[who].write(given[who][-1])
            if rng.random() < 0.03:
                logs[who].sync()
        for log in logs:
            log.close()
        assert run("test", LOG).status == 0, seed
        lines = text().splitlines(True)
        assert sorted(lines, key=lambda line: line[:1]) == [*given[0], *given[1], *given[2]], seed


@on_linux
def test_the_stream_of_a_writer_that_gave_up_stays_torn(run):
    with open(LOG, "ab") as file:
        appender = appending.Appender(file, appending.Presence(file.fileno()))
        appender.write(bwzip.compress(TEXT, block_size=1000)[:-40])
        appender.close()
    with bwzip.open(LOG, "ab") as log:
        log.write(b"after\n")
    assert run("test", LOG).status == 2


@on_linux
def test_writers_that_share_one_descriptor():
    texts = [log_text(1500, seed).replace(b"\n", b" %d\n" % seed) for seed in range(2)]
    for seed, each in enumerate(texts):
        Path(str(seed)).write_bytes(each)
    shell("{ bwzip -c --block-size 300 0 & bwzip -c --block-size 300 1; wait; } >> a.bwz")
    assert sorted(text().splitlines()) == sorted(b"".join(texts).splitlines())


@on_linux
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forks_child_has_locks_of_its_own(run):
    with bwzip.open(LOG, "ab") as log:
        os.fsync(log.fileno())
        if not (child := os.fork()):
            with suppress(BaseException), log:
                log.write(b"child\n")
            os._exit(0)
        os.waitpid(child, 0)
        assert run("convert", LOG).status == 1
        log.write(b"parent\n")
    assert text() == b"child\nparent\n"


@pytest.mark.parametrize("lock", [fcntl.lockf, fcntl.flock])
def test_a_caller_that_has_locked_the_file_is_not_waited_for(run, lock):
    with open(LOG, "ab") as file, open("plain", "wb") as plain:
        lock(file, fcntl.LOCK_EX)
        lock(plain, fcntl.LOCK_EX)
        subprocess.run(COMMAND, input=TEXT, stdout=file, env=ENVIRONMENT, timeout=60)
        assert run("plain").status == 0
    assert text() == TEXT


@on_linux
def test_a_live_writer_of_the_last_release_is_heeded(run):
    LOG.write_bytes(bwzip.compress(TEXT))
    with open(LOG, "ab") as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        assert run("convert", LOG).status == 1


def test_a_file_system_without_locks(run, monkeypatch):
    def control(descriptor, request, *rest):
        if rest and isinstance(rest[0], bytes):
            raise OSError(errno.ENOLCK, "No locks available")
        return real_control(descriptor, request, *rest)

    real_control = fcntl.fcntl
    monkeypatch.setattr(fcntl, "fcntl", control)
    with bwzip.open(LOG, "ab") as log:
        log.write(TEXT)
    assert (run("convert", LOG).status, text()) == (0, TEXT)
