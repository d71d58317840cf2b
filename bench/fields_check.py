"""Asks bwzip and DuckDB the same seeded questions of real files, and compares the rows.

    python -m bench.fields_check FOLDER FILE...

A FILE is JSON lines, a CSV, or a Zeek log whose name ends in .tsv. It is packed into FOLDER.
"""

import random
import re
import subprocess
import sys
from pathlib import Path

import duckdb

from bench.fields import as_lines
from bench.timing import BWZIP, print_table

QUESTIONS = 20
SEED = 2
FRACTION = re.compile(r"(?<![^\t])\d+\.\d+(e-\d+)?(?![^\t])")


def load(path: Path, connection: duckdb.DuckDBPyConnection) -> list[str]:
    """Make the table `log`, with each value as its text. Return the columns that hold no lists."""
    if path.suffix == ".json":
        lines = f"read_json_objects('{path}', format='newline_delimited')"
        kinds = connection.sql(f"describe from read_json('{path}', sample_size=-1)").fetchall()
        columns = [name for name, kind, *_ in kinds if not kind.endswith("[]")]
        values = ", ".join(f"""json ->> '$."{name}"' as "{name}" """ for name in columns)
        connection.sql(f"create table log as select {values} from {lines}")
        return columns
    options = "header=true"
    if path.suffix == ".tsv":
        with path.open() as file:
            head = [next(file).rstrip("\n").split("\t") for _ in range(8)]
        names = next(cells[1:] for cells in head if cells[0] == "#fields")
        options = f"header=false, skip=8, delim='\t', quote='', null_padding=true, names={names}"
    table = connection.sql(f"from read_csv('{path}', all_varchar=true, {options})")
    first = table.columns[0]
    table.filter(f""""{first}" not like '#%'""").to_table("log")
    return list(table.columns)


def random_test(
    rng: random.Random, connection: duckdb.DuckDBPyConnection, name: str
) -> tuple[str, str]:
    """A test of the column against one of its values, and the same in SQL."""
    column = f'"{name}"'
    present = f"from log where {column} <> '' and not contains({column}, '''')"
    [(amount,)] = connection.sql(f"select count(*) {present}").fetchall()
    chosen = f"select {column}, try_cast({column} as double) {present}"
    [(value, number)] = connection.sql(
        f"{chosen} limit 1 offset {rng.randrange(amount)}"
    ).fetchall()
    sign = rng.choice(["=", "=", "=", "!=", "<", "<=", ">", ">=", "~"])
    if sign == "~":
        start = "^" + "".join(letter if letter.isalnum() else "." for letter in value[:4])
        return f"{name}~{start}", f"regexp_matches({column}, '{start}')"
    if number is None:
        return f"{name}{sign}{value}", f"{column} {sign} '{value}'"
    compared = f"try_cast({column} as double) {sign} '{value}'::double"
    otherwise = f"{column} is not null" if sign == "!=" else "false"
    return f"{name}{sign}{value}", f"coalesce({compared}, {otherwise})"


def respelt(rows: list[str]) -> list[str]:
    """DuckDB writes JSON's 9.5e-07 as 9.5e-7 or 0.00000095, where bwzip keeps it as it stands."""
    return sorted(FRACTION.sub(lambda found: repr(float(found[0])), row) for row in rows)


def check(path: Path, folder: Path) -> list[object]:
    packed, rng = folder / f"{path.name}.bwz", random.Random(SEED)
    subprocess.run([BWZIP, "compress", "-fo", packed, path], check=True)
    connection = duckdb.connect(config={"threads": 2})
    columns = load(path, connection)
    same = rows = 0
    for number in range(QUESTIONS):
        tests = [random_test(rng, connection, name) for name in rng.sample(columns, number % 3)]
        shown = rng.sample(columns, rng.choice([1, 1, 2]))
        values = ", ".join(f"""replace(coalesce("{name}", ''), '\\', '\\\\')""" for name in shown)
        source = f"from log where {' and '.join(sql for _, sql in tests) or 'true'}"
        words, sql = ["cat", "--fields", ",".join(shown)], f"select {values} {source}"
        if number % 4 == 1 and tests:
            words, sql = ["grep", "-c", ""], f"select count(*) {source}"
        elif number % 4:
            words[1], sql = "--count-by", f"select count(*), {values} {source} group by all"
        words += [f"--where={test}" for test, _ in tests]
        ours = subprocess.run([BWZIP, *words, packed], capture_output=True, text=True)
        theirs = as_lines(connection.sql(sql).fetchall())
        rows += len(theirs)
        if respelt(ours.stdout.split("\n")[:-1]) == respelt(theirs) and not ours.stderr:
            same += 1
        else:
            print(f"{path.name}: other rows for {words} {ours.stderr}", file=sys.stderr)
    return [path.name, QUESTIONS, same, f"{rows:,}"]


def main() -> None:
    folder, *paths = map(Path, sys.argv[1:])
    folder.mkdir(parents=True, exist_ok=True)
    table = [check(path, folder) for path in paths]
    print_table(["file", "questions", "with the same rows", "rows"], table)
    sys.exit(any(row[2] != QUESTIONS for row in table))


if __name__ == "__main__":
    main()
