"""All text whose `write` returned is in the file, however the program leaves its writer."""

import io
import os
import subprocess
import sys
import types

import pytest

import bwzip
from tests.cli.support import ENVIRONMENT

START = """
import bwzip, io, os, sys
def fill(file, lines=range(4000)):
    for number in lines:
        file.write(f"2026-01-01 10:00:00 line {number}\\n")
    return file
def opened():
    return bwzip.open("a.bwz", MODE)
"""
TEXT = "".join(f"2026-01-01 10:00:00 line {number}\n" for number in range(4000))

WAYS = {
    "a global": "out = fill(opened())",
    "the stream of logging": """
import logging
logging.basicConfig(stream=opened(), format="%(message)s")
for number in range(4000): logging.error("2026-01-01 10:00:00 line %d", number)
""",
    "standard output": "sys.stdout = fill(opened())",
    "sys.exit in a function": "def main():\n out = fill(opened()); sys.exit(3)\nmain()",
    "an uncaught interrupt": """
sys.excepthook = lambda *_: None
out = fill(opened())
raise KeyboardInterrupt
""",
    "a cycle": "cycle = [fill(opened())]; cycle.append(cycle); del cycle",
    "a cycle that is collected": """
import gc
cycle = [fill(opened())]; cycle.append(cycle); del cycle; gc.collect(); os._exit(0)
""",
    "a daemon thread": """
import threading
done = threading.Event()
def work():
    out = fill(opened()); done.set(); threading.Event().wait()
threading.Thread(target=work, daemon=True).start(); done.wait()
""",
    "a thread that outlives main": """
import threading
def work():
    threading.main_thread().join(); sys.kept = fill(opened())
threading.Thread(target=work).start()
""",
    "an earlier exit function": """
import atexit
atexit.register(lambda: fill(out, range(9, 4000)))
out = fill(opened(), range(9))
""",
    "opened by an exit function": """
import atexit
atexit.register(lambda: setattr(sys, "kept", fill(opened())))
""",
    "a finalizer": """
class Report:
    def __del__(self): self.out.write(self.rest)
report = Report(); report.out = fill(opened(), range(9))
report.rest = fill(io.StringIO(), range(9, 4000)).getvalue()
""",
    "a wrapper of its own": """
out = fill(io.TextIOWrapper(io.BufferedWriter(bwzip.open("a.bwz", MODE[0])), "ascii"))
""",
    "a file of its own": 'raw = open("a.bwz", MODE[0] + "b"); out = fill(bwzip.open(raw, MODE))',
    "a child of multiprocessing": """
import multiprocessing
def work(): sys.kept = fill(opened())
child = multiprocessing.get_context("fork").Process(target=work); child.start(); child.join()
""",
    "a daemon that has forked": """
import logging
logging.kept = out = opened()
if child := os.fork():
    os.waitpid(child, 0); os._exit(0)
fill(out)
""",
}


def run(script, folder, mode):
    command = [sys.executable, "-c", f"MODE = {mode!r}{START}{script}"]
    return subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, timeout=90)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("mode", ["wt", "at"])
def test_a_writer_that_is_left_open(tmp_path, way, mode):
    assert run(WAYS[way], tmp_path, mode).stderr == b""
    assert bwzip.decompress((tmp_path / "a.bwz").read_bytes()).decode() == TEXT


def test_a_daemon_thread_that_is_still_writing(tmp_path):
    script = """
import itertools, threading
done = threading.Event()
def work():
    out = opened()
    for number in itertools.count():
        out.write(f"{number}\\n"); os.write(1, b"."); number < 999 or done.set()
threading.Thread(target=work, daemon=True).start(); done.wait()
"""
    returned = len(run(script, tmp_path, "wt").stdout)
    lines = bwzip.decompress((tmp_path / "a.bwz").read_bytes()).split()
    assert len(lines) >= returned and list(map(int, lines)) == list(range(len(lines)))


def test_text_that_cannot_be_written_at_exit_is_told_of(tmp_path):
    done = run('with open("a.bwz", "wb") as raw: out = fill(bwzip.open(raw, "wt"))', tmp_path, "")
    assert b"'a.bwz' was left open, and is incomplete" in done.stderr


@pytest.mark.parametrize("mode", ["wb", "ab"])
@pytest.mark.parametrize("call", ["write", "sync", "close"])
def test_a_write_past_the_compressor_is_noticed(tmp_path, mode, call):
    with bwzip.open(tmp_path / "a.bwz", mode) as file:
        file.write(b"text\n")
        os.write(file.fileno(), b"raw\n")
        with pytest.raises(OSError, match="past the compressor"):
            file.write(b"more\n") if call == "write" else getattr(file, call)()
    assert bwzip.decompress((tmp_path / "a.bwz").read_bytes()[4:]) == b"text\n"


@pytest.mark.parametrize("mode", ["wb", "ab"])
def test_other_uses_of_the_descriptor_are_no_fault(tmp_path, mode):
    with bwzip.open(tmp_path / "a.bwz", mode, block_size=100) as file:
        for _ in range(3):
            file.write(b"text\n" * 50)
            file.sync()
            os.fsync(file.fileno())
            with bwzip.open(tmp_path / "a.bwz", "ab") as other:
                other.write(b"text\n")
    assert bwzip.decompress((tmp_path / "a.bwz").read_bytes()) == b"text\n" * 153


@pytest.mark.parametrize("mode", ["wb", "w"])
@pytest.mark.parametrize("fails", [False, True])
def test_an_error_aborts_an_upload_of_smart_open(mode, fails):
    smart_open = pytest.importorskip("smart_open")
    published = []

    class Upload(io.BytesIO):
        """As smart_open's own: `close` publishes, and `__exit__` after an error aborts."""

        name, is_aborted = "mock://a.bwz", False

        def close(self):
            if not (self.closed or self.is_aborted):
                published.append(bwzip.decompress(self.getvalue()))
            self.is_aborted = True

        def __exit__(self, kind, *_):
            self.is_aborted |= kind is not None
            self.close()

    transport = types.ModuleType("mock")
    transport.SCHEME, transport.parse_uri, transport.open = f"mock{mode}{int(fails)}", None, None
    transport.open_uri = lambda *_: Upload()
    smart_open.transport.register_transport(transport)
    bwzip.register()
    try:
        with smart_open.open(f"{transport.SCHEME}://a.bwz", mode) as file:
            file.write(b"rows\n" if mode == "wb" else "rows\n")
            if fails:
                raise KeyError
    except KeyError:
        del file
    assert published == ([] if fails else [b"rows\n"])
