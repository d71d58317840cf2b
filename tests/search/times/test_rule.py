"""What stamps leave out, what is doubtful, what people type, and what notes save."""

import gzip
import os
import random
import re
import tarfile
import time
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import pytest

import bwzip
from bwzip.kernels import NATIVE
from bwzip.search.times import lookahead, timeline
from bwzip.search.times.options import Times
from tests.search.helpers import pack, pack_at_random, save

needs_notes = pytest.mark.skipif(not NATIVE, reason="only the C kernels write the note")


def write(name, lines, changed=None, how=pack):
    Path(name).write_bytes(how("".join(f"{line}\n" for line in lines).encode()))
    if changed:
        os.utime(name, (datetime.fromisoformat(changed).timestamp(),) * 2)
    return name


WAYS = [bytes, gzip.compress, pack, lambda text: pack(text, 90)]


@pytest.mark.parametrize(
    ("stamp", "meaning"),
    [
        ("2026-03-01 12:05:00 AM", "2026-03-01T00:05Z"),
        ("2026-03-01 12:05:00 p.m.", "2026-03-01T12:05Z"),
        ("2026/3/1 下午2:15:00", "2026-03-01T14:15Z"),
        ("2026-03-01 14:15:00 PM: suspend", "2026-03-01T14:15Z"),
        ("Mar  1 10:15:00 2021 GMT", "2021-03-01T10:15Z"),
        ("Mon Dec  5 20:31:50 PST 2022", "2022-12-06T04:31:50Z"),
        ("Mon Dec  5 20:31:50 -03 2022", "2022-12-05T23:31:50Z"),
        ("2026-07-02 10:30:00 CEST", "2026-07-02T08:30Z"),
        ("2026-07-02 10:30:00 (JST)", "2026-07-02T01:30Z"),
        ("2026-07-02 10:30:00 GMT+5:30", "2026-07-02T05:00Z"),
        ("2026-07-02T10:30:00+05:07", "2026-07-02T05:23Z"),
        ("2026-07-02T10:30:00+02:00[Europe/Paris]", "2026-07-02T08:30Z"),
        ("2026-07-02 10:30:00 -12.5 degrees", "2026-07-02T10:30Z"),
        ("2026-07-02 10:30:00 WEST-1 is up", "2026-07-02T10:30Z"),
        ("2016-12-31T23:59:60Z", "2016-12-31T23:59:59Z"),
        ("20171223-22:15:35:11|Step", "2017-12-23T22:15:35.011Z"),
        ("app.log.2017-05-16_13:53:08 2017-05-16 00:00:00.008", "2017-05-16T00:00:00.008Z"),
        ("03/03/2026 10:15:00", "2026-03-03T10:15Z"),
        ('{"a":"\\"time\\":1","ts":1772360100123456789}', "2026-03-01T10:15:00.123456Z"),
        ('{"when":"2026-03-01T10:15:00Z"}', "2026-03-01T10:15Z"),
    ],
)
def test_all_of_a_stamp_counts(cli, stamp, meaning):
    exact = datetime.fromisoformat(meaning)
    window = f"--since={exact}", f"--until={exact + timedelta(microseconds=1)}"
    assert cli("grep", "-c", *window, "", write("log", [stamp])) == (0, b"1\n", "")


@pytest.mark.parametrize(
    ("lines", "problem", "remedy"),
    [
        (["2026-03-01 10:15:00 CST x"], "CST", "--time-zone=Asia/Shanghai"),
        (["Sun Mar  1 10:15:00 IST 2026 x"], "IST", "--time-zone=Asia/Kolkata"),
        (["2026-03-01 10:15:00 Europe/Paris x"], "region", "--time-zone=Europe/Paris"),
        (["Sun Mar  1 10:15:00 XYZT 2026 x"], "XYZT", "--time-format=%b %d %T XYZT %Y"),
        (["2026-03-01T10:15:00+25:00 x"], "offset", "--time-format=%FT%T"),
        (["03/04/2026 10:00:00 x 2027-01-01 10:00"], "day or the month", "--time-format=%d/%m/%Y"),
        (["17/06/09 20:10:40 x"], "2009-06-17 or 2017-06-09", "--time-format=%y/%m/%d"),
        (["13/04/2026 10:00 x", "04/13/2026 10:00 x"], "day first", "--time-format=%m/%d/%Y"),
    ],
)
@pytest.mark.parametrize("option", ["-n", "-l", "-q", "-m1"])
def test_doubt_is_named_before_any_line(cli, lines, problem, remedy, option):
    for how in WAYS[1:3]:
        result = cli("grep", option, "--since=2000", "x", write("log", lines, how=how))
        if len(lines) == 1 or option == "-n":
            assert result.status == 2 and problem in result.err and not result.out
        assert cli("grep", option, "--since=2000", remedy, "x", "log")[::2] == (0, "")


