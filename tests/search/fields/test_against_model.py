"""Seeded questions of seeded files. BWZIP_FIELD_CASES says how many."""

import os
import random
from pathlib import Path

import pytest

from tests.search.fields import model
from tests.search.fields.cases import random_file, random_question
from tests.search.helpers import STRATEGIES, pack, pack_at_random

CASES = int(os.environ.get("BWZIP_FIELD_CASES", "300"))
PARTS = 4


def stored(rng, data):
    """Plain, in tiny blocks of any kind, or in blocks of whole lines, in either order."""
    way = rng.random()
    if way < 0.15:
        return data
    if way < 0.4:
        return pack_at_random(rng, data)
    return pack(data, rng.choice([2000, 1 << 16]), order=rng.choice(["lines"] * 3 + ["text"]))


@pytest.mark.parametrize("part", range(PARTS))
def test_output_and_status_are_the_models(cli, part):
    for seed in range(part, CASES, PARTS):
        rng = random.Random(seed)
        files = [random_file(rng) for _ in range(rng.choice([1, 1, 1, 2]))]
        names = [f"file{number}" for number in range(len(files))]
        for name, (text, _) in zip(names, files, strict=True):
            Path(name).write_bytes(stored(rng, text.encode()))
        for _ in range(2):
            question = random_question(rng)
            words = ["--strategy", rng.choice([*STRATEGIES, "index", "index"]), *question.words()]
            status, output, errors = cli("grep", *words, *names)
            assert (status, output) == model.answer(files, question), (seed, words, errors)
