"""--merge and --histogram against a model by brute force. BWZIP_LOG_CASES says how many."""

import gzip
import json
import os
import random
import re
import resource
import subprocess
import sys
import tarfile
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pytest

import bwzip
from bwzip.api import merged_inputs
from bwzip.kernels import NATIVE
from bwzip.search.merge import batches, queue, store
from bwzip.search.sinks import histogram
from tests.search.helpers import STRATEGIES, pack, pack_at_random, save

CASES = int(os.environ.get("BWZIP_LOG_CASES", "500")) // 4
PARIS = ZoneInfo("Europe/Paris")
START = datetime(2026, 3, 28, 22, tzinfo=UTC)  # Summer time begins three hours later.
WORDS = ["ERROR", "ok", "retry", "k=a", "k=b"]
FORMS = [
    lambda t: f"{t:%Y-%m-%dT%H:%M:%SZ}",
    lambda t: f"{t.astimezone(PARIS):%Y-%m-%d %H:%M:%S}",
    lambda t: f"{t.astimezone(PARIS):%b %e %H:%M:%S}",
    lambda t: f"myhost worker {t.astimezone(timezone(timedelta(hours=-7))).isoformat()}",
]
needs_notes = pytest.mark.skipif(not NATIVE, reason="only the C kernels write the note")


class Line(NamedTuple):
    file: str
    number: int
    text: str
    time: datetime | None
    is_stamped: bool


def make_log(rng, name):
    form, time, lines = rng.choice(FORMS), None, []
    jitter, pace, start = rng.choice([0, 0, 90]), rng.choice([0, 1, 7]), rng.randrange(0, 300, 50)
    share = rng.choice([0.2, 0.7, 1])
    for number in range(rng.choice([2, 10, 40])):
        text = " ".join(rng.sample(WORDS[:3], rng.randint(0, 2)) + rng.sample(WORDS[3:], 1))
        if is_stamped := number == 1 or rng.random() < share:
            time = START + timedelta(minutes=start + number * pace + rng.randint(0, jitter))
        text = f"{form(time)} {text}" if is_stamped else f"\t{text} '2019-01-01 00:00:00'"
        lines.append(Line(name, number + 1, text, time, is_stamped))
    return lines


def make_inputs(rng):
    logs = [make_log(rng, f"f{number}") for number in range(rng.randint(1, 4))]
    for log in logs:
        text, order = (
            "".join(f"{line.text}\n" for line in log).encode(),
            rng.choice(["lines", "text"]),
        )
        ways = [text, gzip.compress(text), pack_at_random(rng, text)]
        ways += [pack(text, size, order=order) for size in (500, 500, 1 << 16)]
        Path(log[0].file).write_bytes(rng.choice(ways))
        os.utime(log[0].file, (START.timestamp() + 86400,) * 2)
    return logs


def make_options(rng):
    since = START + timedelta(minutes=rng.randrange(300))
    choices = {"--since": since, "--records": True, "-v": True, "-m": rng.choice([1, 7])}
    choices |= {"--last": rng.choice([0, 1, 5]), "--until": since + timedelta(hours=2)}
    options = {key: value for key, value in choices.items() if rng.random() < 0.2}
    pattern = rng.choice(["ERROR", "retry"] if "-v" in options else ["ERROR", "r.t", "", ""])
    words = [
        key if value is True else f"{key}{'=' * (key[1] == '-')}{value}"
        for key, value in options.items()
    ]
    return options | {"pattern": pattern}, [*words, "--strategy", rng.choice(STRATEGIES), pattern]


def select(log, options):
    units = []
    for line in log:
        if not units or "--records" not in options or line.is_stamped:
            units.append([])
        units[-1].append(line)
    if {"--since", "--until"} & set(options):
        since, until = options.get("--since", START), options.get("--until", START + timedelta(9))
        units = [unit for unit in units if unit[0].time and since <= unit[0].time < until]
    return [
        unit
        for unit in units
        if any(re.search(options["pattern"], line.text) for line in unit) != ("-v" in options)
    ]


def last_of(units, options):
    return units[max(len(units) - options.get("--last", len(units)), 0) :]


def merged(logs, options):
    inputs = [select(log, options) for log in logs]
    inputs = inputs if "-m" in options else [last_of(units, options) for units in inputs]
    firsts = [next(line.time for line in log if line.time) for log in logs]
    result = []
    while heads := [(units[0][0].time or firsts[n], n) for n, units in enumerate(inputs) if units]:
        result.append(inputs[min(heads)[1]].pop(0))
    return last_of(result[: options.get("-m")], options)


