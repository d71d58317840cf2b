"""Times questions about fields beside DuckDB, on a .json.zst and on Parquet.

    python -m bench.fields zeek-dns.json FOLDER [ROUNDS]

The log is Zeek's DNS log as JSON lines. It is repeated 19 times, and its three packed forms are
kept in FOLDER. bwzip is timed as a whole process, and DuckDB within this one, without its start-up.
Both have two threads, and must give the same rows.
"""

import json
import os
import random
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import duckdb

from bench.timing import BWZIP, print_table, run

REPEATS = 19
THREADS = 2
SEED = 1

# A title, the bar as a multiple of DuckDB's speed on the .json.zst, bwzip's words, and the SQL.
Question = tuple[str, int, list[str], str]


def rare_query(log: Path) -> str:
    """A name that is looked up in at most five lines, chosen at random."""
    with log.open() as lines:
        counts = Counter(json.loads(line).get("query") for line in lines)
    rare = sorted(name for name, count in counts.items() if name and count <= 5)
    return str(random.Random(SEED).choice(rare))


def questions(rare: str) -> list[Question]:
    def count(test: str, condition: str) -> tuple[list[str], str]:
        return ["grep", "-c", "", "--where", test], f"select count(*) from log where {condition}"

    def count_by(field: str, test: str = "", condition: str = "true") -> tuple[list[str], str]:
        words = ["cat", "--count-by", field, *(["--where", test] if test else [])]
        return words, f'select count(*), "{field}" from log where {condition} group by all'

    lines = ["cat", "--where", f"query={rare}", "--fields", "uid,id.orig_h"]
    minute = "strftime(date_trunc('minute', ts::timestamp), '%Y-%m-%dT%H:%M:00+00:00')"
    return [
        ("a rare value", 8, lines, f"""select uid, "id.orig_h" from log where query = '{rare}'"""),
        ("count of one value", 4, *count("qtype_name=AAAA", "qtype_name = 'AAAA'")),
        ("count of `rtt>0.1`", 4, *count("rtt>0.1", "rtt > 0.1")),
        ("count by a field", 5, *count_by("id.orig_h")),
        (
            "count by minute",
            5,
            ["cat", "--histogram", "1m"],
            f"select {minute}, count(*) from log group by all",
        ),
        (
            "a filter that passes few lines, then count by a field",
            2,
            *count_by("query", "rcode_name=NXDOMAIN", "rcode_name = 'NXDOMAIN'"),
        ),
        (
            "a filter that passes most lines, then count by a field",
            2,
            *count_by("id.orig_h", "qtype_name=A", "qtype_name = 'A'"),
        ),
    ]


def prepare(log: Path, folder: Path) -> tuple[Path, Path, Path]:
    plain = folder / "dns.json"
    bwz, zst, parquet = (folder / f"dns.{end}" for end in ("json.bwz", "json.zst", "parquet"))
    if not parquet.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with plain.open("wb") as file:
            file.writelines([log.read_bytes()] * REPEATS)
        subprocess.run([BWZIP, "compress", "-fo", bwz, plain], check=True)
        subprocess.run(["zstd", "-9qf", f"-T{THREADS}", plain, "-o", zst], check=True)
        duckdb.sql(f"copy (from read_json('{plain}')) to '{parquet}' (compression zstd)")
        plain.unlink()
    return bwz, zst, parquet


def as_lines(rows: Iterable[tuple[object, ...]]) -> list[str]:
    return sorted("\t".join("" if each is None else str(each) for each in row) for row in rows)


def time_duckdb(source: str, sql: str) -> tuple[float, list[str]]:
    """Each run has a connection of its own, so that nothing is kept from the one before."""
    with duckdb.connect(config={"threads": THREADS}) as connection:
        start = time.perf_counter()
        rows = connection.sql(sql.replace("from log", f"from {source}")).fetchall()
        return time.perf_counter() - start, as_lines(rows)


def main() -> None:
    log, folder = map(Path, sys.argv[1:3])
    rounds = int(sys.argv[3]) if sys.argv[3:] else 5
    os.environ["TZ"] = "UTC"
    bwz, zst, parquet = packed = prepare(log, folder)
    print_table(["MB", ".bwz", ".json.zst", "Parquet"], [["", *map(megabytes, packed)]])
    output, table = folder / "output", []
    for title, bar, words, sql in questions(rare_query(log)):
        times: list[list[float]] = [[], [], []]
        for _ in range(rounds):
            times[0].append(run([BWZIP, *words, f"--threads={THREADS}", bwz], output).seconds)
            ours = sorted(row for row in output.read_text().splitlines() if row[-2:] != "\t0")
            for taken, source in (times[1], f"read_json('{zst}')"), (times[2], f"'{parquet}'"):
                seconds, theirs = time_duckdb(source, sql)
                taken.append(seconds)
                if ours != theirs:
                    raise SystemExit(f"{title}: the rows differ from those of {source}")
        medians = list(map(statistics.median, times))
        ratios = [f"{median / medians[0]:.2f}" for median in medians[1:]]
        table.append([title, *(f"{median:.3f}" for median in medians), *ratios, bar])
    seconds_of = ["bwzip, s", "DuckDB on .json.zst, s", "on Parquet, s"]
    print_table(["", *seconds_of, "speed over .json.zst", "over Parquet", "bar"], table)


def megabytes(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:.1f}"


if __name__ == "__main__":
    main()
