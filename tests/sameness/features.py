"""Each flag that selects lines: how to draw it, how to spell it, and what it means.

To join the test of sameness, a flag adds a `Feature` to `FEATURES`, here or from a module that
`test_sameness.py` imports. A new form of output adds a `Form` to `forms.FORMS`.
"""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta

from tests.sameness.logs import FORMS, HOSTS, MINUTES, START, WORDS


@dataclass
class Feature:
    """`draw(rng)` gives a value, which the other functions take first.

    `keywords` is None if Python lacks the flag. `holds(value, question, unit)` is a condition that
    -v inverts, and `admits` one that it does not; a unit is a record, or a list of one line.
    `shift(value, log)` is how far the flag moves that log's times. It suits only some `logs`.
    """

    draw: Callable
    words: Callable
    keywords: Callable | None = None
    holds: Callable | None = None
    admits: Callable | None = None
    shift: Callable | None = None
    logs: tuple = tuple(FORMS)
    needs_times: bool = False
    in_cat: bool = False


def pattern_of(question, pattern):
    """As a Python expression, under the flags that change how patterns are read."""
    source = re.escape(pattern) if "-F" in question else pattern
    if "-w" in question:
        source = rf"(?<![A-Za-z0-9_])(?:{source})(?![A-Za-z0-9_])"
    return re.compile(source, re.IGNORECASE if "-i" in question else 0)


def has(pattern, question, unit):
    return any(pattern_of(question, pattern).search(line.text) for line in unit)


def switch(flag, keyword=None):
    return Feature(lambda _: True, lambda _: [flag], keyword and (lambda _: {keyword: True}))


def moment(flag, first, stop, compare):
    return Feature(
        lambda rng: START + timedelta(minutes=rng.randrange(first, stop)),
        lambda when: [f"--{flag}={when:%Y-%m-%dT%H:%M}Z"],
        lambda when: {flag: when},
        admits=lambda when, _, unit: unit[0].time is not None and compare(unit[0].time, when),
        needs_times=True,
        in_cat=True,
    )


def condition(flag, keyword, is_wanted):
    return Feature(
        lambda rng: rng.choice(WORDS + HOSTS),
        lambda word: [flag, word],
        lambda word: {keyword: [word]},
        holds=lambda word, question, unit: has(word, question, unit) == is_wanted,
    )


def reading_of_times(keyword, values, shift, logs=tuple(FORMS)):
    return Feature(
        lambda rng: rng.choice(values),
        lambda value: [f"--{keyword.replace('_', '-')}={value}"],
        lambda value: {keyword: value},
        shift=shift,
        logs=logs,
        in_cat=True,
    )


def shift_by_zone(zone, log):
    return timedelta(minutes=-ZONES[zone] if log.form in ("local", "syslog") else 0)


def shift_by_year(year, log):
    """The logs cross no leap day, so a year has 365."""
    last = [line.stamp for line in log.lines if line.stamp][-1]
    return timedelta(days=365 * (year - last.year) if log.form == "syslog" else 0)


ZONES = {"+02:00": 120, "-00:30": -30, "Europe/Paris": 60}

TESTS = {
    "status>=500": lambda fields: fields.get("status", 0) >= 500,
    "status!=200": lambda fields: fields.get("status", 200) != 200,
    "status=404": lambda fields: fields.get("status") == 404,
    "host=web": lambda fields: fields.get("host") == "web",
    "host~^web": lambda fields: fields.get("host", "").startswith("web"),
    "host": lambda fields: "host" in fields,
}

FEATURES = {
    "-i": switch("-i", "ignore_case"),
    "-v": switch("-v", "invert"),
    "-F": switch("-F", "fixed"),
    "-w": switch("-w"),
    "-I": switch("-I"),
    "--and": condition("--and", "all_of", True),
    "--andnot": condition("--andnot", "none_of", False),
    "--since": moment("since", 0, MINUTES * 2 // 3, operator.ge),
    "--until": moment("until", MINUTES * 2 // 3, MINUTES + 60, operator.lt),
    "--records": Feature(
        lambda rng: rng.choice([None, ":00"]),  # Every stamp has those seconds.
        lambda start: [f"--records={start}" if start else "--records"],
        lambda start: {"start": start},
        needs_times=True,
    ),
    "--time-zone": reading_of_times("time_zone", list(ZONES), shift_by_zone),
    "--time-year": reading_of_times("time_year", [2021, 2022], shift_by_year),
    "--time-field": reading_of_times("time_field", ["time"], lambda *_: timedelta(), ("json",)),
    "--where": Feature(
        lambda rng: rng.choice(list(TESTS)),
        lambda test: ["--where", test],
        lambda test: {"where": [test]},
        holds=lambda test, _, unit: any(TESTS[test](line.fields) for line in unit),
        in_cat=True,
    ),
    "-m": Feature(lambda rng: rng.choice([1, 2, 5]), lambda count: [f"-m{count}"]),
    "--last": Feature(
        lambda rng: rng.choice([0, 1, 2, 4]),
        lambda count: [f"--last={count}"],
        lambda count: {"last": count},
        in_cat=True,
    ),
}

# With -F the last three are taken as they stand, and match nothing.
PATTERNS = ["ERROR", "ERROR", "db-2", "café", "absent", "", "", "r.t", "n[0-9]+", "ok|retry"]


def features_of(question):
    return [(FEATURES[flag], value) for flag, value in question.items() if flag in FEATURES]


def timed_lines(log, question):
    """The lines, with their times as the question reads them."""
    shifts = (each.shift(value, log) for each, value in features_of(question) if each.shift)
    shift = sum(shifts, timedelta())
    return [replace(line, time=line.time and line.time + shift) for line in log.lines]


def select(log, question):
    """The model: the selected units of a log, by brute force."""
    given, units = features_of(question), []
    for line in timed_lines(log, question):
        if not units or "--records" not in question or line.stamp:
            units.append([])
        units[-1].append(line)

    def is_selected(unit):
        holds = has(question["pattern"], question, unit) and all(
            feature.holds(value, question, unit) for feature, value in given if feature.holds
        )
        return holds != ("-v" in question) and all(
            feature.admits(value, question, unit) for feature, value in given if feature.admits
        )

    chosen = list(filter(is_selected, units))[: question.get("-m")]
    return chosen[max(len(chosen) - question.get("--last", len(chosen)), 0) :]


def spelled(question):
    """The command's words for the flags of a question."""
    return [word for feature, value in features_of(question) for word in feature.words(value)]


def keywords(question):
    """Python's arguments for them, or None if it cannot ask this question."""
    given = features_of(question)
    if not all(feature.keywords for feature, _ in given):
        return None
    return {key: each for feature, value in given for key, each in feature.keywords(value).items()}