def with_context(logs, units, before, after):
    """Trailing context goes with the line before it, and what is left with the line after it."""
    selected = {(line.file, line.number) for (line,) in units}
    out, last = [], None
    for (line,) in units:
        log = next(log for log in logs if log[0].file == line.file)
        own = [number for file, number in selected if file == line.file]
        above = max((number + after for number in own if number < line.number), default=0)
        below = min((number for number in own if number > line.number), default=len(log) + 1)
        first = min(max(line.number - before, above + 1), line.number)
        for each in log[first - 1 : min(line.number + after, below - 1)]:
            out += ["--\n"] * (last not in (None, (each.file, each.number - 1)))
            mark, last = "-:"[each is line], (each.file, each.number)
            out.append(f"{each.file}{mark}{each.number}{mark}{each.text}\n")
    return "".join(out)


def test_seeded_merges(cli, zone, monkeypatch):
    zone("Europe/Paris")
    for seed in range(CASES):
        rng = random.Random(seed)
        monkeypatch.setattr(merged_inputs, "SHORT_OUTPUT", rng.choice([0, 1 << 20]))
        monkeypatch.setattr(batches, "PART_SIZE", rng.choice([30, 1 << 20]))
        monkeypatch.setattr(queue, "MOST_OPEN", rng.choice([1, 64]))
        monkeypatch.setattr(queue, "_LARGEST_PIECE", rng.choice([1, 200]))
        monkeypatch.setattr(store, "IN_MEMORY", rng.choice([0, 300, 1 << 20]))
        logs, (options, words) = make_inputs(rng), make_options(rng)
        units = merged(logs, options)
        shown = ["".join(f"{x.file}:{x.number}:{x.text}\n" for x in unit) for unit in units]
        expected = ("--\n" if "--records" in options else "").join(shown)
        if not {"--records", "-m", "--last"} & set(options) and rng.random() < 0.4:
            before, after = rng.randrange(3), rng.randrange(3)
            words += [f"-B{before}", f"-A{after}"]
            expected = with_context(logs, units, before, after)
        result = cli("grep", "--merge", "-Hn", *words, *(log[0].file for log in logs))
        assert (result.status, result.out.decode(), result.err) == (int(not units), expected, ""), (
            seed
        )


def histogram_rows(times, step):
    """Walks the local clock a minute at a time, and begins a row where its interval changes."""

    def interval(time):
        return (time.timestamp() + time.astimezone(PARIS).utcoffset().total_seconds()) // step

    rows, counts = [], Counter(times)
    time = min(times)
    while interval(time) == interval(time - timedelta(minutes=1)):
        time -= timedelta(minutes=1)
    while time <= max(times):
        if not rows or interval(time) != interval(time - timedelta(minutes=1)):
            rows.append([time.astimezone(PARIS).isoformat(), 0])
        rows[-1][1] += counts[time]
        time += timedelta(minutes=1)
    return rows


def test_seeded_histograms(cli, zone):
    zone("Europe/Paris")
    for seed in range(CASES):
        rng = random.Random(seed)
        logs, (options, words) = make_inputs(rng), make_options(rng)
        units = [
            u for log in logs for u in last_of(select(log, options)[: options.get("-m")], options)
        ]
        times = [unit[0].time for unit in units if unit[0].time]
        step, seconds = rng.choice(
            [("1m", 60), ("10m", 600), ("1h", 3600), ("2h", 7200), ("1d", 86400)]
        )
        rows = histogram_rows(times, seconds) if times else []
        result = cli("grep", f"--histogram={step}", *words, *(log[0].file for log in logs))
        expected = "".join(f"{start}\t{count}\n" for start, count in rows)
        assert (result.status, result.out.decode(), result.err) == (int(not units), expected, ""), (
            seed
        )


def stamped(*times, message="x"):
    return "".join(f"{time} {message}\n" for time in times).encode()


def test_an_hour_that_is_repeated_has_two_rows(cli, zone):
    zone("Europe/Paris")
    save("a.bwz", stamped("2026-10-24T23:30Z", "2026-10-25T01:30Z", "2026-10-25T23:30Z"))
    assert cli("cat", "--histogram=1h", "a.bwz").out.decode().split("\n")[:4] == [
        "2026-10-25T01:00:00+02:00\t1",
        "2026-10-25T02:00:00+02:00\t0",
        "2026-10-25T02:00:00+01:00\t1",
        "2026-10-25T03:00:00+01:00\t0",
    ]
    days = b"2026-10-25T00:00:00+02:00\t2\n2026-10-26T00:00:00+01:00\t1\n"
    assert cli("cat", "--histogram=1d", "a.bwz").out == days


