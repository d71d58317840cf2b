"""File objects under signals, forks and crowds. BWZIP_INTERRUPTS says how many trials to run."""

import _thread
import io
import os
import random
import signal
import sys
import threading
import time
from contextlib import suppress
from itertools import count

import pytest

import bwzip
from bwzip.files.local import FileObjectSource
from tests.cli.support import log_text

TRIALS = int(os.environ.get("BWZIP_INTERRUPTS", "100"))
TEXT = log_text(120)
LINES = TEXT.splitlines(True)


def at_step(step, action):
    """Does the action between two bytecodes of bwzip, as a signal's handler may."""
    steps = count()

    def trace(frame, event, _):
        frame.f_trace_opcodes = True
        if event == "opcode" and next(steps) == step:
            sys.settrace(None)
            action()
        return trace if "/bwzip/" in frame.f_code.co_filename else None

    sys.settrace(trace)


def interrupt():
    raise KeyboardInterrupt


@pytest.fixture(autouse=True)
def untraced():
    yield
    sys.settrace(None)


@pytest.mark.parametrize("closes", [False, True], ids=["raises", "closes"])
def test_a_handler_loses_no_written_text(closes):
    for seed in range(TRIALS):
        rng, written = random.Random(seed), []
        file = bwzip.open(output := io.BytesIO(), "wb", block_size=200, threads=rng.choice([1, 2]))
        lines = LINES[: rng.choice([2, 30])]
        at_step(rng.randrange(220 * len(lines)), file.close if closes else interrupt)
        with suppress(KeyboardInterrupt, ValueError), file:
            for line in lines:
                file.write(line)
                written.append(line)
        sys.settrace(None)
        file.close()
        text = bwzip.decompress(output.getvalue())
        assert text in (b"".join(written), b"".join(lines[: len(written) + 1])), seed


def test_an_interrupt_loses_no_written_text_in_text_mode(tmp_path):
    for seed in range(TRIALS):
        rng, written = random.Random(seed), []
        path, mode = tmp_path / f"{seed % 2}.bwz", "wt" if seed % 2 else "at"
        path.unlink(missing_ok=True)
        # Together the lines are several times what a TextIOWrapper would hold back.
        lines = [f"{number:0300}\n" for number in range(100)]
        file = bwzip.open(path, mode, block_size=rng.choice([5000, 50_000]))
        at_step(rng.randrange(70 * len(lines)), interrupt)
        with suppress(KeyboardInterrupt), file:
            for line in lines:
                file.write(line)
                written.append(line)
        sys.settrace(None)
        file.close()
        text = bwzip.decompress(path.read_bytes()).decode()
        assert text in ("".join(written), "".join(lines[: len(written) + 1])), seed


def test_real_signals_in_text_mode():
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for seed in range(TRIALS // 4):
            file, done = bwzip.open(output := io.BytesIO(), "wt"), 0
            with suppress(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, random.Random(seed).uniform(1e-4, 2e-3))
                while True:
                    file.write("a line\n")
                    done += 1
            file.close()
            assert bwzip.decompress(output.getvalue()).count(b"\n") - done in (0, 1), seed
    finally:
        signal.signal(signal.SIGVTALRM, earlier)


def test_a_reader_can_seek_after_an_interrupt():
    packed = bwzip.compress(TEXT, block_size=400)
    for seed in range(TRIALS):
        rng = random.Random(seed)
        with bwzip.open(io.BytesIO(packed), threads=rng.choice([1, 2])) as file:
            at_step(rng.randrange(12_000), interrupt)
            with suppress(KeyboardInterrupt):
                file.read()
            sys.settrace(None)
            file.seek(0)
            assert file.read() == TEXT, seed


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_open_files_work_after_a_fork():
    text = log_text(2000)
    packed = bwzip.compress(text, block_size=4000)
    for seed in range(TRIALS // 10):
        cut = random.Random(seed).randrange(len(text))
        reader = bwzip.open(io.BytesIO(packed), threads=2)
        writer = bwzip.open(output := io.BytesIO(), "wb", block_size=4000, threads=2)
        with reader, writer:
            if seed % 2:  # From now on it reads by the directory.
                reader.seek(0, os.SEEK_END)
                reader.seek(0)
            writer.write(reader.read(cut))
            if not (child := os.fork()):
                try:
                    signal.signal(signal.SIGALRM, signal.SIG_DFL)
                    signal.alarm(60)
                    writer.write(reader.read())
                    writer.close()
                    os._exit(bwzip.decompress(output.getvalue()) != text)
                finally:
                    os._exit(2)
            assert os.waitpid(child, 0)[1] == 0, seed


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_source_that_another_thread_was_reading_raises_after_a_fork():
    is_reading, may_go_on = threading.Event(), threading.Event()

    class Slow(io.BytesIO):
        def read(self, size=-1):
            if not is_reading.is_set():
                is_reading.set()
                may_go_on.wait(60)
            return super().read(size)

    source = FileObjectSource(Slow(TEXT))
    _thread.start_new_thread(source.read, (50, 9))
    assert is_reading.wait(60)
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(60)
            source.read(0, 9)
        except OSError as error:
            os._exit("forked" not in str(error))
        finally:
            os._exit(2)
    status = os.waitpid(child, 0)[1]
    may_go_on.set()
    assert status == 0
    assert source.read(0, 9) == TEXT[:9]


def test_only_the_callers_thread_reads_the_file():
    readers = set()

    class Watched(io.BytesIO):
        def read(self, size=-1):
            readers.add(threading.get_ident())
            return super().read(size)

    with bwzip.open(Watched(bwzip.compress(TEXT, block_size=400)), threads=2) as file:
        file.seek(500)
        assert file.read() == TEXT[500:]
    assert readers == {threading.get_ident()}


def test_idle_files_hold_no_threads():
    before, packed = _thread._count(), bwzip.compress(TEXT, block_size=300)
    files = [bwzip.open(io.BytesIO(packed), threads=2) for _ in range(30)]
    for file in files:
        file.read(1200)
    deadline = time.monotonic() + 60
    while _thread._count() > before:
        assert time.monotonic() < deadline


def test_what_has_arrived_on_a_pipe_can_be_read():
    out, into = os.pipe()
    os.write(into, bwzip.compress(TEXT, block_size=400))
    lines = []
    with open(out, "rb", 0) as pipe, bwzip.open(pipe, threads=2) as file:
        reader = threading.Thread(target=lambda: lines.extend(file.readline() for _ in LINES))
        reader.start()
        reader.join(60)
        arrived = list(lines)
        os.close(into)
        reader.join()
    assert arrived == LINES


def test_a_stream_that_was_added_is_read_after_a_seek(tmp_path):
    path = tmp_path / "a.bwz"
    path.write_bytes(bwzip.compress(b"first\n"))
    with bwzip.open(path) as reader:
        for added in range(3):
            reader.seek(0)
            assert reader.read() == b"first\n" + b"more\n" * added
            with bwzip.open(path, "ab") as writer:
                writer.write(b"more\n")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_text_mode_writes_what_the_builtin_would(tmp_path, encoding):
    for mode in "wt", "at":
        for opener, name in (open, "plain"), (bwzip.open, "packed"):
            with opener(tmp_path / name, mode, encoding=encoding) as file:
                file.write("née\n")
    assert bwzip.decompress((tmp_path / "packed").read_bytes()) == (tmp_path / "plain").read_bytes()


def test_any_integer_is_a_level():
    three = pytest.importorskip("numpy").int64(3)
    assert bwzip.compress(TEXT, three, threads=three) == bwzip.compress(TEXT, 3)