@pytest.mark.parametrize("how", WAYS)
def test_a_later_line_settles_the_order_of_a_date(cli, monkeypatch, how):
    monkeypatch.setattr(lookahead, "IN_MEMORY", 0)
    lines = [f"{day:02}/04/2026 10:00:00 day {day}" for day in range(1, 14)]
    result = cli("cat", "--since=2026-04-02", "--until=2026-04-03", write("log", lines, how=how))
    assert result == (0, b"02/04/2026 10:00:00 day 2\n", "")


@pytest.mark.parametrize("how", WAYS)
def test_years_are_counted_back_from_the_last_stamp(cli, how):
    days = ["Jan  5", "Jun  5", "Dec 31", "Jan  1", "Dec 31", "Mar  5", "Jun  6"]
    lines = [f"{day} 01:00:00 host {number}" for number, day in enumerate(days)]
    write("log", lines, "2026-06-06 07:00", how)

    def of_year(year, *options):
        found = cli("grep", "-o", f"--since={year}", f"--until={year + 1}", *options, ".$", "log")
        return b"".join(found.out.split())

    assert (of_year(2025), of_year(2026)) == (b"0124", b"356")
    assert (of_year(2011, "--time-year=2012"), of_year(2012, "--time-year=2012")) == (
        b"0124",
        b"356",
    )


def test_a_stream_too_long_to_look_through_says_that_it_spans_years(cli, monkeypatch):
    monkeypatch.setattr(timeline, "YEAR_LOOKAHEAD", -1)
    days = ["Jan  5", "Jun  5", "Dec 12", "Mar  5"]
    write("log", [f"{day} 01:00:00 x" for day in days], "2026-03-06", gzip.compress)
    assert "--time-year" in cli("cat", "--since=2026", "log").err
    assert cli("cat", "--since=2026", "--time-year=2026", "log").out == b"Mar  5 01:00:00 x\n"


@pytest.mark.parametrize(("year", "day"), [(2025, "03-01"), (2024, "02-29")])
def test_the_day_of_the_year(cli, year, day):
    write("log", ["060 10:15:00", "061 10:15:00"], f"{year}-06-01")
    window = f"--since={year}-{day}", "--until=+1d"
    assert cli("cat", "--time-format=%j %T", *window, "log").out == b"060 10:15:00\n"


@pytest.mark.parametrize(
    "lines",
    [
        [f'{{"time":"2019-01-01 00:00","a":{{"b":{n}}}}}' for n in (1772360040, 1772360100000)],
        [f"time=2019-01-01T00:00Z a.b={n}" for n in (1772360040000000, 1772360100000000000)],
        ["x,y,a.b", "2019-01-01 00:00,1,2026-03-01", '2019-01-01 00:00,2,"1 Mar 2026 10:15:00"'],
    ],
)
def test_a_named_field(cli, lines):
    write("log.bwz", lines)
    result = cli("cat", "--time-field=a.b", "--since=2026-03-01 10:15", "log.bwz")
    assert result == (0, f"{lines[-1]}\n".encode(), "")
    with bwzip.Searcher("log.bwz") as log:
        hits = log.grep("", time_field="a.b", since="2026-03-01 11:15", time_zone="-01:00")
        assert len(list(hits)) == ("," in lines[0] and "{" not in lines[0])
    result = cli("cat", "--time-field=misspelt", "--since=2026", "log.bwz")
    assert result.status == 1 and "--time-field" in result.err


NOW = datetime(2026, 3, 29, 12, 30, tzinfo=UTC)  # Paris went over to summer time that morning.


