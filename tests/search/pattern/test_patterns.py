import pickle
import random
import re

import pytest

from bwzip.search.pattern import needles
from bwzip.search.pattern.query import Query
from bwzip.search.pattern.regex.linear import spell_out
from bwzip.search.pattern.rules import BASIC, EXTENDED, FIXED, PERL, PatternError, Rules
from bwzip.text import spans
from tests.search.helpers import save


def compiled(pattern, syntax=EXTENDED, **rules):
    return Query([needles.encode(pattern)], Rules(syntax, **rules))


def matches(query, line):
    text = needles.encode(line) + b"\n"
    found = query.matcher.spans(text, query.select(text))
    return [text[start:stop].decode() for start, stop in spans.unpack(b"".join(found))]


@pytest.mark.parametrize(
    ("pattern", "clauses"),
    [
        ("error .* disk", [{"error "}, {" disk"}]),
        ("colou?r", [{"color", "colour"}]),
        ("(get|set)_name[0-9]+", [{"get_name", "set_name"}]),
        ("xab+cd", [{"xab"}, {"bcd"}]),
        ("one.*1|two", [{"one", "two"}]),
        ("a[bc]{2}", [{"abb", "abc", "acb", "acc"}]),
        ("word|[0-9]", []),
        ("(abc)*", []),
    ],
)
def test_needles(pattern, clauses):
    found = [
        {string.decode() for needle in clause for string in needles.spellings(needle)}
        for clause in compiled(pattern).clauses
    ]
    assert found == clauses


@pytest.mark.parametrize(
    ("syntax", "pattern", "line", "found"),
    [
        (EXTENDED, "a|ab", "ab", ["ab"]),
        (PERL, "a|ab", "ab", ["a"]),
        (BASIC, r"\(a\)\1\|\(a\)\2b", "aab", ["aab"]),
        (PERL, r"user=\K\w+", "user=ann user=bo", ["ann", "bo"]),
        (PERL, r"(?<q>['\"]).*?\k<q>", "say 'a\"b' 'c'", ["'a\"b'", "'c'"]),
        (PERL, r"(?x) a \ b # comment", "a b", ["a b"]),
        (PERL, r"\D\S\W", "éé→", ["éé→"]),
        (PERL, "(?<=a)b*?", "abb", []),
        (PERL, r"\p{Han}+", "a日本b", ["日本"]),
        (EXTENDED, r"\<.", "да, é_x", ["д", "é"]),
        (EXTENDED, "a{1500}", "a" * 3100, ["a" * 1500] * 2),
        (EXTENDED, "(a{40}b){40,}", ("a" * 40 + "b") * 41, [("a" * 40 + "b") * 41]),
        (EXTENDED, "{}", "x{}", ["{}"]),
    ],
)
def test_matches(syntax, pattern, line, found):
    assert matches(compiled(pattern, syntax), line) == found


@pytest.mark.parametrize("syntax", [FIXED, EXTENDED, PERL])
@pytest.mark.parametrize("words", ["ёжик ЁЖИК", "οδος ΟΔΟΣ οδοσ", "ärger ÄRGER", "ǆ ǅ Ǆ"])
def test_case_beyond_ascii(syntax, words):
    for word in words.split():
        assert matches(compiled(word, syntax, ignore_case=True), words) == words.split()
        assert matches(compiled(word * 5, syntax, ignore_case=True), word.upper() * 5)


@pytest.mark.parametrize("rules", [{}, {"word": True}, {"ignore_case": True}])
@pytest.mark.parametrize("pattern", ["(a*)*b", r"\<(a|aa)+b\>", "(a*)*[bé]"])
def test_nested_repeats_finish(pattern, rules):
    # A backtracking engine would not, in the lifetime of the test.
    for end in (" ab", " ab ж"):
        assert matches(compiled(pattern, **rules), "a" * 3000 + end) == ["ab"]


def test_an_empty_match_can_be_a_word():
    query = compiled("x?", word=True)
    assert [bool(query.select(line)) for line in (b"a, b\n", "é, b\n".encode(), b"a b\n")] == [
        1,
        1,
        0,
    ]


@pytest.mark.parametrize(
    ("syntax", "pattern"),
    [
        *[
            (BASIC, text)
            for text in ("\\", "[a", r"\(a", r"a\)", r"a\{1", r"\1", "[[:x:]]", "[b-a]")
        ],
        *[(EXTENDED, text) for text in ("(a", "a{2,1}", "[:space:]", "a{32768}", "(a{999}){9999}")],
        *[
            (PERL, text)
            for text in ("*", "a)", r"\p{Nope}", "(?<=a+)b", "(?R)", r"\y", r"\x{d800}")
        ],
        (EXTENDED, "(" * 5000 + ")" * 5000),
        (EXTENDED, "a" + "*" * 5000),
        (PERL, "(?:" * 5000),
    ],
    ids=lambda value: value[:12],
)
def test_bad_patterns_are_refused(cli, syntax, pattern):
    with pytest.raises(PatternError):
        compiled(pattern, syntax)
    flag = {BASIC: "-G", EXTENDED: "-E", PERL: "-P"}[syntax]
    status, out, err = cli("grep", flag, pattern, "no such file")
    assert (status, out, err.count("\n")) == (2, b"", 1)
    assert err.startswith("bwzip: pattern: ")


@pytest.mark.parametrize("inside", ["a.", r"(a)\100", r"\<é"])
def test_the_deepest_pattern_works(inside):
    pattern = "(x|y*" * 98 + inside.replace(r"\100", r"\g{-1}") + ")" * 98
    assert matches(compiled(pattern, PERL if "100" in inside else EXTENDED), "aa é")


@pytest.mark.parametrize("flags", ["-F", "-Fw", "-ix"])
def test_a_long_list_of_patterns(cli, tmp_path, flags):
    words = [f"id{number * 7919:x}" for number in range(20_000)]
    (tmp_path / "list").write_text("\n".join(words))
    save("a.bwz", f"{words[-1]}\nidz\n{words[777]}\n".encode())
    assert (
        cli("grep", flags, "-nf", "list", "a.bwz").out.decode()
        == f"1:{words[-1]}\n3:{words[777]}\n"
    )


def test_sets_are_spelled_out_as_utf8():
    rng = random.Random(0)
    edges = [0x7F, 0x80, 0x7FF, 0x800, 0xFFF, 0xD7FF, 0xE000, 0xFFFF, 0x10000, 0x3FFFF, 0x10FFFF]
    for _ in range(200):
        low, high = rng.choice([(0, 0xD7FF), (0xE000, 0x10FFFF)])
        first, last = sorted(rng.randint(low, rng.choice([low + 0x2000, high])) for _ in range(2))
        expression = re.compile(spell_out([(first, last + 1)]).encode())
        near = [edge + step for edge in (first, last) for step in (-64, -1, 0, 1, 64)]
        for code in [*edges, *near, rng.randint(first, last)]:
            if low <= code <= high:
                assert bool(expression.fullmatch(chr(code).encode())) == (first <= code <= last)


def test_a_query_pickles():
    assert matches(pickle.loads(pickle.dumps(compiled("A+", ignore_case=True))), "baa") == ["aa"]
