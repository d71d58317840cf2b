"""The questions of logs against a model by brute force. BWZIP_LOG_CASES says how many."""

import gzip
import os
import random
import re
import time
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pytest

import bwzip
from bwzip.container import blocks, time_notes
from bwzip.kernels import NATIVE
from bwzip.search.sinks import tally
from bwzip.search.stages import limits, records
from tests.cli.support import needs, shell
from tests.search.helpers import STRATEGIES, pack, pack_at_random, save

CASES = int(os.environ.get("BWZIP_LOG_CASES", "500"))
NO_START = "bwzip: log: no line starts a record, so all of it is one; check --records=REGEX\n"
START = datetime(2025, 12, 31, 20, tzinfo=UTC)
WORDS = ["ERROR", "db-2", "retry", "ok", "id=7", "id=42", "id=id=1", '"k":"v"', '"k":"k":"é"']
TOPS = ["id=[0-9]+", "id=[a-z0-9=]*", '"k":"[^"]*"', "[a-z]+"]
FORMS = [
    lambda t: t.strftime("%Y-%m-%dT%H:%M:%SZ"),
    lambda t: t.astimezone().strftime("%Y/%m/%d %H:%M:%S,250"),
    lambda t: t.astimezone(timezone(timedelta(hours=-7))).strftime("[%d/%b/%Y:%H:%M:%S %z]"),
    lambda t: t.astimezone().strftime("%b %e %H:%M:%S"),
    lambda t: t.astimezone().strftime("%Y-%m-%d-%H.%M.%S.000500"),
    lambda t: t.astimezone(timezone(timedelta(hours=-7))).strftime("%Y-%m-%d-%H.%M.%S.0-420"),
    lambda t: f"{t.timestamp():.0f}",
    lambda t: f'{{"ts":{t.timestamp():.0f}000}}',
]


@pytest.fixture(autouse=True)
def small_limits_and_a_zone(monkeypatch):
    monkeypatch.setattr(blocks, "_LEAST_NOTED_BLOCK", 0)
    monkeypatch.setattr(time_notes, "LEAST_NOTED_SIZE", 0)
    monkeypatch.setattr(limits, "_WORTH_TRIMMING", 100)
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


