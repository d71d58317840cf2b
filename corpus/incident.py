"""Writes the synthetic logs that docs/logs.md investigates: python corpus/incident.py FOLDER

Three programs log one afternoon, each in its own form and zone. At 14:07 UTC a migration locks a
table, and payments fail until it is cancelled.
"""

import json
import random
import sys
from collections import defaultdict
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

START = datetime(2026, 3, 1, 13, 30, tzinfo=UTC)
LOCKED, FREED, END = (START + timedelta(minutes=minutes) for minutes in (37, 56, 90))
PARIS = timezone(timedelta(hours=1), "CET")
NEW_YORK = timezone(timedelta(hours=-5))

TRACE = """java.sql.SQLTimeoutException: order placed 2026-02-27T09:12:44Z is locked
\tat shop.Orders.update(Orders.java:88)
\tat shop.Payments.settle(Payments.java:41)"""

logs: dict[str, list[tuple[datetime, str]]] = defaultdict(list)


def database(time: datetime, message: str) -> None:
    local = time.astimezone(PARIS)
    logs["db.log"].append((time, f"{local:%F %T}.{local.microsecond // 1000:03} CET {message}"))


def service(time: datetime, message: str) -> None:
    stamp = time.astimezone(NEW_YORK).isoformat(timespec="milliseconds")
    logs["api.log"].append((time, f"{stamp} {message}"))


def web(time: datetime, host: str, **fields: object) -> None:
    stamp = time.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    line = json.dumps({"host": host, **fields, "time": stamp}, separators=(",", ":"))
    logs[f"{host}.log"].append((time, line))


def request(rng: random.Random, time: datetime) -> None:
    id, host = f"{rng.getrandbits(24):06x}", rng.choice(["web-1", "web-2"])
    path = rng.choice(["/", "/cart", "/pay", "/pay"])
    # The pool of connections fills slowly, and drains quickly.
    risk = min((time - LOCKED) / timedelta(minutes=9), 1 - (time - FREED) / timedelta(minutes=5), 1)
    fails = rng.random() < max(risk * {"/": 0, "/cart": 0.2, "/pay": 0.9}[path], 0.004)
    service(time, f"INFO req={id} {path}")
    time += timedelta(milliseconds=3000 if fails else rng.randrange(9, 90))
    if fails:
        database(time, f"ERROR: lock timeout /* req={id} */")
        service(time + timedelta(milliseconds=4), f"ERROR req={id} failed\n{TRACE}")
    web(time + timedelta(milliseconds=9), host, req=id, path=path, status=503 if fails else 200)


def main(folder: Path) -> None:
    rng, time = random.Random(1), START
    while (time := time + timedelta(milliseconds=rng.randrange(1500))) < END:
        request(rng, time)
    database(LOCKED, "LOG: statement: ALTER TABLE orders ADD note text")
    database(FREED, "LOG: canceling statement due to user request")
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in logs.items():
        (folder / name).write_text("".join(f"{line}\n" for _, line in sorted(lines)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
