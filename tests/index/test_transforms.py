"""The suffix array and both forms of the transform against plain sorting."""

import pytest

from bwzip.errors import BWZError
from bwzip.index import bwt, inverse_bwt, raw, suffix_array
from tests.index.oracle import random_text, seeded, short_strings
from tests.texts import fibonacci_word


def texts():
    yield from short_strings(b"\0a", 8)
    yield from short_strings(b"\0a\xff", 4)
    yield fibonacci_word(1000)
    for rng in seeded(30):
        yield random_text(rng, rng.randrange(700)) * rng.choice((1, 1, 2, 3))


def test_with_a_virtual_end():
    for text in texts():
        offsets = sorted(range(len(text) + 1), key=lambda offset: text[offset:])
        expected = bytes(text[offset - 1] for offset in offsets if offset), offsets.index(0)
        assert suffix_array(text).tolist() == offsets[1:]
        assert bwt(text) == bwt(text, direct=True) == expected
        assert inverse_bwt(*expected) == text


def test_long_texts():
    for rng in seeded(4):
        text = random_text(rng, 150_000)
        assert bwt(text, direct=True) == bwt(text)
        assert inverse_bwt(*bwt(text)) == text
        assert raw.RawTransform(raw.encode(text)).decode() == text


def test_inverse_accepts_only_transforms():
    sound = {bwt(text) for text in short_strings(b"ab", 6)}
    for column in short_strings(b"ab", 6):
        for row in range(len(column) + 1):
            if (column, row) not in sound:
                with pytest.raises(ValueError, match="not the transform"):
                    inverse_bwt(column, row)
    for row in (-1, 3):
        with pytest.raises(IndexError):
            inverse_bwt(b"ab", row)


def sorted_rotations(text):
    return sorted(text[offset:] + text[:offset] for offset in range(len(text)))


def test_raw():
    for text in filter(None, texts()):
        rotations = sorted_rotations(text)
        expected = rotations.index(text).to_bytes(4, "little") + bytes(r[-1] for r in rotations)
        assert raw.encode(text) == expected
        assert raw.RawTransform(expected).decode() == text


def test_raw_decodes_any_row_of_a_transform_and_nothing_else():
    tables = {
        bytes(rotation[-1] for rotation in rotations): rotations
        for rotations in map(sorted_rotations, short_strings(b"ab", 8))
    }
    for column in short_strings(b"ab", 8):
        for row in range(len(column)):
            transform = raw.RawTransform(row.to_bytes(4, "little") + column)
            if column in tables:
                assert transform.decode() == tables[column][row]
            else:
                with pytest.raises(BWZError):
                    transform.decode()


def test_raw_search():
    queries = [b"a", b"b", b"ab", b"ba", b"aa", b"abab", b"a\n", b"c"]
    for text in short_strings(b"ab\n", 6):
        transform = raw.RawTransform(raw.encode(text))
        for query in queries:
            lines = [line for line in text.split(b"\n") if query in line]
            assert list(transform.lines_with(query)) == lines
