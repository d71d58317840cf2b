"""One question has one answer: by every way in, for every kind of input, it is the model's.

The questions go through every pair of flags in turn, and add others at random. Each is asked of
every kind of input. BWZIP_SAMENESS_QUESTIONS sets their number.
"""

import os
import random
from collections import Counter
from functools import partial
from itertools import combinations
from types import SimpleNamespace

import pytest

import bwzip
import bwzip.cluster
from tests.sameness.features import FEATURES, PATTERNS, keywords, select, spelled
from tests.sameness.forms import FORMS
from tests.sameness.inputs import KINDS
from tests.sameness.logs import FORMS as LOG_FORMS
from tests.sameness.logs import make_log
from tests.search.helpers import STRATEGIES

QUESTIONS = int(os.environ.get("BWZIP_SAMENESS_QUESTIONS", "100"))
BATCH = 50
CLUSTER_SHARE = 0.15

PAIRS = list(combinations([*FEATURES, None], 2))
random.Random(0).shuffle(PAIRS)


def draw_question(seed, rng):
    """The flags with their values, and a form of output that they allow."""
    flags = {*PAIRS[seed % len(PAIRS)], *(flag for flag in FEATURES if rng.random() < 0.05)}
    if any(FEATURES[flag].shift for flag in flags - {None}) and "--until" not in flags:
        flags.add("--since")  # To say how times are read is refused where none is used.
    question = {flag: FEATURES[flag].draw(rng) for flag in FEATURES if flag in flags}
    question["pattern"] = rng.choice(PATTERNS)
    if question["pattern"] == "" and question.keys() & {"-v", "-w"}:
        question["pattern"] = "ERROR"  # GNU grep has rules of its own for those.
    forms = [form for form in FORMS.values() if not flags & set(form.clashes)]
    return question, rng.choices(forms, [3 if form.call else 1 for form in forms])[0]


class Case:
    def __init__(self, seed, places):
        self.rng = rng = random.Random(seed)
        self.places = places
        self.question, self.form = draw_question(seed, rng)
        features = [FEATURES[flag] for flag in self.question if flag in FEATURES]
        suited = [form for form in LOG_FORMS if all(form in each.logs for each in features)]
        self.logs = [make_log(rng, suited) for _ in range(rng.choice([1, 2, 3]))]
        self.seed = seed

    def check(self, kind):
        rng, question = self.rng, self.question
        uses_times = any(FEATURES[flag].needs_times for flag in question if flag in FEATURES)
        if kind == "pipe" and (uses_times or self.form.needs_times):
            if "--time-year" not in question and any(log.form == "syslog" for log in self.logs):
                return  # A pipe has no time of its own to take the year from.
        stored = KINDS[kind](rng, [log.data for log in self.logs], self.places)
        found = [
            (name, log, select(log, question))
            for name, log in zip(stored.names, self.logs, strict=True)
        ]
        in_cat = self.form.in_cat and all(FEATURES[f].in_cat for f in question if f in FEATURES)
        self.by_command(kind, stored.words, found)
        is_read_once = stored.words[-1].startswith("/dev/fd")
        if in_cat and (spelled(question) or self.form.words != ("-h",)) and not is_read_once:
            self.by_cat(kind, stored.words, stored.names)
        on_cluster = (stored.bwz or stored.archive) and rng.random() < CLUSTER_SHARE
        if on_cluster:
            scheduler = f"--scheduler={self.places.client.scheduler.address}"
            self.by_command("--scheduler", [scheduler, *stored.words], found)
        for name, one in zip(stored.bwz[:1], found, strict=False):
            strategy = rng.choice(STRATEGIES)
            with bwzip.Searcher(name, strategy=strategy) as searcher:
                self.by_python(f"Searcher of {kind}", searcher, [one])
            if kind == "bwz":
                with open(name, "rb") as file, bwzip.Searcher(file, threads=1) as searcher:
                    self.by_python("Searcher of an open file", searcher, [one])
            if on_cluster:
                self.by_python("cluster", _on_cluster(name, self.places.client), [one])
        if not is_read_once and "--members" not in stored.words:
            paths = [word for word in stored.words if word != "-r"]
            self.by_python("merge", SimpleNamespace(merge=partial(bwzip.merge, paths)), found)
        if stored.archive:
            self.by_python("Archive", bwzip.Archive(stored.archive), found)

    def by_command(self, way, inputs, found):
        question, form, rng = self.question, self.form, self.rng
        tuning = [f"--strategy={rng.choice(STRATEGIES)}", f"--threads={rng.choice([1, 2])}"]
        syntax = [] if "-F" in question else ["-P"]
        words = [*tuning, *syntax, *form.words, *spelled(question), "-e", question["pattern"]]
        status, out, err = self.places.cli("grep", *words, *inputs)
        wanted = (int(not any(units for *_, units in found)), form.printed(question, found), "")
        self.compare(way, (status, form.parse(out.decode()), err), wanted, words)

    def by_cat(self, way, inputs, names):
        question, form = self.question | {"pattern": ""}, self.form
        words = [word for word in form.words if word != "-h"] + spelled(question)
        found = [(n, log, select(log, question)) for n, log in zip(names, self.logs, strict=True)]
        status, out, err = self.places.cli("cat", *words, *inputs)
        text = out.decode()
        text += "\n" * (text[-1:] not in "\n")  # Cat gives the very last line no end that it lacks.
        wanted = (0, form.printed(question, found), "")
        self.compare(f"cat of {way}", (status, form.parse(text), err), wanted, words)

    def by_python(self, way, searcher, found):
        question, form = self.question, self.form
        if not form.call or (arguments := keywords(question)) is None:
            return
        method = "records" if "start" in arguments else form.method
        if hasattr(searcher, method) and (method != "records" or form.method == "grep"):
            got = form.call(searcher, question["pattern"], arguments)
            self.compare(way, got, form.returned(question, found), arguments)

    def compare(self, way, got, wanted, arguments):
        self.places.tried[way] += 1
        assert got == wanted, f"seed {self.seed}, by {way}, with {arguments}"


def _on_cluster(name, client):
    """The cluster's functions, as the methods of a Searcher."""
    calls = {key: getattr(bwzip.cluster, key) for key in bwzip.cluster.__all__}
    return SimpleNamespace(**{k: partial(call, name, client=client) for k, call in calls.items()})


@pytest.mark.parametrize("first", range(0, QUESTIONS, BATCH))
def test_every_way_gives_the_models_answer(first, cli, pipe, web, client):
    places = SimpleNamespace(cli=cli, pipe=pipe, web=web, client=client, tried=Counter())
    for seed in range(first, first + BATCH):
        case = Case(seed, places)
        for kind in KINDS:
            case.check(kind)
    assert places.tried.keys() >= {*KINDS, "--scheduler"}
    assert sum(places.tried.values()) > len(KINDS) * BATCH
