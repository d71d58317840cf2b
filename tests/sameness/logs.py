"""Small logs, made with all that is true of each line, so that the model parses nothing."""

import json
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

# The logs cross a New Year, and are years old, so a stamp without a year needs the file's time.
START = datetime(2021, 12, 31, 20, tzinfo=UTC)
MINUTES = 400
MTIME = int(START.timestamp()) + 86400

WORDS = ["ERROR", "error", "retry", "ok", "db-2", "n7", "n42", "café", "ERRORS"]
HOSTS = ["db-2", "web", "web-1"]


@dataclass
class Line:
    text: str
    stamp: datetime | None = None
    fields: dict = field(default_factory=dict)
    time: datetime | None = None  # Its own stamp, or that of the entry above.
    number: int = 0
    offset: int = 0


@dataclass
class Log:
    lines: list
    data: bytes
    form: str


def _pairs(fields):
    return "".join(f" {key}={value}" for key, value in fields.items())


FORMS = {
    "iso": lambda t, words, fields: f"{t:%Y-%m-%dT%H:%M:%SZ} {words}{_pairs(fields)}",
    "local": lambda t, words, fields: f"{t:%Y-%m-%d %H:%M:%S} {words}{_pairs(fields)}",
    "syslog": lambda t, words, fields: f"{t:%b %e %H:%M:%S} {words}{_pairs(fields)}",
    "json": lambda t, words, fields: json.dumps(
        {"time": f"{t:%Y-%m-%dT%H:%M:%SZ}", "msg": words, **fields}, ensure_ascii=False
    ),
}


def make_log(rng, forms):
    form, count = rng.choice(forms), rng.choice([3, 12, 40])
    jitter = rng.choice([0, 0, 30])
    lines, time = [], None
    for number in range(count):
        words = " ".join(rng.choices(WORDS, k=rng.randint(0, 3)))
        if number == 1 or rng.random() < 0.7:
            time = START + timedelta(minutes=number * MINUTES // count + rng.randint(0, jitter))
            fields = {"host": rng.choice(HOSTS), "status": rng.choice([200, 404, 500, 503])}
            if number != 1 and rng.random() < 0.2:
                del fields[rng.choice(list(fields))]
            lines.append(Line(FORMS[form](time, words, fields), time, fields, time))
        else:
            lines.append(Line(f"\tat {words}", time=time))
    encoding, mark = rng.choice(
        [("utf-8", "")] * 6 + [("utf-8", "\ufeff"), ("utf-16-le", "\ufeff")]
    )
    data = mark.encode(encoding)
    for number, line in enumerate(lines, 1):
        line.number, line.offset = number, len(data)
        data += f"{line.text}\n".encode(encoding)
    if rng.random() < 0.2:
        data = data.removesuffix("\n".encode(encoding))
    return Log(lines, data, form)
