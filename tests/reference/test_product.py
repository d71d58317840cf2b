"""The command line on the reference: by choice, and where the extensions were never built."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bwzip
from corpus.generate import sample_parts
from tests.texts import occurrences

LOG = b"".join(sample_parts("app.log"))
HITS = b"".join(
    b"%d:%s" % (number, line)
    for number, line in enumerate(LOG.splitlines(keepends=True), 1)
    if b"timeout" in line
)


@pytest.fixture
def install(tmp_path):
    """A folder with a log, and the package as an install without a compiler leaves it."""
    ignored = shutil.ignore_patterns("*.so", "*.c", "*.h")
    shutil.copytree(Path(bwzip.__file__).parent, tmp_path / "bwzip", ignore=ignored)
    (tmp_path / "app.log").write_bytes(LOG)
    return tmp_path


def run(folder, *words, kernels="reference"):
    environment = {**os.environ, "BWZIP_KERNELS": kernels, "PYTHONPATH": str(folder)}
    command = [sys.executable, "-m", "bwzip", *words]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    return done.returncode, done.stdout, done.stderr.decode()


def test_the_main_job(install):
    def output(*words):
        status, out, err = run(install, *words)
        assert (status, err) == (0, "")
        return out

    output("compress", "--block-size", "20K", "--threads", "2", "app.log")
    packed = (install / "app.log.bwz").read_bytes()
    assert len(packed) < len(LOG) // 4 and bwzip.decompress(packed) == LOG
    assert output("test", "app.log.bwz") == b""
    assert output("decompress", "-c", "app.log.bwz") == LOG
    assert b"indexed" in output("info", "app.log.bwz")

    (install / "other.bwz").write_bytes(bwzip.compress(LOG, block_size=20_000))
    offsets = occurrences(LOG, b"timeout")
    assert output("grep", "-n", "timeout", "app.log.bwz") == HITS
    assert output("grep", "-ni", "--strategy", "index", "TIME.ut", "other.bwz") == HITS
    assert int(output("count", "timeout", "other.bwz")) == len(offsets)
    assert list(map(int, output("locate", "timeout", "app.log.bwz").split())) == offsets
    assert output("cat", "--lines", "300:301", "other.bwz") == b"".join(
        LOG.splitlines(keepends=True)[299:301]
    )

    (install / "bad.bwz").write_bytes(packed[:500] + b"?" + packed[501:])
    status, _, err = run(install, "test", "bad.bwz")
    assert (status, len(err.splitlines())) == (2, 1)


@pytest.mark.parametrize(
    ("words", "expected"),
    [(("grep", "-n", "timeout"), HITS), (("decompress", "-c"), LOG)],
    ids=["grep", "decompress"],
)
def test_missing_extensions_give_one_warning(install, words, expected):
    (install / "app.log.bwz").write_bytes(bwzip.compress(LOG, block_size=20_000))
    status, out, err = run(install, *words, "app.log.bwz", kernels="")
    assert (status, out) == (0, expected)
    assert err.count("C kernels are not built") == 1
    assert err.lower().count("warning:") <= 1 and "Traceback" not in err