@pytest.mark.parametrize(
    ("typed", "meaning"),
    [
        ("now", "2026-03-29T12:30Z"),
        ("today", "2026-03-28T23:00Z"),
        ("Yesterday", "2026-03-27T23:00Z"),
        ("yesterday 2pm", "2026-03-28T13:00Z"),
        ("14:00", "2026-03-29T12:00Z"),
        ("9:05:30 UTC", "2026-03-29T09:05:30Z"),
        ("2 hours ago", "2026-03-29T10:30Z"),
        ("an hour ago", "2026-03-29T11:30Z"),
        ("1h30m", "2026-03-29T11:00Z"),
        ("@1772360100.5", "2026-03-01T10:15:00.5Z"),
        ("@-1", "1969-12-31T23:59:59Z"),
        ("1772360100123", "2026-03-01T10:15:00.123Z"),
        ("2026", "2025-12-31T23:00Z"),
        ("2026-03-01T05", "2026-03-01T04:00Z"),
        ("2026-03-01Z", "2026-03-01T00:00Z"),
        ("2026-03-01t10:15:60.5z", "2026-03-01T10:15:59.5Z"),
        ("2026-03-01T10:15:00-23:59", "2026-03-02T10:14Z"),
        ("0001-01-01T00:00:00Z", "0001-01-01T00:00Z"),
        ("[02/Mar/2026:10:00:00 +0000]", "2026-03-02T10:00Z"),
        ("Mon Mar  2 10:00:00 PST 2026", "2026-03-02T18:00Z"),
        ("2026-03-02 10:00:00.5 +0100 CET", "2026-03-02T09:00:00.5Z"),
        ("Dec 30 10:00:00", "2025-12-30T09:00Z"),
        ("25/12/2025 10:00", "2025-12-25T09:00Z"),
    ],
)
def test_times_as_people_type_them(zone, monkeypatch, typed, meaning):
    zone("Europe/Paris")
    monkeypatch.setattr(time, "time_ns", lambda: int(NOW.timestamp()) * 10**9)
    monkeypatch.setattr(time, "time", NOW.timestamp)
    expected = datetime.fromisoformat(meaning) - datetime(1970, 1, 1, tzinfo=UTC)
    times = Times(since=typed, until="+10m", time_zone="Asia/Tokyo")
    assert timedelta(microseconds=times.since) == expected
    assert times.until - times.since == 600 * 10**6


@pytest.mark.parametrize(
    "words",
    [
        ["--since=+10m"],
        ["--since=03/04/2026 10:00"],
        ["--since=2026-03-01 10:00 CST"],
        ["--since=2026-03-01 10:00 and more"],
        ["--since=25:00"],
        ["--since=1d", "--time-zone=Mars/Olympus"],
        ["--since=1d", "--time-zone=../../etc/passwd"],
        ["--since=1d", "--time-year=26"],
        ["--time-zone=UTC"],
    ],
)
def test_what_is_refused(cli, words):
    result = cli("grep", *words, "x", "absent")
    assert result.status == 2 and "--help" in result.err


@pytest.mark.parametrize("since", ["999999999w", "0001-01-01", "0000-01-01T00:00:00Z"])
def test_the_distant_past(cli, zone, since):
    zone("Asia/Tokyo")
    write("log", ["2026-03-01 10:00:00 x", "Mar  1 10:00:00 x"])
    assert cli("grep", "-c", f"--since={since}", "--until=9999-12-31", "x", "log").out == b"2\n"


def test_a_log_that_the_rule_may_have_misjudged_gets_a_warning(cli):
    lines = ["2026-03-01 10:00:00 banner", *["The backup was done at 2026-03-02 10:00:00"] * 101]
    result = cli("grep", "-c", "--since=2026-03-02", "backup", write("log", lines))
    assert result.out == b"0\n" and "101 lines" in result.err
    result = cli(
        "grep", "-c", "--since=2026-03-02", "--time-format=The backup was done at %F", "", "log"
    )
    assert result == (0, b"101\n", "")


@pytest.mark.parametrize("how", WAYS)
def test_a_date_above_the_first_entry_starts_none(cli, how):
    banner = ["\tdue '2026-03-02 09:00:00'", "Log file created at 2026-03-02 09:00:00", *[""] * 15]
    result = cli("cat", "--since=2026", write("log", [*banner, "2026-03-02 10:00:00 x"], how=how))
    assert result == (0, b"2026-03-02 10:00:00 x\n", "")
    assert cli("grep", "-c", "--since=2026", "created", write("log", banner, how=how)).out == b"1\n"


