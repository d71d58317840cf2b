"""Each form of output: what the command must print, and what Python must return.

`found` is a list with a name, a log and its selected units for each text that was searched.
"""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from tests.sameness.features import pattern_of, select, timed_lines


@dataclass
class Form:
    """`printed(question, found)` is the model's output. It `clashes` with some flags.

    If Python has the form, `call(way, pattern, keywords)` asks a way that has the `method`, and
    `returned` is the model's answer.
    With `in_cat`, cat has it too. `parse` makes the output comparable.
    """

    words: tuple
    printed: Callable
    clashes: tuple = ()
    call: Callable | None = None
    method: str = "grep"
    returned: Callable | None = None
    needs_times: bool = False
    in_cat: bool = False
    parse: Callable = str


def lines_of(units):
    return [line for unit in units for line in unit]


def _printed_lines(question, found):
    groups = []
    for name, _, units in found:
        for unit in units:
            groups.append("".join(f"{name}:{n.number}:{n.offset}:{n.text}\n" for n in unit))
    return ("--\n" if "--records" in question else "").join(groups)


def _hits(question, found):
    records = [
        [(line.number, line.offset, line.text.encode()) for line in unit]
        for _, _, units in found
        for unit in units
    ]
    return records if "--records" in question else [hit for (hit,) in records]


def _call_hits(way, pattern, keywords):
    if "start" in keywords:
        return [list(map(tuple, record)) for record in way.records(pattern, **keywords)]
    return [tuple(hit[-3:]) for hit in way.grep(pattern, **keywords)]


def _printed_context(question, found):
    groups = []
    for name, log, units in found:
        hits = {line.number for line in lines_of(units)}
        last = -1
        for line in log.lines:
            if any(-2 <= line.number - hit <= 1 for hit in hits):
                mark = ":" if line.number in hits else "-"
                groups += [""] * (line.number != last + 1)
                groups[-1] += f"{name}{mark}{line.number}{mark}{line.text}\n"
                last = line.number
    return "--\n".join(groups)


def matches_in(question, units):
    pattern = pattern_of(question, question["pattern"])
    return [each for line in lines_of(units) for each in pattern.findall(line.text) if each]


def commonest(values):
    return sorted(Counter(values).items(), key=lambda row: (-row[1], row[0]))


def _top(question, found):
    return commonest(each.encode() for _, _, units in found for each in matches_in(question, units))


def _values(line):
    return tuple(str(line.fields.get(name, "")).encode() for name in ("host", "status"))


def _counted(_, found):
    return commonest(_values(line) for *_, units in found for line in lines_of(units))


def _tabbed(*values):
    return b"\t".join(values).decode() + "\n"


def _merged(question, found):
    """As `sort -m`. Lines before an input's first stamp go with that stamp."""
    if "-m" in question:  # It comes before --last, and is for all the inputs together.
        question, last = dict(question), question.get("--last")
        question.pop("--last", None)
        found = [(name, log, select(log, question)) for name, log, _ in found]
    else:
        last = question.get("--last")
    waiting, merged = [], []
    for name, log, units in found:
        first = next(line.time for line in timed_lines(log, question) if line.time)
        waiting.append([(unit[0].time or first, name, unit) for unit in units])
    while waiting := list(filter(None, waiting)):
        merged.append(min(waiting, key=lambda rows: rows[0][0]).pop(0))
    merged = merged[: question.get("-m")]
    return merged if last is None else merged[max(len(merged) - last, 0) :]


def _printed_merge(question, found):
    return _printed_lines(question, [(n, None, [unit]) for _, n, unit in _merged(question, found)])


def _merged_hits(question, found):
    rows = _merged(question, found)
    return [(name, time, n.number, n.offset, n.text.encode()) for time, name, (n,) in rows]


def _hours(_, found):
    times = [unit[0].time for *_, units in found for unit in units if unit[0].time]
    counts, hour = Counter(time.replace(minute=0) for time in times), timedelta(hours=1)
    rows = (max(counts) - min(counts)) // hour + 1 if counts else 0
    return [(start := min(counts) + number * hour, counts[start]) for number in range(rows)]


def _parse_json(output):
    rows = map(json.loads, output.splitlines())
    return [(row["file"], row["line_number"], row["offset"], row["line"]) for row in rows]


FORMS = {
    "lines": Form(("-Hnb",), _printed_lines, call=_call_hits, returned=_hits),
    "bare lines": Form(
        ("-h",),
        lambda _, found: "".join(f"{n.text}\n" for *_, units in found for n in lines_of(units)),
        clashes=("--records",),
        in_cat=True,
    ),
    "numbered lines": Form(
        ("-H", "-n"),
        lambda _, found: "".join(
            f"{name}:{n.number}:{n.text}\n" for name, _, units in found for n in lines_of(units)
        ),
        clashes=("--records",),
        in_cat=True,
    ),
    "json": Form(
        ("--json",),
        lambda _, found: [
            (name, n.number, n.offset, n.text) for name, _, units in found for n in lines_of(units)
        ],
        in_cat=True,
        parse=_parse_json,
    ),
    "context": Form(("-Hn", "-B2", "-A1"), _printed_context, clashes=("--records",)),
    "matches": Form(
        ("-ho",),
        lambda question, found: "".join(
            f"{each}\n" for *_, units in found for each in matches_in(question, units)
        ),
        clashes=("-v", "--records"),
    ),
    "count": Form(
        ("-Hc",), lambda _, found: "".join(f"{name}:{len(units)}\n" for name, _, units in found)
    ),
    "names": Form(("-l",), lambda _, found: "".join(f"{n}\n" for n, _, units in found if units)),
    "misses": Form(("-L",), lambda _, found: "".join(f"{n}\n" for n, _, got in found if not got)),
    "quiet": Form(("-q",), lambda *_: ""),
    "fields": Form(
        ("-H", "-n", "--fields=host,status"),
        lambda _, found: "".join(
            f"{name}:{line.number}:{_tabbed(*_values(line))}"
            for name, _, units in found
            for line in lines_of(units)
        ),
        clashes=("--records",),
        in_cat=True,
    ),
    "count by": Form(
        ("--count-by=host,status",),
        lambda *given: "".join(_tabbed(b"%d" % n, *values) for values, n in _counted(*given)),
        clashes=("--records",),
        call=lambda way, pattern, keywords: way.count_by("host,status", pattern, **keywords),
        method="count_by",
        returned=_counted,
        in_cat=True,
    ),
    "merge": Form(
        ("--merge", "-Hnb"),
        _printed_merge,
        call=lambda way, pattern, keywords: list(way.merge(pattern, **keywords)),
        method="merge",
        returned=_merged_hits,
        needs_times=True,
    ),
    "bare merge": Form(
        ("--merge", "-h"),
        lambda *given: "".join(f"{line.text}\n" for *_, (line,) in _merged(*given)),
        clashes=("--records",),
        needs_times=True,
        in_cat=True,
    ),
    "histogram": Form(
        ("--histogram=1h",),
        lambda *given: "".join(f"{start.isoformat()}\t{n}\n" for start, n in _hours(*given)),
        call=lambda way, pattern, keywords: way.histogram(pattern, step="1h", **keywords),
        method="histogram",
        returned=_hours,
        needs_times=True,
        in_cat=True,
    ),
    "top": Form(
        ("--top=0",),
        lambda *given: "".join(f"{count}\t{match.decode()}\n" for match, count in _top(*given)),
        clashes=("-v",),
        call=lambda way, pattern, keywords: way.top(pattern, 0, **keywords),
        method="top",
        returned=_top,
    ),
}
