"""Single cases in which ways in, or flags together, once gave different answers."""

import gzip
import os
import tracemalloc
from datetime import UTC, datetime
from pathlib import Path

import pytest

import bwzip
from bwzip.container import blocks, time_notes
from bwzip.files.remote.stores import seconds_of
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.rules import Rules
from bwzip.search.request import Request
from tests.search.helpers import pack, save

TICKS = b"".join(b"2026-03-01T%02d:%02d:00Z tick %d\n" % (*divmod(n, 60), n) for n in range(1440))


@pytest.fixture
def notes(monkeypatch):
    monkeypatch.setattr(blocks, "_LEAST_NOTED_BLOCK", 0)
    monkeypatch.setattr(time_notes, "LEAST_NOTED_SIZE", 0)


def blocks_read(result):
    _, walked, decoded = map(int, result.err.replace(";", "").split()[2:8:2])
    return walked + decoded


def test_last_with_since_reads_from_the_end(cli, notes):
    result = cli("grep", "--stats", "--last=1", "--since=2026", "tick", save("a", TICKS, 2000))
    assert result.out == TICKS.splitlines(True)[-1] and blocks_read(result) <= 3


def test_an_archive_skips_by_time(cli, notes):
    lines = TICKS.splitlines(True)
    for hour in range(24):
        Path(f"{hour:02}.log").write_bytes(b"".join(lines[60 * hour : 60 * hour + 60]))
    bwzip.Archive("a.tar.bwz", block_size=4000).add(sorted(Path().glob("*.log")))
    window = ("--since=2026-03-01T11:59Z", "--until=2026-03-01T12:01Z")
    for words in ["cat"], ["grep", "-h", "tick"]:
        result = cli(*words, "--stats", *window, "a.tar.bwz")
        assert result.out == b"".join(lines[719:721]) and blocks_read(result) <= 6


def test_looking_ahead_for_the_year_loses_no_line_of_a_member(cli):
    days = [b"Dec 31"] * 20 + [b"Jan  1"] * 20
    Path("a").write_bytes(text := b"".join(b"%s 10:00:00 host up\n" % day for day in days))
    bwzip.Archive("a.tar.bwz", block_size=200).add("a")
    assert cli("cat", "--since=2000", "a.tar.bwz") == (0, text, "")


def test_a_field_is_known_though_only_members_without_a_hit_have_it(cli):
    Path("a").write_text("ERROR without fields\n")
    Path("b").write_text("fine status=500\n")
    bwzip.Archive("a.tar.bwz").add("a", "b")
    assert cli("grep", "ERROR", "--where=status=500", "a.tar.bwz") == (1, b"", "")
    status, _, err = cli("grep", "absent", "--where=statsu=500", "a.tar.bwz")
    assert status == 2 and "no line has the field 'statsu'" in err


def test_a_field_is_known_though_only_lines_out_of_range_have_it(cli, pipe):
    text = b"2026-03-01 10:00:00 up\n" * 20_000 + b"2026-03-01 10:00:01 status=500\n"
    words = ("grep", "--since=2027", "--where=status", "")
    assert cli(*words, pipe(gzip.compress(text))) == (1, b"", "")


def test_last_passes_over_a_line_with_a_nul(cli):
    name = save("a", b"hit one\n" + b"filler\n" * 6000 + b"hit two\0\n", 9000)
    assert cli("grep", "-I", "--last=1", "hit", name) == (0, b"hit one\n", "")


def test_the_record_before_a_cut_is_printed(cli):
    text = b"2026-03-02 10:00:00 up\n2026-03-02 10:00:01 crash\n\tat main\n"
    for data in gzip.compress(text)[:-8], pack(text) + pack(b"more\n")[:40]:
        Path("a").write_bytes(data)
        assert cli("grep", "--records", "crash", "a")[:2] == (2, text.partition(b"\n")[2])


def test_many_short_records_take_little_memory(cli):
    Path("a").write_bytes(bwzip.compress(b"\n" * (size := 8 << 20)))
    tracemalloc.start()
    try:
        assert cli("grep", "--records=^$", "-vc", "y", "a").out == b"%d\n" % size
        assert tracemalloc.get_traced_memory()[1] < 16 * size  # That is what their spans take.
    finally:
        tracemalloc.stop()


def test_python_warns_if_no_line_starts_a_record(cli):
    with bwzip.Searcher(save("a", b"one\ntwo\n")) as searcher:
        with pytest.warns(RuntimeWarning, match="no line starts a record"):
            assert [len(each) for each in searcher.records("two", start="^x")] == [2]


def test_cat_parts_two_files_and_keeps_its_statuses(cli):
    first, second = b"2026-03-01 10:00:00 a", b"2026-03-01 10:00:01 \0b"
    names = save("a", first), save("b", second)
    assert cli("cat", "--since=2026", *names) == (0, first + b"\n" + second, "")
    assert cli("cat", "--since=2027", *names) == (0, b"", "")
    assert cli("cat", "--since=2026", "missing", "a")[:2] == (1, first)
    Path("cut").write_bytes(pack(first + b"\n")[:-9])
    assert cli("cat", "--since=2026", "cut")[:2] == (2, first + b"\n")
    assert "cannot be combined" in cli("cat", "-n", "--lines=1", "a").err


def test_hints(cli):
    os.mkdir("logs")
    assert "Is a directory; -r reads" in cli("grep", "a", "logs").err
    assert "Is a directory; -r reads" in cli("cat", "--since=2026", "logs").err
    assert "Is a directory; -r reads" in cli("cat", "logs").err
    name = save("a", b"status=500\n")
    status, out, err = cli("grep", "--top", "5", "status", name)
    assert (status, out) == (2, b"1\t5\n") and "write --top=5" in err
    assert "--top" not in cli("grep", "--top=3", "5", "missing").err


@pytest.mark.parametrize(
    "moment",
    [
        1614643200,
        datetime(2021, 3, 2, tzinfo=UTC),
        datetime(2021, 3, 2),
        "Tue, 02 Mar 2021 00:00:00 GMT",
        "2021-03-02T01:00:00.000+01:00",
        "20210302000000",
    ],
)
def test_the_times_that_stores_give(moment):
    assert seconds_of(moment) == 1614643200
    assert seconds_of("soon") is None


def test_a_request_does_not_change():
    request = Request(Query([b"a"], Rules()), last=3)
    with pytest.raises(AttributeError):
        request.last = 4
    assert (request.replace(last=4).last, request.last) == (4, 3)
