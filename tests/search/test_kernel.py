"""The line kernels in C against their Python twins, which are plain enough to be the oracle."""

import random

import pytest

from bwzip.kernels import plain_lines
from bwzip.text import spans
from bwzip.text.chunks import PLACE

native = pytest.importorskip("bwzip.kernels._lines")

LF = spans.LF
LETTERS = [b"a", b"a", b"b", b"A", b" ", "é".encode(), "→".encode(), b"\xa9", b"\r", b"\0", b'"']
LETTERS += ["\ufeff".encode(), "\x9b\u202e".encode()]


def both(name, *arguments):
    result = getattr(native, name)(*arguments)
    assert result == getattr(plain_lines, name)(*arguments), name
    return result


def rendered(kernel, page, form):
    parts = []
    kernel.render(parts.append, page, *form, lambda: parts.append(b"NUL!"))
    kernel.render_json(parts.append, page, b"{context", b"{selected")
    return b"".join(parts)


def some_places(rng, text):
    """They cut the text into stretches, with a line left out between each two."""
    starts = [0] + [at + 1 for at in range(len(text) - 1) if text[at] == LF and rng.random() < 0.2]
    places = [(at, text.count(LF, 0, at) + n, at + (n << 40)) for n, at in enumerate(starts)]
    return b"".join(PLACE.pack(*place) for place in places)


@pytest.mark.parametrize("seed", range(8))
def test_twins_agree(seed):
    rng = random.Random(seed)
    for _ in range(150):
        text = b"".join(rng.choices([*LETTERS, b"\n"], k=rng.choice([0, 9, 300]))) + b"\n"
        sizes = rng.choices([1, 2, 3, 9], k=rng.randint(0, 4))
        strings = [b"".join(rng.choices(LETTERS[: rng.choice([3, 8])], k=size)) for size in sizes]
        settings = (strings, rng.random() < 0.5, rng.choice([0, 0, 1, 2, 3, 4]), LF)
        fast, plain = native.Literals(*settings), plain_lines.Literals(*settings)
        selected = fast.select(text)
        matches = fast.spans(text, selected)
        assert (selected, matches) == (plain.select(text), plain.spans(text, selected))
        assert (fast.count(text), fast.ends(text, 7)) == (plain.count(text), plain.ends(text, 7))

        before, after = rng.choices([0, 1, 3], k=2)
        places = some_places(rng, text)
        shown = both("widen", text, selected, before, after, rng.randint(0, after), LF, places)
        both("first_lines", text, shown, rng.randint(0, 9), LF)
        both("place_lines", text, shown, places, LF)
        both("intersect", shown, native.Literals([b"a"], False, 0, LF).select(text))
        both("lines_of", text, matches, LF)
        both("content", text, rng.random() < 0.5, rng.random() < 0.5)
        assert fast.spans(text, selected, 9, 2) == plain.spans(text, selected, 9, 2)
        both("tally_spans", text, matches)
        both("tally_lines", text)
        both("count_lines", text, rng.choice([None, shown]), LF)
        both("skip_lines", text, text.find(LF) + 1, rng.randint(-3, 30), LF)
        gathered = both("gather", text, shown)
        assert both("scatter", fast.select(gathered), shown) == selected

        decorations = tuple(
            tuple(rng.choice([b"", b"<%d>" % n]) for n in range(8)) for _ in range(2)
        )
        page = (text, shown, selected, [matches[:32], matches[32:]], places, LF)
        form = (*decorations, b"--\n", *(rng.random() < 0.4 for _ in range(3)))
        assert rendered(native, page, form) == rendered(plain_lines, page, form)


def test_more_states_than_have_rows():
    rng = random.Random(0)
    text = bytes(rng.choices(b"ab", k=30_000))
    strings = [text[at : at + 40] + rng.choice([b"a", b"b"]) for at in range(0, 20_000, 23)]
    right = sorted({text.find(string) + 41 for string in strings if string in text})
    assert (
        memoryview(native.Literals(strings, False, 0, LF).ends(text, 0)).cast("q").tolist() == right
    )


@pytest.mark.parametrize("pairs", [[(0, 9)], [(2, 1)], [(-1, 1)], [(0, 2), (1, 3)]])
def test_bad_spans_are_refused(pairs):
    with pytest.raises(ValueError):
        native.gather(b"abc\n", spans.pack(pairs))


def test_a_tally_of_more_values_than_its_cache_holds():
    values = random.Random(1).choices(range(3000), k=20_000)
    counts = both("tally_lines", b"".join(b"%d\n" % value for value in values))
    assert (len(counts), counts[b"7"]) == (len(set(values)), values.count(7))
