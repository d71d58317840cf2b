"""The log kernels in C and in Python give the same results. BWZIP_LOG_CASES says how many."""

import os
import random
import struct
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from bwzip.kernels import NATIVE, logs, plain_logs
from bwzip.kernels.stamps import DAY, NONE
from tests.search.times.forms import CONTINUATIONS, FORMS, OTHER

pytestmark = pytest.mark.skipif(not NATIVE, reason="it compares with the C")

CASES = int(os.environ.get("BWZIP_LOG_CASES", "500"))
PIECES = [*"0123456789 :-/.,T[]\"'=+Zz{}(\t|m", " PM", " CET", "Mar ", " 2026", "\x1b[0m", "下午 "]
PIECES += [
    "\0",
    "time=",
    " Europe/Paris",
    "+05:07",
    " GMT+1",
    "Mon ",
    "\ufeff",
    " at ",
    "1772360100",
]
FORMATS = [b"%Y/%m/%d %H:%M", b"%d/%b/%Y:%H:%M:%S %z", b"%s", b"%j %H:%M", b"%y%m%d %I:%M:%S %Z"]


def odd_line(rng):
    """A real line, with a few of its bytes changed."""
    time = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=rng.randrange(400 * 86400))
    time = time.astimezone(ZoneInfo(rng.choice(["Europe/Paris", "America/Sao_Paulo"])))
    line = rng.choice(FORMS).write(time, rng.choice(["ok", f"due {OTHER}"]))
    line = rng.choice([line] * 5 + [rng.choice(CONTINUATIONS) + line, rng.choice(CONTINUATIONS)])
    for _ in range(rng.choice([0, 1, 1, 2, 4])):
        at = rng.randint(0, min(len(line), 60))
        line = line[:at] + rng.choice([*PIECES, ""]) + line[at + rng.randint(0, 2) :]
    return line.encode()


def same(name, *arguments):
    found = getattr(logs, name)(*arguments)
    assert found == getattr(plain_logs, name)(*arguments), (name, arguments)
    return found


def test_each_line_alone():
    rng = random.Random(0)
    for _ in range(CASES * 8):
        line = odd_line(rng) + rng.choice([b"", b"\n"])
        for strictness in 0, 1, 2, 3:
            same("entries", line, len(line), None, 10, (strictness, NONE))
        same("entries", line, len(line), rng.choice(FORMATS), 10, (0, NONE))
        same("read_stamp", line)
        same("entries_by_field", b"x\n", line[: rng.randrange(30)] + b"\0", 10, (0, NONE))


def test_lines_together():
    rng = random.Random(1)
    for _ in range(CASES // 2):
        lines = [odd_line(rng) + b"\n" for _ in range(3)]
        text = b"".join(rng.choices(lines, k=8) + [b"\n"] * rng.choice([0, 0, 18]))
        whole, cut = (
            struct.pack("qq", 0, len(text)),
            text.index(b"\n", rng.randrange(len(text))) + 1,
        )
        state = rng.choice([0, 1, 2, 3, 5]), rng.choice([NONE, rng.randrange(-400, 800) * DAY])
        entries = same("entries", text, cut, None, 10, state)[0]
        same("calendars", entries)
        apart = same("entries_apart", text, whole, rng.random() < 0.5, state[1])
        marks = same("resolve", apart, lambda tag, value: (value, value + 1, tag % 5))
        times = same("times_of", text, marks, whole, True, 10)
        least, greatest, _ = same("extremes", times)
        same("tally", times, rng.choice([1, DAY, 1000 * DAY]))
        same("in_range", marks, len(text), least, greatest)
        same("marks_between", marks, rng.randrange(len(text)), cut)
        starts = same("marked", text, logs.resolve(entries, lambda *_: (0, 0, 0)), 10)
        records = same("cut", text, starts, 10)
        same("pick", records, starts[:16], rng.randrange(3))
        units = same("line_units", times, text, 10)
        same("line_units", times, text + b"\n", 10)
        same("split_batch", units, rng.randrange(8), rng.randrange(500))


@pytest.mark.parametrize("kernel", [logs, plain_logs])
def test_merging_takes_the_earliest_next_unit(kernel):
    rng = random.Random(2)
    inputs = [[rng.randrange(9) for _ in range(rng.randint(1, 9))] for _ in range(20)]
    queue, batches, expected = bytearray(), [], b""
    for number, times in enumerate(inputs):
        text = b"".join(b"%d %d\n" % (number, time) for time in times)
        batches.append((kernel.line_units(struct.pack(f"{len(times)}q", *times), text, 10), text))
        kernel.enqueue(queue, times[0], number)
    while left := [(times[0], number) for number, times in enumerate(inputs) if times]:
        expected += b"%d %d\n" % (min(left)[1], inputs[min(left)[1]].pop(0))
    merged = b""
    while queue:
        merged += kernel.merge(queue, batches, b"", -1, 5)[0]
    assert merged == expected
