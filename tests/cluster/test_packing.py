import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import bwzip
from bwzip import cluster
from bwzip.cluster import packing, tasks
from bwzip.container.cuts import stride_size
from bwzip.container.settings import Settings
from tests.texts import awkward_texts, prose

BLOCK_SIZE = 1000
STRIDE = stride_size(BLOCK_SIZE)


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch):
    monkeypatch.setattr(packing, "TASK_SIZE", 3 * STRIDE)


@pytest.fixture
def plain(tmp_path):
    path = tmp_path / "plain"
    path.write_bytes(prose(100_000))
    return path


@pytest.mark.parametrize("size", [0, 1, STRIDE, STRIDE + 1, 3 * STRIDE, 3 * STRIDE + 1, 7000])
def test_the_bytes_are_those_of_a_local_run(client, plain, size):
    texts = awkward_texts(size or 1)
    for name in ("prose", "zeros", "newlines", "random"):
        plain.write_bytes(text := texts[name][:size])
        output = cluster.compress(plain, block_size=BLOCK_SIZE, overwrite=True)
        assert Path(output).read_bytes() == bwzip.compress(text, block_size=BLOCK_SIZE)


def test_a_url_is_compressed_with_the_settings_given(address, web, tmp_path):
    text, settings = prose(400), {"block_size": 7, "index": False}
    cluster.compress(web.put("plain", text), tmp_path / "out", client=address, **settings)
    assert (tmp_path / "out").read_bytes() == bwzip.compress(text, **settings)


def test_a_failed_job_publishes_nothing(client, web, tmp_path):
    url = web.put("plain", prose(50_000))
    web.fault = lambda handler: "=16384-" in handler.headers["Range"] and handler.answer(403)
    (tmp_path / "out").write_bytes(b"older")
    with pytest.raises(PermissionError, match="on a worker") as caught:
        with_login = url.replace("//", "//ann:secret@")
        cluster.compress(with_login, tmp_path / "out", block_size=BLOCK_SIZE, overwrite=True)
    assert "secret" not in str(caught.value)
    assert os.listdir(tmp_path) == ["out"] and (tmp_path / "out").read_bytes() == b"older"


def test_a_file_that_changes_is_refused(client, plain):
    def rewrite(*_):
        plain.write_bytes(plain.read_bytes().upper())
        os.utime(plain, (0, 0))

    with pytest.raises(OSError, match="changed while it was being read"):
        packing.write_stream(client, str(plain), len, Settings(1, BLOCK_SIZE), progress=rewrite)


def test_what_workers_cannot_share_is_refused(client, web, plain, tmp_path):
    with pytest.raises(OSError, match="only read a regular file"):
        cluster.compress(os.devnull, tmp_path / "out")
    url, web.ranges = web.put("plain", plain.read_bytes()), False
    with pytest.raises(OSError, match="ignores ranges"):
        cluster.compress(url, tmp_path / "out")
    with pytest.raises(OSError, match="input"):
        cluster.compress(plain, plain, overwrite=True)


def test_the_command(cli, address, plain):
    words = ("compress", "--scheduler", address, "--block-size", BLOCK_SIZE)
    assert cli(*words, "--verify", "plain") == (0, b"", "")
    packed = bwzip.compress(plain.read_bytes(), block_size=BLOCK_SIZE)
    assert Path("plain.bwz").read_bytes() == packed


def test_no_scheduler(cli, loopback_only, plain, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(tasks, "_CONNECT_SECONDS", 0.1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "nonsense://127.0.0.1"):
            status, _, err = cli("compress", "--scheduler", address, "plain")
            assert status == 1 and f"cannot reach the scheduler at '{address}'" in err
            assert err.count("\n") == 1 and os.listdir() == ["plain"]


def test_a_missing_extra_is_named(plain):
    program = "import sys; sys.modules['distributed'] = None; import bwzip.__main__ as m; m.main()"
    words = ["compress", "--scheduler", "tcp://127.0.0.1:1", plain]
    result = subprocess.run([sys.executable, "-c", program, *words], capture_output=True)
    assert result.stderr.decode().endswith("extra: pip install 'bwzip[cluster]'\n")
