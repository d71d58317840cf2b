"""Seeded files of every kind that has fields, and questions about them."""

import csv
import io
import json
from dataclasses import dataclass, field

NAMES = ["status", "path", "user", "id.host", "host"]
NUMBERS = ["500", "5e2", "500.0", "0.5E3", "404", "-1", "0", "-0.0", "1.25", "125e-2", "12"]
NUMBERS += ["9007199254740993", "9007199254740992"]
TEXTS = ["api", "API", "/api/v1", "a b", "é", "É", "😀", "", "x,", ",", 'say "hi"', "c:\\d", "007"]
TEXTS += ["tab\there", "status", '"status":500', "x status=500", "null", "5OO", "}", "a;b"]
PLAIN_TEXTS = [text for text in TEXTS if not set(text) & set('"\\\t')]
EXPRESSIONS = ["^a", "api", "^5..$", "(4|5)0", "^$", "é", "[,;]", "^.$"]
KINDS = ["flat", "flat", "json", "json", "pairs", "access", "mixed", "table", "table", "zeek"]


@dataclass
class Question:
    pattern: str = ""
    where: list = field(default_factory=list)
    count_by: list = field(default_factory=list)
    fields: list = field(default_factory=list)
    top: int | None = None
    last: int | None = None
    ignore_case: bool = False
    invert: bool = False
    count: bool = False
    numbers: bool = False

    def words(self):
        words = ["-hF", "-e", self.pattern, *(f"--where={test}" for test in self.where)]
        words += ["--count-by", ",".join(self.count_by)] * bool(self.count_by)
        words += ["--fields", ",".join(self.fields)] * bool(self.fields)
        words += [f"--top={self.top}"] * bool(self.top) + [f"--last={self.last}"] * bool(self.last)
        flags = {"-i": self.ignore_case, "-v": self.invert, "-c": self.count, "-n": self.numbers}
        return words + [flag for flag, is_given in flags.items() if is_given]


def string(rng, text):
    if rng.random() < 0.1 and text.isascii():
        return '"' + "".join(rng.choice([r"\u%04x", r"\u%04X"]) % ord(c) for c in text) + '"'
    written = json.dumps(text, ensure_ascii=rng.random() < 0.5)
    return written.replace("/", r"\/") if rng.random() < 0.2 else written


def json_value(rng, depth):
    kind = rng.random()
    if kind < 0.4:
        return rng.choice([*NUMBERS, "true", "null"])
    if kind < 0.8 or depth > 1:
        return string(rng, rng.choice(TEXTS + NUMBERS))
    if kind < 0.9:
        return "[" + ",".join(json_value(rng, depth + 1) for _ in range(rng.randrange(3))) + "]"
    return json_object(rng, depth + 1)


def json_object(rng, depth=0):
    colon, comma = rng.choice([(":", ","), (": ", ", "), (" :\t", " , ")])
    keys = rng.choices([*NAMES, "id"], k=rng.randint(1, 5))
    values = [json_object(rng, 2) if key == "id" and not depth else None for key in keys]
    members = [
        string(rng, key) + colon + (value or json_value(rng, depth))
        for key, value in zip(keys, values, strict=True)
    ]
    return "{" + comma.join(members) + "}"


def broken(rng, line):
    """The line with one small change, after which it may or may not be JSON."""
    at = rng.randrange(2, len(line))
    extra = rng.choice(['"', ",", "}", ":", "x", ',"status":404', ',"path":"api"', '","'])
    changes = [line[:at], line[:at] + line[at + 1 :], line[:at] + extra + line[at:]]
    return rng.choice([*changes, line[:-1] + extra + "}", line + line])


def flat_lines(rng, amount):
    """Lines as a program writes them, which the index can count unless one is spoilt."""
    colon, comma = rng.choice([(":", ","), (": ", ", ")])
    texts = [json.dumps(text, ensure_ascii=False) for text in rng.choice([TEXTS, PLAIN_TEXTS])]
    values = [*texts, *NUMBERS, "false", "[]", '["a","b"]', "[1, 2]"]
    keys = ["uid", *rng.sample(NAMES, len(NAMES))]
    lines = []
    for _ in range(amount):
        pairs = {key: rng.choice(values) for key in keys if rng.random() < 0.9}
        pairs |= {"uid": f'"{rng.getrandbits(64):x}"'}
        lines.append("{" + comma.join(f'"{key}"{colon}{each}' for key, each in pairs.items()) + "}")
    for _ in range(rng.choice([0, 0, 1, 2])):
        at = rng.randrange(amount)
        lines[at] = broken(rng, lines[at]) if len(lines[at]) > 2 else lines[at]
    return lines


