"""What the field options must print, worked out with `json`, `csv` and `decimal`.

The model is told which kind of file it reads, where bwzip has to find that out.
"""

import csv
import json
import operator
import re
from collections import Counter
from contextlib import suppress
from decimal import Decimal

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
TEST = re.compile(r"(.*?)(!=|<=|>=|!~|=|<|>|~|$)(.*)", re.DOTALL)
QUOTED = r'"((?:[^"\\]|\\.)*)"'
ACCESS = re.compile(
    rf"(\S+) \S+ (\S+) \[(.*?)\] \"(\S+) (.*?) HTTP/1.1\" (\d\d\d) (\d+|-)(?: {QUOTED} {QUOTED})?$"
)
ACCESS_NAMES = "host user time method path status bytes referer agent".split()
COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def members_of(text):
    """Each key of a sound object, with its value as it is written."""
    decoder, members, rest = json.JSONDecoder(), {}, text.strip()[1:].lstrip()
    while rest[0] != "}":
        key, end = decoder.raw_decode(rest)
        rest = rest[end:].lstrip()[1:].lstrip()
        end = decoder.raw_decode(rest)[1]
        members[key], rest = rest[:end], rest[end:].lstrip().removeprefix(",").lstrip()
    return members


def look_up(members, name):
    if name in members:
        return json.loads(members[name]) if members[name][0] == '"' else members[name]
    outer, _, inner = name.partition(".")
    if inner and members.get(outer, "")[:1] == "{":
        return look_up(members_of(members[outer]), inner)
    return None


def own_fields(line, names):
    if entry := ACCESS.match(line):
        values = [value and json.loads(f'"{value}"') for value in entry.groups()]
        return dict(zip(ACCESS_NAMES, values, strict=True))
    prefix, brace, rest = line.partition("{") if re.search(r'\{\s*"', line) else (line, "", "")
    fields = {}
    for pair in re.finditer(rf"(?<!\S)([\w.]+)=(?:({QUOTED})|(\S*))", prefix):
        fields[pair[1]] = json.loads(pair[2]) if pair[2] else pair[4]
    with suppress(ValueError):
        json.loads(brace + rest)
        found = {name: look_up(members_of(brace + rest), name) for name in names}
        fields |= {name: value for name, value in found.items() if value is not None}
    return fields


def read(text, table, names):
    """Each line that may be selected, as its number, its text and its fields; and the columns.

    `table` is None, or the delimiter and the number of lines above the header.
    """
    lines = text.removeprefix("\ufeff").removesuffix("\n").split("\n") if text else []
    numbered = [(number, line, line.removesuffix("\r")) for number, line in enumerate(lines, 1)]
    if not table:
        return [(number, line, own_fields(bare, names)) for number, line, bare in numbered], []
    delimiter, above = table
    if lines[above].startswith("#fields"):
        columns = numbered[above][2].split("\t")[1:]
        rows = [(n, line, bare.split("\t")) for n, line, bare in numbered if bare[:1] not in "#"]
    else:
        cells = [(n, line, *csv.reader([bare], delimiter=delimiter)) for n, line, bare in numbered]
        columns = cells[above][2]
        rows = [row for row in cells[above:] if row[2] != columns and "".join(row[2]).strip(' "\t')]
    return [(n, line, dict(zip(columns, row, strict=False))) for n, line, row in rows], columns


def passes(fields, test, ignore_case):
    name, sign, wanted = TEST.match(test).groups()
    if (value := fields.get(name)) is None or not sign:
        return value is not None
    if sign in ("~", "!~"):
        pattern = wanted.replace("$", r"\Z")
        return bool(re.search(pattern, value, re.DOTALL | re.I * ignore_case)) == (sign == "~")
    if NUMBER.fullmatch(wanted):
        if not NUMBER.fullmatch(value):
            return sign == "!="
        return COMPARISONS[sign](Decimal(value), Decimal(wanted))
    if ignore_case:
        value, wanted = value.lower(), wanted.lower()
    return COMPARISONS[sign](value.encode(), wanted.encode())


def row_of(fields, names):
    escapes = str.maketrans({"\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})
    return "\t".join((fields.get(name) or "").translate(escapes) for name in names)


def answer(files, question):
    """The status and output of grep -h. `files` are pairs of a text and its table."""
    q = question
    names = [TEST.match(test)[1] for test in q.where] + q.count_by + q.fields
    present, output, tally, found = set(), [], Counter(), False
    for text, table in files:
        lines, columns = read(text, table, names)
        present.update(columns)
        selected = []
        for number, line, fields in lines:
            present.update(name for name, value in fields.items() if value is not None)
            matches = bool(re.search(re.escape(q.pattern), line, re.I * q.ignore_case))
            if (matches and all(passes(fields, t, q.ignore_case) for t in q.where)) != q.invert:
                selected.append((number, line, fields))
        selected = selected[-q.last :] if q.last else selected
        found |= bool(selected)
        if q.count_by:
            tally.update(row_of(fields, q.count_by).encode() for _, _, fields in selected)
        elif q.count:
            output.append(str(len(selected)))
        else:
            for number, line, fields in selected:
                shown = row_of(fields, q.fields) if q.fields else line
                output.append(f"{number}:" * q.numbers + shown)
    ranked = sorted(tally.items(), key=lambda item: (-item[1], item[0]))[: q.top]
    output += [f"{count}\t{row.decode()}" for row, count in ranked]
    status = 2 if not present.issuperset(names) else 0 if found else 1
    return status, "".join(line + "\n" for line in output).encode()
