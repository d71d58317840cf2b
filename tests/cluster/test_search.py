"""Whatever the cuts between tasks, a cluster gives what a local search gives."""

import itertools
import os
import pickle
import random
import signal
import threading
from pathlib import Path

import pytest

import bwzip
from bwzip import cluster
from bwzip.cluster import search
from bwzip.container.layout import read_layout
from bwzip.files.local import BufferSource
from bwzip.search.blocks.lines import LineSearch
from tests.texts import occurrences, prose

ROUNDS = int(os.environ.get("BWZIP_CLUSTER_ROUNDS", "1"))

# Its long lines run through several blocks, and so through several tasks.
TEXT = (
    b"\xef\xbb\xbfneedle first\r\n"
    + prose(6000)
    + b"needle" * 700
    + b"\n"
    + b"x" * 2500
    + prose(5000, seed=1)
    + b"last needle"
)


@pytest.fixture
def packed(tmp_path):
    path = tmp_path / "a.bwz"
    path.write_bytes(bwzip.compress(TEXT, block_size=1000))
    return path


@pytest.fixture
def same(cli, address):
    """Runs a command locally and on the cluster, and returns the one result."""

    def compare(verb, *words):
        local = cli(verb, *words)
        assert cli(verb, "--scheduler", address, *words) == local, words
        return local

    return compare


def test_grep_and_count(client, packed):
    with bwzip.Searcher(packed) as searcher:
        for pattern, options in [
            ("needle", {}),
            ("^[A-N].*[b-z]$", {"ignore_case": True}),
            ("e", {"invert": True}),
        ]:
            hits = list(cluster.grep(packed, pattern, **options))
            assert hits and hits == list(searcher.grep(pattern, **options))
    for string in (b"needle", b"xx", b"\n", TEXT[500:4000], b"absent"):
        assert cluster.count(packed, string) == len(occurrences(TEXT, string))


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_the_commands_at_every_cut(same, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setattr(search, "_INDEXED_TASK_SIZE", rng.choice([1, 3000]))
    block_size = rng.randint(600, 3000)
    Path("a.bwz").write_bytes(bwzip.compress(TEXT, block_size=block_size))
    for flags in ("", "-nb", "-c", "-l", "-ob", "-v", "-n -C2", "-m3 -A9", "--json -B30", "-z -c"):
        start = rng.randrange(len(TEXT) - 20)
        word = max(TEXT[start : start + rng.randint(3, 8)].split(), key=len).decode("latin-1")
        strategy = rng.choice(["index", "scan"])
        same("grep", "--strategy", strategy, *flags.split(), "-e", word, "-e", "t needle", "a.bwz")
    assert same("count", "needle", "a.bwz").out == b"702\n"


def test_several_inputs_of_any_kind(same, cli, packed, web):
    Path("plain").write_bytes(TEXT)
    Path("empty.bwz").write_bytes(bwzip.compress(b""))
    assert cli("archive", "add", "--block-size", "2K", "a.tar.bwz", "plain").status == 0
    url = web.put("a.bwz", packed.read_bytes())
    result = same("grep", "-n", "needle", "a.bwz", "plain", "empty.bwz", "a.tar.bwz", url, "absent")
    assert result.status == 2 and result.out.count(b"\n") == 4 * 3


def test_damage_and_gaps(same, cli, packed):
    data = bytearray(packed.read_bytes())
    data[read_layout(BufferSource(bytes(data))).blocks[8].body_offset + 5] ^= 1
    Path("damaged.bwz").write_bytes(data)
    Path("cut.bwz").write_bytes(data[: len(data) // 3])
    cli("recover", "damaged.bwz", "-o", "gap.bwz")
    Path("torn.bwz").write_bytes(data[: len(data) // 3] + packed.read_bytes())
    assert cli("grep", "-h", "needle", "torn.bwz").out.endswith(cli("grep", "needle", packed).out)
    for name, status in (("damaged.bwz", 2), ("cut.bwz", 2), ("torn.bwz", 2), ("gap.bwz", 0)):
        assert same("grep", "-n", "needle", name).status == status
        assert same("count", "needleneedle", name).status == status


def test_only_names_and_ranges_are_sent(client, packed, monkeypatch):
    sizes, submit = [], client.submit

    def measure(call, **options):
        sizes.append(len(pickle.dumps(call)))
        return submit(call, **options)

    monkeypatch.setattr(client, "submit", measure)
    packed.write_bytes(bwzip.compress(prose(200_000), block_size=500))
    assert not list(cluster.grep(packed, "needle"))
    assert len(sizes) > 1 and max(sizes) < 2000


@pytest.mark.parametrize("flag", ["--since=2026-03-01T00:00:58Z", "--last=2"])
def test_the_workers_do_questions_of_logs(cli, client, address, monkeypatch, flag):
    lines = [b"2026-03-01T00:00:%02dZ tick\n" % second for second in range(60)]
    Path("a.bwz").write_bytes(bwzip.compress(b"".join(lines), block_size=200))
    # The workers are other processes, so only the client loses the means to read lines.
    monkeypatch.delattr(LineSearch, "run")
    result = cli("grep", "--scheduler", address, flag, "tick", "a.bwz")
    assert result == (0, b"".join(lines[-2:]), "")


def test_a_worker_that_is_killed_changes_nothing(client, web, packed):
    """Both workers wait for the server in mid-task when one is killed, so its task is lost."""
    url, killed = web.put("a.bwz", packed.read_bytes()), []
    workers = client.run(os.getpid)
    openings = itertools.count()
    meeting = threading.Barrier(2, timeout=30)

    def kill_once(handler):
        # The first opening is the client's own.
        if handler.headers["Range"].startswith("bytes=0-") and next(openings) in (1, 2):
            if meeting.wait() == 0:
                killed.append(min(workers.values()))
                os.kill(killed[0], signal.SIGKILL)

    web.fault = kill_once
    with bwzip.Searcher(packed) as searcher:
        assert list(cluster.grep(url, "e")) == list(searcher.grep("e"))
    client.wait_for_workers(2, timeout=60)
    assert killed and killed[0] not in client.run(os.getpid).values()


def test_another_version_on_the_workers_is_refused(client, monkeypatch):
    from bwzip.cluster.tasks import Cluster

    monkeypatch.setattr(bwzip, "__version__", "0.1")
    with pytest.raises(OSError, match=r"install bwzip 0\.1 there"):
        Cluster(client)