def json_line(rng):
    line = json_object(rng)
    if rng.random() < 0.15:
        line = rng.choice([line[: rng.randrange(3, len(line))], line + " x", "", "no fields"])
    return rng.choice(["", "", "", "  ", "Mar 1 app[7]: ", "user=api "]) + line


def pairs_line(rng):
    words = ["INFO"]
    for name in rng.choices(NAMES, k=rng.randint(1, 4)):
        text = rng.choice(TEXTS + NUMBERS)
        is_bare = not set(text) & set(' "\t') and rng.random() < 0.7
        words += [f"{name}={text if is_bare else string(rng, text)}", *rng.choices(["", "x"], k=1)]
    return " ".join(filter(None, words[rng.randrange(2) :]))


def access_line(rng):
    host, user = rng.choice(["10.0.0.1", "api", "12"]), rng.choice(["-", "API"])
    path, agent = (json.dumps(rng.choice(TEXTS), ensure_ascii=False) for _ in range(2))
    request = f'"GET {path[1:-1]} HTTP/1.1" {rng.choice([200, 404, 500])} {rng.choice(["-", 500])}'
    combined = rng.choice(["", f' "-" {agent}'])
    return f"{host} - {user} [01/Mar/2026:10:00:00 +0000] {request}{combined}"


def table_lines(rng, amount):
    delimiter, columns = rng.choice(",;\t"), rng.sample(NAMES, rng.randint(3, 5))
    texts = rng.choice([TEXTS, [text for text in PLAIN_TEXTS if delimiter not in text]])
    rows = [rng.choices(texts + NUMBERS, k=len(columns)) for _ in range(amount + 3)]
    rows[3:] = [rng.choice([row] * 9 + [row[:2], [], [""] * len(row), columns]) for row in rows[3:]]
    titles = rng.choice([[], [], [["Requests of the week"], []]])
    quoting = rng.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL])
    output = io.StringIO()
    writer = csv.writer(output, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    writer.writerows([*titles, columns, *rows])
    return output.getvalue().split("\n")[:-1], (delimiter, len(titles))


def zeek_lines(rng, amount):
    columns, texts = rng.sample(NAMES, 4), [text for text in TEXTS if "\t" not in text]
    rows = ["\t".join(rng.choices(texts + NUMBERS, k=4)) for _ in range(amount)]
    head = [r"#separator \x09", "\t".join(["#fields", *columns]), "#types\ta\tb\tc\td"]
    return [*head, *rows, "#close\t2026-03-01"], ("\t", 1)


def random_file(rng):
    """A text, and its table as the model takes it."""
    kind, amount, table = rng.choice(KINDS), rng.choice([1, 5, 30, 60]), None
    makers = {"json": [json_line], "pairs": [pairs_line], "access": [access_line]}
    if kind == "flat":
        lines = flat_lines(rng, amount)
    elif kind in ("table", "zeek"):
        lines, table = (table_lines if kind == "table" else zeek_lines)(rng, amount)
    else:
        chosen = makers.get(kind, [json_line, pairs_line, access_line])
        lines = [rng.choice(chosen)(rng) for _ in range(amount)]
    end = rng.choice(["\n"] * 4 + ["\r\n"])
    last_end = end if rng.random() < 0.9 or not lines[-1] else ""
    return "\ufeff" * (rng.random() < 0.1) + end.join(lines) + last_end, table


def random_test(rng, name):
    sign = rng.choice(["", "=", "=", "=", "!=", "<", "<=", ">", ">=", "~", "!~"])
    if sign in ("", "~", "!~"):
        return name + sign + rng.choice(EXPRESSIONS) * bool(sign)
    return name + sign + rng.choice(rng.choice([NUMBERS, list(filter(None, TEXTS))]))


def random_question(rng):
    # Questions about one field are the ones that the index may answer alone.
    names = rng.choice([NAMES, [rng.choice(NAMES)], [rng.choice(NAMES)], [*NAMES, "missing"]])
    question = Question(
        pattern=rng.choice([""] * 4 + ["api", "50"]),
        where=[random_test(rng, rng.choice(names)) for _ in range(rng.choice([0, 1, 1, 1, 2]))],
        last=rng.choice([None] * 9 + [2]),
        ignore_case=rng.random() < 0.2,
        invert=rng.random() < 0.15,
    )
    shown = rng.choices(names, k=rng.choice([1, 1, 1, 2]))
    output = rng.choice(
        ["count_by", "count_by", "fields"] + ["count", "lines"] * len(question.where)
    )
    if output == "count_by":
        question.count_by, question.top = (
            shown,
            rng.choice([None, None, 2]),
        )
    else:
        question.fields, question.count = shown * (output == "fields"), output == "count"
        question.numbers = rng.random() < 0.5
    return question
