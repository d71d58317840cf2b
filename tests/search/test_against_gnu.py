"""Seeded cases against GNU grep. BWZIP_GREP_CASES=20000 runs the long version."""

import os
import random
from pathlib import Path

import pytest

from tests.search.cases import make_case
from tests.search.helpers import STRATEGIES, gnu_grep, needs_gnu_grep, pack_at_random

pytestmark = needs_gnu_grep

CASES = int(os.environ.get("BWZIP_GREP_CASES", "400"))
BATCH = 100

# Under -w GNU grep 3.8 marks a word or not by what matched earlier on its line: `grep -Ewo 'a *'`
# finds the `a` of `a b`, but not that of `a - a b`. For these seeds only the lines are compared.
GNU_MARKS_WRONGLY = {6149, 7049, 7679, 13528, 16060, 17371, 17867}

# A back-reference behind an ambiguous repeat, on which bwzip takes exponential time.
TOO_SLOW = {8627}


@pytest.mark.parametrize("first", range(0, CASES, BATCH))
def test_same_output_and_status(cli, use_locale, monkeypatch, first):
    Path("plain").mkdir()
    wrong = []
    for seed in sorted(set(range(first, first + BATCH)) - TOO_SLOW):
        rng = random.Random(seed)
        case = make_case(rng)
        if seed in GNU_MARKS_WRONGLY:
            case.words[:] = [word for word in case.words if word not in ("-o", "--color=always")]
        use_locale(case.locale)
        monkeypatch.setenv("GREP_COLORS", case.colours)
        names = [f"file{number}" for number in range(len(case.texts))]
        for name, text in zip(names, case.texts, strict=True):
            Path("plain", name).write_bytes(text)
            Path(name).write_bytes(pack_at_random(rng, text))
        expected = gnu_grep(*case.words, *names, cwd="plain")
        for strategy in STRATEGIES:
            threads = f"--threads={rng.choice([1, 1, 2])}"
            result = cli("grep", "--strategy", strategy, threads, *case.words, *names)
            if result[:2] != expected:
                wrong.append((seed, strategy, case, expected, result))
                break
    assert not wrong
