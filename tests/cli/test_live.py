"""Live writers under signals and in crowds. BWZIP_ROUNDS says how many seeded rounds to run."""

import fcntl
import os
import random
import signal
import subprocess
import sys
import termios
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames
from bwzip.container.blocks import BlockCoder
from bwzip.container.layout import read_layout
from bwzip.files.local import BufferSource
from tests.cli.support import COMMAND, ENVIRONMENT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs the locks of Linux")
LOG = Path("a.bwz")


def start(command, **streams):
    return subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, env=ENVIRONMENT, **streams)


def live_writer(*flags):
    with open(LOG, "ab") as file:
        return start([*COMMAND, "compress", *flags], stdout=file)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.003)


def wait_until_read(pipe):
    wait_until(lambda: fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)) == bytes(4))


def stored_lines():
    layout = read_layout(source := BufferSource(LOG.read_bytes()), resume=True)
    blocks = (entry.read(source) for entry in layout.blocks if entry.facts.kind != frames.TORN)
    return b"".join(map(BlockCoder().decode, blocks)).splitlines(True)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT])
def test_a_signal_stores_what_was_read_and_what_is_waiting(cli, number):
    with live_writer("--flush-interval=600") as writer:
        writer.stdin.write(b"read\n")
        wait_until_read(writer.stdin)
        writer.send_signal(signal.SIGSTOP)
        os.waitpid(writer.pid, os.WUNTRACED)
        writer.stdin.write(b"waiting\n" * 100 + b"unended")
        for each in number, number, signal.SIGCONT:
            writer.send_signal(each)
        assert writer.wait() == -number
    assert bwzip.decompress(LOG.read_bytes()) == b"read\n" + b"waiting\n" * 100 + b"unended"


def test_a_busy_writer_stops_at_the_end_of_a_line(cli):
    line = b"a line that no read of the pipe is likely to end with\n"
    with live_writer("--flush-interval=600", "--block-size=64K") as writer:
        writer.stdin.write(line + line[:9])
        wait_until_read(writer.stdin)
        writer.terminate()
        with suppress(BrokenPipeError):
            while True:
                writer.stdin.write((line[9:] + line[:9]) * 50)
                time.sleep(0.001)
    assert set(bwzip.decompress(LOG.read_bytes()).splitlines(True)) == {line}


def test_a_writer_that_empties_its_file_shares_it_too(cli):
    with open(LOG, "wb") as file:
        writer = start([*COMMAND, "compress", "--flush-interval=600"], stdout=file)
    with writer:
        writer.stdin.write(b"live\n")
        wait_until_read(writer.stdin)
        with bwzip.open(LOG, "ab") as log:
            log.write(b"appended\n")
    assert bwzip.decompress(LOG.read_bytes()) == b"appended\nlive\n"


# It answers each line once `write` has returned, or for "sync" once that has. It never closes.
APPENDER = """
import bwzip, os, signal, sys
signal.signal(signal.SIGTERM, lambda *_: sys.exit())
log = bwzip.open("a.bwz", "at", block_size=int(sys.argv[1]))
for line in sys.stdin:
    log.buffer.sync() if line == "sync\\n" else log.write(line)
    os.write(1, b".")
"""


def act_as_writer(name, rng, may_kill):
    """Returns the lines that the writer was given, and those of them that must be found."""
    time.sleep(rng.uniform(0, 0.2))
    block_size, is_python = rng.choice([200, 4000, 1 << 20]), rng.random() < 0.5
    if is_python:
        writer = start([sys.executable, "-c", APPENDER, str(block_size)], stdout=subprocess.PIPE)
    else:
        seconds = rng.choice([0.001, 0.02, 600])
        writer = live_writer(f"--flush-interval={seconds}", f"--block-size={block_size}")
    given, stored = [], []
    with writer:
        for burst in range(rng.randrange(1, 8)):
            lines = [
                b"%s %d %d %s\n" % (name, burst, number, b"x" * rng.randrange(60))
                for number in range(rng.randrange(1, 40))
            ]
            given += lines
            if syncs := is_python and rng.random() < 0.5:
                lines = [*lines, b"sync\n"]
            writer.stdin.write(b"".join(lines))
            if is_python:
                assert all(writer.stdout.read(1) for _ in lines)
            elif not burst:
                wait_until_read(writer.stdin)
            stored = list(given) if syncs else stored
            time.sleep(rng.uniform(0, 0.02))
        if may_kill and rng.random() < 0.6:
            stored += set(given).intersection(stored_lines())
            writer.kill()
            return given, stored
        if rng.random() < 0.6:
            writer.terminate()
    assert writer.returncode in (0, -signal.SIGTERM)
    return given, given


def act_as_converter(rng, may_kill):
    for _ in range(2):
        time.sleep(rng.uniform(0, 0.15))
        with start([*COMMAND, "convert", str(LOG)], stderr=subprocess.DEVNULL) as converter:
            if rng.random() < 0.3:
                time.sleep(rng.uniform(0, 0.2))
                converter.send_signal(signal.SIGKILL if may_kill else signal.SIGTERM)
        assert converter.returncode != 3
    return [], []


def test_writers_and_converters_in_a_crowd(cli):
    for seed in range(int(os.environ.get("BWZIP_ROUNDS", "4"))):
        LOG.write_bytes(bwzip.compress(b"first\n"))
        may_kill = seed % 2
        with ThreadPoolExecutor(4) as pool:
            rngs = [random.Random(f"{seed} {actor}") for actor in range(4)]
            acts = [pool.submit(act_as_writer, b"w%d" % n, rngs[n], may_kill) for n in range(3)]
            acts.append(pool.submit(act_as_converter, rngs[3], may_kill))
        given = {b"first\n"}.union(*(act.result()[0] for act in acts))
        certain = {b"first\n"}.union(*(act.result()[1] for act in acts))
        found = Counter(cli("grep", "", LOG).out.splitlines(True))
        assert certain <= found.keys() <= given and set(found.values()) == {1}, seed
        assert may_kill or cli("test", LOG).status == 0, seed