def test_a_stamp_may_follow_the_nuls_of_a_tar_header(cli):
    with tarfile.open("a.tgz", "w:gz") as tar:
        for hour in 10, 11:
            tar.add(
                write(f"{hour}.log", [f"2026-03-01 {n}:00 x" for n in (hour, hour + 2)], how=bytes)
            )
    assert cli("grep", "-ac", "--until=2026-03-01T11:30", " x$", "a.tgz").out == b"2\n"
    assert cli("cat", "--merge", "a.tgz").out.split()[1::3] == [
        b"10:00",
        b"11:00",
        b"12:00",
        b"13:00",
    ]


KINDS = [
    "%F %T entry",
    "[main] %F %T entry",
    "myhost worker %F %T entry",
    "myhost worker %F %T entry",
    "the job was done at %F %T",
    "\tquoted '%F %T'",
    "%b %e %T syslog",
    "no date",
]


def test_no_cut_changes_a_time(cli):
    """The same text in one piece is the oracle here; the other tests pin that down."""
    for seed in range(int(os.environ.get("BWZIP_LOG_CASES", "500")) // 8):
        rng = random.Random(seed)
        kinds = rng.sample(KINDS, rng.randint(2, 4))
        times = [
            datetime(2025, 12, 30) + timedelta(hours=n + rng.choice([0, 0, 30])) for n in range(80)
        ]
        lines = [
            time.strftime(kind)
            for time in times[::2]
            for kind in [rng.choice(kinds)] * rng.randint(1, 3)
        ]
        since = rng.choice(times)
        words = [
            "grep",
            "-nh",
            f"--since={since}",
            "--until=+20h",
            *rng.choice([[], ["--last=3"], ["--records"]]),
        ]
        expected = cli(*words, "e", write("log", lines, "2026-01-09", bytes))[:2]
        for how in lambda text: pack(text, 400), partial(pack_at_random, rng):
            assert cli(*words, "e", write("log", lines, "2026-01-09", how))[:2] == expected, seed


def minutes(hour, hours=1, trace=b""):
    numbers = range(60 * hour, 60 * (hour + hours))
    return b"".join(b"2026-03-01 %02d:%02d:00 tick\n" % divmod(n, 60) + trace for n in numbers)


def test_an_entry_keeps_its_lines_in_the_next_blocks_of_an_archive(cli):
    for hour in range(6):
        Path(f"{hour}.log").write_bytes(minutes(hour)[:50] + b"\tat x\n" * 5000)
    names = [f"{hour}.log" for hour in range(6)]
    assert cli("archive", "add", "--block-size=16K", "x.tar.bwz", *names).status == 0
    for hour in range(6):
        window = f"--since=2026-03-01 0{hour}:01", "--until=+1m"
        assert cli("grep", *window, "at x", "x.tar.bwz").out.count(b"\n") == 5000


def blocks_read(result):
    return sum(map(int, re.findall(r"(\d+) (?:walked|decoded)", result.err)))


@needs_notes
@pytest.mark.parametrize("options", [["-c"], ["-c", "--records"]])
def test_notes_save_work_for_lines_and_records(cli, options):
    save("a.bwz", minutes(0, 24), 1000)
    result = cli(
        "grep", *options, "--stats", "--since=2026-03-01T05", "--until=+1h", "tick", "a.bwz"
    )
    assert result.out == b"60\n" and 0 < blocks_read(result) <= 4


@needs_notes
@pytest.mark.parametrize("hours", [1, 12])
def test_an_archive_skips_by_time(cli, hours):
    names = [f"{hour:02}.log" for hour in range(0, 24, hours)]
    for name in names:
        Path(name).write_bytes(
            b"\xef\xbb\xbf" + minutes(int(name[:2]), hours, b"\tat x\n" * 40).rstrip()
        )
    assert cli("archive", "add", "--block-size=16K", "x.tar.bwz", *names).status == 0
    for since, count in ("05:00", 1), ("12:00", 1), ("11:59", 2), ("23:59", 1), ("07:10", 30):
        window = f"--since=2026-03-01 {since}", f"--until=+{count}m"
        result = cli("grep", "--stats", *window, "tick", "x.tar.bwz")
        assert result.out.count(b"\n") == count and 0 < blocks_read(result) <= 8