def make_log(rng):
    """Each line with its own time, if it has one."""
    lines, forms, jitter = [], rng.sample(FORMS, rng.choice([1, 3])), rng.choice([0, 200])
    for number in range(count := rng.choice([3, 20, 60])):
        words = " ".join(rng.choices(WORDS, k=rng.randint(0, 3)))
        when = START + timedelta(minutes=number * 400 // count + rng.randint(0, jitter))
        is_stamped = number == 1 or rng.random() < 0.6
        lines.append((f"{rng.choice(forms)(when)} {words}", when) if is_stamped else (words, None))
    return lines


def make_options(rng):
    options = {"pattern": rng.choice(["ERROR", "id=", "", "r.t"])}
    since = START + timedelta(minutes=rng.randrange(300))
    choices = {
        "--and": rng.choice(WORDS),
        "--andnot": rng.choice(WORDS),
        "--since": since,
        "--until": since + timedelta(minutes=rng.randrange(300)),
        "--records": rng.choice([True, "ok"]),
        "--last": rng.choice([0, 1, 4]),
        "-m": rng.choice([1, 5]),
        "-v": True,
    }
    options |= {key: value for key, value in choices.items() if rng.random() < 0.3}
    form = rng.choice(["", "", "-c", "-C", "--top"])
    if form == "--top" and "-v" not in options:
        options |= {"--top": 0, "pattern": rng.choice(TOPS)}
    elif form == "-c" or (form == "-C" and not {"--records", "-m"} & set(options)):
        options[form] = True if form == "-c" else rng.choice([1, 3])
    return options


def select(lines, options):
    """The selected records, as lists of line numbers."""
    units, when, start = [], None, options.get("--records")
    for number, (text, own) in enumerate(lines):
        when = own or when
        if not units or not start or (own if start is True else start in text):
            units.append((when, []))
        units[-1][1].append(number)
    if {"--since", "--until"} & set(options):
        since, until = options.get("--since", START), options.get("--until", START + timedelta(9))
        units = [unit for unit in units if unit[0] and since <= unit[0] < until]

    def matches(numbers):
        def has(key):
            return any(re.search(options[key], lines[number][0]) for number in numbers)

        is_barred = "--andnot" in options and has("--andnot")
        return has("pattern") and ("--and" not in options or has("--and")) and not is_barred

    chosen = [numbers for _, numbers in units if matches(numbers) != ("-v" in options)]
    chosen = chosen[: options.get("-m")]
    return chosen[max(len(chosen) - options.get("--last", len(chosen)), 0) :]


def model(lines, options):
    if options["pattern"] == "" and set(options) - {"-m"} == {"pattern", "-v", "-c"}:
        return 1, ""  # GNU grep then reads nothing, and prints no count.
    chosen = select(lines, options)
    selected = {number for numbers in chosen for number in numbers}
    if "-c" in options:
        return int(not chosen), f"{len(chosen)}\n"
    if "--top" in options:
        counts = Counter(m for n in selected for m in re.findall(options["pattern"], lines[n][0]))
        table = sorted(counts.items(), key=lambda row: (-row[1], row[0].encode()))
        return int(not chosen), "".join(f"{count}\t{match}\n" for match, count in table)
    groups = chosen if "--records" in options else [sorted(selected)]
    if reach := options.get("-C"):
        near = [n for n in range(len(lines)) if any(abs(n - hit) <= reach for hit in selected)]
        groups = []
        for number in near:
            groups += [[]] * (number - 1 not in near)
            groups[-1].append(number)
    shown = (
        "".join(f"{n + 1}{'-:'[n in selected]}{lines[n][0]}\n" for n in group) for group in groups
    )
    return int(not chosen), "--\n".join(shown)


def command_of(options):
    words = ["-nE", "-e", options["pattern"]]
    for key, value in list(options.items())[1:]:
        value = value.isoformat() if isinstance(value, datetime) else value
        words += (
            [key] if value is True else [f"{key}={value}" if key[1] == "-" else f"{key}{value}"]
        )
    return words


@pytest.mark.parametrize("first", range(0, CASES, 250))
def test_seeded_questions(cli, first):
    for seed in range(first, first + 250):
        rng = random.Random(seed)
        lines, options = make_log(rng), make_options(rng)
        text = "".join(line + "\n" for line, _ in lines).encode()
        order = rng.choice(["lines", "text"])
        by_lines = b"".join(
            pack(b"".join(text.splitlines(True)[at : at + 5]), order=order)
            for at in range(0, 60, 5)
        )
        packed = [
            pack_at_random(rng, text),
            pack(text, order=order),
            by_lines,
            by_lines,
            gzip.compress(text),
        ]
        Path("log").write_bytes(rng.choice(packed))
        os.utime("log", (START.timestamp() + 86400,) * 2)
        result = cli("grep", "--strategy", rng.choice(STRATEGIES), *command_of(options), "log")
        start, err = options.get("--records"), ""
        if isinstance(start, str) and lines and options.get("--last") != 0 != options.get("-m"):
            err = "" if any(re.search(start, line) for line, _ in lines) else NO_START
        got = (result.status, result.out.decode(), result.err)
        assert got == (*model(lines, options), err), (seed, options)


@needs("grep", "sort", "uniq", "tail")
@pytest.mark.parametrize(
    ("words", "pipeline"),
    [
        (
            ["ERROR", "--and", "db-2", "--andnot", "retry"],
            "grep ERROR log | grep db-2 | grep -v retry",
        ),
        (["--last", "7", "-n", "ok"], "grep -n ok log | tail -7"),
        (
            ["--top=3", "id=[0-9]*"],
            r"grep -o 'id=[0-9]*' log | sort | uniq -c"
            r" | sort -k1,1nr -k2 | sed -nE '1,3s/ *([0-9]+) /\1\t/p'",
        ),
    ],
)
def test_against_pipelines(cli, words, pipeline):
    for seed in range(max(CASES // 100, 1)):
        rng = random.Random(seed)
        Path("log").write_text("".join(f"{line}\n" for _ in range(30) for line, _ in make_log(rng)))
        save("a.bwz", Path("log").read_bytes(), 3000, order=rng.choice(["lines", "text"]))
        assert cli("grep", *words, "a.bwz").out == shell(pipeline).stdout


def hourly(hours=24):
    return b"".join(b"2026-03-01 %02d:%02d:00 tick\n" % divmod(n, 60) for n in range(60 * hours))


@pytest.mark.skipif(not NATIVE, reason="only the C kernels write the note")
def test_a_note_saves_work_and_never_hides_a_line(cli):
    data, words = (
        pack(hourly(), 3000),
        ["grep", "-c", "--since=2026-03-01T05", "--until=2026-03-01T06", "tick"],
    )
    result = cli(*words, "--stats", save("a.bwz", hourly(), 3000))
    assert result.out == b"60\n" and int(re.search(r"(\d+) decoded", result.err)[1]) <= 2
    at = data.rindex(b"\xb7\x57\x5a\xf1") + 60 + 1 + 81 * 2 + 45
    Path("a.bwz").write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
    assert cli(*words, "a.bwz")[:2] == (0, b"60\n")


def test_summer_time(cli):
    save("a.bwz", b"2026-10-25 01:59:00 a\n2026-10-25 02:30:00 b\n2026-10-25 03:00:00 c\n")
    assert cli(
        "cat", "--since=2026-10-25T00:15Z", "--until=2026-10-25T01:45Z", "a.bwz"
    ).out.endswith(b"00 b\n")
    assert cli("cat", "--since=2026-10-25T01:15Z", "a.bwz").out == b"2026-10-25 03:00:00 c\n"


@pytest.mark.parametrize("text", [b"no time\n", b"03/04/2026 10:15:00 which\n"])
def test_unknown_times_are_named(cli, text):
    for verb, status in (["grep", "i"], 2), (["cat"], 1):
        result = cli(*verb, "--since=2020", save("a.bwz", text))
        assert result.status == status and "--time-format" in result.err
    found = cli("cat", "--since=2026-04", "--time-format=%d/%m/%Y", "a.bwz")
    assert found.out == (text if b"/" in text else b"")


@pytest.mark.parametrize(
    "words",
    [
        "--since=soon",
        "--since=2026-13",
        "--since=2026 --until=2025",
        "--top -v",
        "--top -c",
        "--records -C1",
        "--last=-1",
        "--since=1d --time-format=%q",
    ],
)
def test_what_is_refused(cli, words):
    result = cli("grep", *words.split(), "x", "absent")
    assert result.status == 2 and "--help" in result.err


def test_limits(cli, monkeypatch):
    monkeypatch.setattr(records, "MAX_RECORD_SIZE", 100)
    monkeypatch.setattr(tally, "MAX_ENTRIES", 10)
    save("a.bwz", hourly(1), 200)
    for words in ["--records=never", "tick"], ["--top", ":..:"]:
        assert cli("grep", *words, "a.bwz")[:2] == (2, b"")


@pytest.mark.parametrize("ending", [b"", b"2026-03-02 00:00:00 unended"])
def test_cat(cli, ending):
    text = hourly(2) + ending
    Path("plain").write_bytes(text)
    for name in "plain", save("a.bwz", text, 500):
        for count in 0, 1, 50, 999:
            assert cli("cat", f"--lines=-{count}:", name).out == b"".join(
                text.splitlines(True)[::-1][:count][::-1]
            )
        assert cli("cat", "--since=2026-03-01 01", name).out == text[len(hourly(1)) :]


def test_members_of_an_archive(cli):
    Path("a.log").write_bytes(b"2026-03-01 10:00:00 ERROR\n  in db-2\n2026-03-02 10:00:00 ERROR\n")
    cli("archive", "add", "x.tar.bwz", "a.log")
    assert (
        cli("grep", "-c", "--records", "ERROR", "--and", "db-2", "x.tar.bwz").out
        == b"x.tar.bwz:a.log:1\n"
    )
    hits = bwzip.Archive("x.tar.bwz").grep("ERROR", since=datetime(2026, 3, 2))
    assert [hit.line_number for hit in hits] == [3]


def test_sequences_and_case(cli):
    rng = random.Random(0)
    sequences = {f"r%{number}": "".join(rng.choices("ACgt", k=500)) for number in range(3)}
    text = "".join(
        f">{name} GATTACA\r\n" + re.sub("(.{1,7})", "\\1\r\n", bases)
        for name, bases in sequences.items()
    )
    save("a.bwz", text.encode(), 90)
    for motif in "acg", "TTAC", sequences["r%1"][9:30]:
        found = [
            f"{name}\t{m.start()}\n"
            for name, bases in sequences.items()
            for m in re.finditer(f"(?i)(?={motif})", bases)
        ]
        assert cli("locate", "--fasta", "-i", motif, "a.bwz").out.decode() == "".join(found)
        plain = cli("count", "-i", motif, "a.bwz")
        assert (
            plain.out == b"%d\n" % len(re.findall(f"(?i)(?={motif})", text))
            and "--fasta" in plain.err
        )
    assert cli("count", "-i", "ЁЖ", save("b.bwz", "ёж Ёж еж\n".encode())) == (0, b"2\n", "")


def test_progress(cli):
    assert "%" in cli("grep", "--progress", "tick", save("a.bwz", hourly())).err
