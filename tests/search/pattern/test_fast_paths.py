"""The kernel's automaton and the folding of case, against the engines that they stand in for."""

import random

import pytest

from bwzip.kernels import NATIVE
from bwzip.search.pattern import query
from bwzip.search.pattern.folding import FoldedLiterals
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.regex import matcher
from bwzip.search.pattern.rules import EXTENDED, FIXED, PERL, Rules
from bwzip.text import spans

pytestmark = pytest.mark.skipif(not NATIVE, reason="they are part of the C kernels")

ATOMS = ["a", "b", "я", ".", "[^a]", r"\w", r"\W", "(a|ab)", "(b|)", "^", "$", r"\b", " "]
LETTERS = [*map(str.encode, "aabb я€\r\n"), b"\xff"]


def answers(compiled, text):
    selected = compiled.select(text)
    return selected, b"".join(compiled.matcher.spans(text, selected))


@pytest.mark.parametrize("syntax", [EXTENDED, PERL])
def test_the_automaton_agrees_with_re2(syntax, monkeypatch):
    rng = random.Random(0)
    monkeypatch.setattr(spans, "BATCH_SIZE", 3)
    repeats = ["", "", "*", "+", "?", "{1,2}"] + ["+?", "??"] * (syntax == PERL)
    for _ in range(400):
        atoms = rng.choices(ATOMS, k=rng.randint(1, 4))
        pattern = "".join(a + rng.choice(repeats) * (a not in r"^$\b(b|)") for a in atoms).encode()
        rules = Rules(syntax, word=rng.random() < 0.2, crlf=False)
        text = b"".join(rng.choices(LETTERS, k=60)) + b"\n"
        fast = answers(Query([pattern], rules), text)
        with monkeypatch.context() as patch:
            patch.setattr(matcher, "NATIVE", False)
            assert fast == answers(Query([pattern], rules), text), (pattern, text)


@pytest.mark.parametrize("pattern", [b"a[ab]{14}c", b"a*c|a"], ids=["states", "quadratic"])
def test_a_costly_pattern_falls_back(pattern):
    line = bytes(random.Random(0).choices(b"ab" if b"{" in pattern else b"a", k=9000))
    text = line + b"\na" + b"b" * 14 + b"c\n"
    compiled = Query([pattern], Rules(EXTENDED, crlf=False))
    found = list(spans.unpack(answers(compiled, text)[1]))
    assert compiled.matcher._given_up
    assert len(found) == (1 if b"{" in pattern else 9002)


@pytest.mark.parametrize("odd", ["", "ᲂᲃ"])
def test_folding_agrees_with_a_regular_expression(odd, monkeypatch):
    rng = random.Random(0)
    words = ["".join(rng.choices("остваk", k=9)) for _ in range(60)]
    text = "".join(f"{rng.choice(words).upper()[: rng.choice([8, 9])]} {odd}\n" for _ in range(99))
    patterns, rules = [word.encode() for word in words], Rules(FIXED, ignore_case=True)
    folded = Query(patterns, rules)
    monkeypatch.setattr(query, "NATIVE", False)
    assert isinstance(folded.matcher, FoldedLiterals)
    assert folded.select(text.encode())
    assert answers(folded, text.encode()) == answers(Query(patterns, rules), text.encode())
