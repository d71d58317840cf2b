"""Every form of stamp, written from known times. BWZIP_EVERY_FORM=1 tries all the combinations."""

import gzip
import itertools
import os
import random
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from bwzip.container import time_notes
from tests.search.helpers import pack
from tests.search.times.forms import CONTINUATIONS, FORMS, OTHER

ZONES = ["Europe/Berlin", "America/Chicago", "Asia/Kolkata"]
BLOCK_SIZES = [400, 1500, 1 << 16]
NOTES = ["new", "old", "none"]
MESSAGES = ["ok", f"expires {OTHER}", "since 06/May/2019:07:08:09 +0000", "Jan  2 03:04:05 1999"]

# The log runs through the turn of a year, and into summer time.
START = datetime(2025, 12, 20, tzinfo=UTC)
END = START + timedelta(120)


def make_log(rng, form, zone):
    """Each line with the time of its entry."""
    lines = []
    for seconds in sorted(rng.sample(range(120 * 86400), 30)):
        time = (START + timedelta(seconds=seconds)).astimezone(ZoneInfo(zone))
        message = "ok" if form.lacks == "message" else rng.choice(MESSAGES)
        lines.append((form.write(time, message), time))
        lines += [(line, time) for line in rng.sample(CONTINUATIONS, rng.choice([0, 0, 2]))]
    return lines


def packed(text, block_size, note, monkeypatch):
    """An old note has the first version's layout, and says that no block has a stamp."""

    def old_note(text, newlines, crc):
        numbers = b"".join(n.to_bytes(4, "little") for n in (len(text), newlines, crc, len(text)))
        return numbers + bytes(8) + (b"\1" + bytes(15)) * 3 + bytes(9)

    with monkeypatch.context() as patch:
        if note == "old":
            for module in "time_notes", "blocks":
                patch.setattr(f"bwzip.container.{module}.take_note", old_note, raising=False)
            patch.setattr(
                "bwzip.container.writer.pack_notes", lambda notes: b"\1" + b"".join(notes)
            )
        elif note == "none":
            patch.setattr(time_notes, "LEAST_NOTED_SIZE", 1 << 60)
        return pack(text, block_size)


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.name)
def test_the_known_lines_of_each_range(cli, zone, monkeypatch, form):
    rng = random.Random(form.name)
    ways = list(itertools.product(ZONES, BLOCK_SIZES, NOTES))
    for name, block_size, note in (
        ways if os.environ.get("BWZIP_EVERY_FORM") else rng.sample(ways, 2)
    ):
        lines = make_log(rng, form, name)
        text = "".join(f"{line}\n" for line, _ in lines).encode()
        Path("log").write_bytes(packed(text, block_size, note, monkeypatch))
        os.utime("log", (END.timestamp(),) * 2)
        # The writer's zone is either the reader's own or is named, and matters only if it lacks.
        is_local = form.lacks and rng.random() < 0.5
        zone(name if is_local else "Pacific/Auckland")
        options = [f"--time-zone={name}"] if form.lacks and not is_local else []
        for _ in range(2):
            since, until = sorted(time for _, time in rng.sample(lines, 2))
            window = f"--since={since.isoformat()}", f"--until={until.isoformat()}"
            expected = "".join(f"{line}\n" for line, time in lines if since <= time < until)
            result = cli("cat", *window, *options, "log")
            assert (result.status, result.out.decode(), result.err) == (0, expected, "")


def test_logs_of_every_kind_joined_into_one(cli, zone, monkeypatch):
    zone("Europe/Berlin")
    rng = random.Random(0)
    forms = [form for form in FORMS if form.lacks not in ("year", "order")]
    lines = []
    for form in rng.sample(forms, len(forms)):
        start = START + timedelta(minutes=rng.randrange(600))
        times = [start.astimezone(ZoneInfo("Europe/Berlin")) + timedelta(hours=n) for n in range(4)]
        lines += [(form.write(time, "ok"), time) for time in times]
    text = "".join(f"{line}\n" for line, _ in lines).encode()
    since, until = START + timedelta(hours=4), START + timedelta(hours=8)
    expected = "".join(f"{line}\n" for line, time in lines if since <= time < until)
    ways = [
        packed(text, size, note, monkeypatch) for size in (150, 700) for note in ("new", "none")
    ]
    for data in text, gzip.compress(text), *ways:
        Path("log").write_bytes(data)
        result = cli("cat", f"--since={since}", f"--until={until}", "log")
        assert (result.out.decode(), result.err) == (expected, "")