@pytest.mark.parametrize(
    ("span", "step"), [(0, 1), (59, 1), (60, 2), (1801, 60), (40000, 900), (86400 * 59, 86400)]
)
@pytest.mark.parametrize("pattern", ["", "x"])
def test_auto_takes_the_shortest_round_step_of_sixty_rows(span, step, pattern, tmp_path):
    start = datetime(2026, 3, 1, tzinfo=UTC)
    times = [start + timedelta(seconds=span * n // 50) for n in range(51)]
    save(tmp_path / "a.bwz", stamped(*(time.isoformat() for time in times)), 500)
    counts = Counter((time - start).total_seconds() // step for time in times)
    expected = [(start + timedelta(seconds=n * step), counts[n]) for n in range(span // step + 1)]
    with bwzip.Searcher(tmp_path / "a.bwz") as log:
        assert log.histogram(pattern) == expected == log.histogram(pattern, timedelta(seconds=step))


@needs_notes
@pytest.mark.parametrize(
    ("message", "is_read"), [("ok", False), ('{"ts":"2026-03-01T00:10:00Z"}', True)]
)
@pytest.mark.parametrize("order", ["lines", "text"])
def test_counts_come_from_the_index_only_where_they_are_exact(cli, message, is_read, order):
    times = (f"2026-03-01T00:{n // 60:02}:{n % 60:02}Z" for n in range(0, 1200, 2))
    text = "".join(f'{{"ts":"{time}","m":[{message if is_read else 1}]}}\n' for time in times)
    save("a.bwz", text.encode(), 8000, order=order)
    result = cli("cat", "--histogram=1m", "--stats", "--strategy=index", "a.bwz")
    assert [row.split()[1] for row in result.out.splitlines()] == [b"30"] * 20
    assert ("0 walked, 0 decoded" not in result.err) == is_read
    result = cli("cat", "--histogram=1h", "--stats", "--strategy=scan", "a.bwz")
    assert result.out.endswith(b"\t600\n") and "0 decoded" in result.err


def test_a_histogram_by_fields_and_as_json(cli):
    lines = [("10:00", "a"), ("10:01", "b"), ("10:02", "b"), ("12:00", "a")]
    save("a.bwz", "".join(f"2026-03-01 {time} host={host}\n" for time, host in lines).encode())
    assert cli("cat", "--histogram=1h", "--count-by=host", "a.bwz").out.decode().splitlines() == [
        "2026-03-01T10:00:00+00:00\t2\tb",
        "2026-03-01T10:00:00+00:00\t1\ta",
        "2026-03-01T12:00:00+00:00\t1\ta",
    ]
    words = "--histogram=1d", "--json", "--where=host=a", "a.bwz"
    row = {"type": "histogram", "start": "2026-03-01T00:00:00+00:00", "count": 2}
    assert json.loads(cli("cat", *words).out) == row
    assert json.loads(cli("cat", "--count-by=host", *words).out) == row | {"fields": {"host": "a"}}


def test_bars_on_a_terminal(cli):
    save(
        "a.bwz",
        stamped(*["2026-03-01 10:00"] * 400, "2026-03-01 10:02", *["2026-03-01 10:03"] * 200),
    )
    main, other = os.openpty()
    command = [sys.executable, "-m", "bwzip", "cat", "--histogram=1m", "a.bwz"]
    subprocess.run(command, stdout=other, env=os.environ | {"COLUMNS": "81"}, check=True)
    rows = os.read(main, 4096).decode().splitlines()
    for descriptor in main, other:
        os.close(descriptor)
    assert [row.split("\t")[1:] for row in rows] == [
        ["400", "█" * 40],
        ["0"],
        ["1", "▏"],
        ["200", "█" * 20],
    ]


@pytest.mark.parametrize("option", ["--merge", "--histogram=1d"])
def test_an_input_without_times_is_named_only_if_it_has_selected_lines(cli, option):
    save("a.bwz", stamped("2026-03-01 10:00"))
    alone = cli("grep", "-h", option, "x", "a.bwz").out
    for name in save("b.bwz", b"x\n"), "plain":
        Path("plain").write_bytes(b"x\n")
        result = cli("grep", "-h", option, "x", name, "a.bwz")
        assert result[:2] == (2, alone) and f"{name}: has no timestamp" in result.err
        assert cli("grep", "-h", option, " x", name, "a.bwz") == (0, alone, "")


@pytest.mark.parametrize(
    "words",
    ["--merge -c", "--merge -l", "--merge --top", "--merge --histogram=1m", "--histogram=1m -o",
     "--histogram=1m -C1", "--histogram=0s", "--histogram=5", "--histogram=0.5s"],
)  # fmt: skip
def test_what_is_refused(cli, words):
    result = cli("grep", *words.split(), "x", "absent")
    assert result.status == 2 and "--help" in result.err


def test_too_many_rows_are_refused(cli, monkeypatch):
    monkeypatch.setattr(histogram, "MAX_ROWS", 1000)
    result = cli(
        "grep",
        "--histogram=1s",
        "x",
        save("a.bwz", stamped("2026-03-01 10:00", "2026-03-02 10:00")),
    )
    assert result[:2] == (2, b"") and "longer step" in result.err


def test_members_pipes_and_forms_of_output(cli, pipe):
    for number in range(4):
        times = f"2026-03-01 10:0{number}", f"2026-03-01 10:0{number + 4}"
        Path(f"m{number}").write_bytes(stamped(*times, message=f"k={number} n={number} k=")[:-1])
    cli("archive", "add", "a.tar.bwz", "m3")
    with tarfile.open("b.tgz", "w:gz") as tar:
        tar.add("m2")
        tar.add("m1")

    def run(*words):
        return cli(
            *words, "--merge", "--members", "a.tar.bwz", "b.tgz", pipe(Path("m0").read_bytes())
        ).out

    assert [line[15] - 48 for line in run("cat").splitlines()] == list(range(8))
    assert run("grep", "-oh", "k=[0-9]*").split() == [
        k for n in range(8) for k in (b"k=%d" % (n % 4), b"k=")
    ]
    files = [json.loads(row)["file"] for row in run("grep", "--json", "k").splitlines()]
    assert files[1:4] == files[5:] == ["b.tgz:m1", "b.tgz:m2", "a.tar.bwz:m3"]
    assert run("cat", "--last=3", "--fields=n").split() == [b"1", b"2", b"3"]


@needs_notes
def test_a_file_is_not_searched_before_its_turn(cli):
    names = [save(f"{day}.bwz", stamped(f"2026-03-{day} 10:00") * 9) for day in (13, 11, 12)]
    result = cli("grep", "--merge", "-m9", "--stats", "--strategy=scan", "x", *names)
    assert result.out.count(b"11.bwz:") == 9 and "0 walked, 1 decoded" in result.err


def test_more_files_than_may_be_open(cli):
    for number in range(300):
        save(
            f"logs/{number}.bwz",
            stamped(*(f"2026-03-0{day} {number // 60:02}:{number % 60:02}" for day in (1, 2))),
        )

    def limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (100, 100))

    command = [sys.executable, "-m", "bwzip", "cat", "-r", "--merge", "logs"]
    lines = subprocess.run(
        command, capture_output=True, preexec_fn=limit, check=True
    ).stdout.splitlines()
    assert len(set(lines)) == 600 and lines == sorted(lines)


def test_from_python(cli, zone):
    zone("Asia/Tokyo")
    save("a.bwz", b"banner x\n" + stamped("2026-03-01T10:00:00.5Z", "2026-03-01T12:00Z"))
    Path("b.gz").write_bytes(gzip.compress(stamped("2026-03-01 20:00")))
    hits = list(bwzip.merge([Path("a.bwz"), "b.gz"], "x"))
    assert [(hit.file, hit.time.isoformat(), hit.line_number) for hit in hits] == [
        ("a.bwz", "2026-03-01T19:00:00.500000+09:00", 1),
        ("a.bwz", "2026-03-01T19:00:00.500000+09:00", 2),
        ("b.gz", "2026-03-01T20:00:00+09:00", 1),
        ("a.bwz", "2026-03-01T21:00:00+09:00", 3),
    ]
    assert (hits[1].offset, hits[2].line) == (9, b"2026-03-01 20:00 x")
    assert next(bwzip.merge(".", since="2026-03-01 19:30", last=1)).time == hits[3].time
    assert list(bwzip.merge([])) == []
    with pytest.raises(FileNotFoundError):
        list(bwzip.merge(["a.bwz", "absent"]))
    with pytest.raises(OSError, match=r"c\.bwz: has no timestamp"):
        list(bwzip.merge(["a.bwz", save("c.bwz", b"x\n")]))
