"""Every search names a torn stream, and finds what a later writer has appended."""

import random
import tarfile
from pathlib import Path

import pytest

import bwzip

STAMP = b"2026-03-01 10:00:00 "
BEFORE, AFTER = STAMP + b"hit before\n", STAMP + b"hit after\n"
UNFINISHED = bwzip.compress(random.Random(0).randbytes(500))


def torn(size=200, before=BEFORE):
    start = bwzip.compress(before) if before else b""
    return start + UNFINISHED[:size] + bwzip.compress(AFTER)


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize(
    "line",
    [
        "grep hit",
        "grep -v absent",
        "grep -A1 --no-group-separator hit",
        "grep --last=2 hit",
        "grep --since=2026-01-01 hit",
        "grep --members hit",
        "grep --encoding=latin1 hit",
        "cat",
    ],
)
@pytest.mark.parametrize(("size", "before"), [(200, BEFORE), (200, b""), (2, b""), (9, b"")])
def test_lines_after_a_tear_are_found(cli, pipe, piped, line, size, before):
    Path("a.bwz").write_bytes(data := torn(size, before))
    if piped and size < 5:
        return  # Without a name, so little does not tell that it is a .bwz.
    status, out, err = cli(*line.split(), pipe(data) if piped else "a.bwz")
    assert (status, out, err.count("\n")) == (2, before + AFTER, 1)
    assert "cut short or damaged" in err


@pytest.mark.parametrize("piped", [False, True])
def test_counts_and_offsets(cli, pipe, piped):
    Path("a.bwz").write_bytes(torn())
    offsets = b"%d\n%d\n" % (len(STAMP), len(BEFORE) + 1 + len(STAMP))
    for line, right in ("grep -c hit", b"2\n"), ("count hit", b"2\n"), ("locate hit", offsets):
        assert cli(*line.split(), pipe(torn()) if piped else "a.bwz")[:2] == (2, right)


def test_a_torn_member(cli):
    Path("a.bwz").write_bytes(torn())
    with tarfile.open("a.tar", "w") as tar:
        tar.add("a.bwz")
    assert cli("grep", "--members", "-h", "hit", "a.tar")[:2] == (2, BEFORE + AFTER)


def test_no_place_after_a_tear_is_passed_off_as_certain(cli, pipe):
    Path("a.bwz").write_bytes(torn())
    for flag in "--lines=3", f"--bytes={len(BEFORE) + 2}:{len(BEFORE) + 5}":
        assert cli("cat", flag, "a.bwz")[:2] == cli("cat", flag, pipe(torn()))[:2] == (2, b"")
    assert cli("decompress", "-c", "a.bwz")[:2] == (2, BEFORE)


def test_python_raises_after_the_last_hit(tmp_path):
    (path := tmp_path / "a.bwz").write_bytes(torn())
    with bwzip.Searcher(path) as searcher:
        hits = searcher.grep("hit")
        assert [next(hits).line + b"\n" for _ in range(2)] == [BEFORE, AFTER]
        for call in lambda: next(hits), searcher.extract, lambda: searcher.count("hit"):
            with pytest.raises(bwzip.BWZError):
                call()
