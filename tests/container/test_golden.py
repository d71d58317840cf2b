"""Files that were written once and must open, whole, in every later version. Never remake them."""

import hashlib
import io
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames
from bwzip.container.layout import read_layout
from bwzip.container.reader import FrameReader
from bwzip.container.time_notes import find_notes, has_old_notes
from bwzip.files.local import FileObjectSource
from bwzip.reference import codec as reference
from tests.texts import occurrences

GOLDEN = Path(__file__).parents[1] / "golden" / "streams"

# The start of the SHA-256 of each text.
DIGESTS = {
    "good-empty": "e3b0c44298fc1c149afbf4c8996fb924",
    "good-stored": "27e72cf2620d5522185dca86d1786d45",
    "good-indexed": "fc8dbfe92b82021ea497fbbde3d92a48",
    "good-many-buckets": "c5d09cf44cbdea4c19abfce91cbd0e47",
    "good-unindexed": "2169b53db42b8a852d6b05abebb577d7",
    "good-blocks-cut-mid-line": "b5e91ea82610e75e5e90ad270e145aa4",
    "good-gap": "580bc39b9965cdd7819df5e8c95dc83c",
    "good-skippable": "a3e7e17f72671786d4804d52a7b2c14c",
    "good-two-streams": "af2062787afa863c1bee987af37a8d3d",
    "good-line-order": "5863d40b9a978e451b8fe0c2d7868049",
    "good-strong-text-order": "980467b7e2a0b63cdbf9d1a2ca09447b",
    "good-strong-line-order": "c18eb7f0e873b6bde50b1c0efde6437c",
    "good-note-of-times": "7b23d3626041725fd028b36deb70fa47",
    "good-note-of-times-2": "7b23d3626041725fd028b36deb70fa47",
}


def blocks_of(name):
    return FrameReader(io.BytesIO((GOLDEN / f"{name}.bwz").read_bytes()))


def text_of(name):
    return b"".join(text for _, text in blocks_of(name).texts(1, audit=True))


@pytest.mark.parametrize("name", DIGESTS)
def test_decodes(name):
    assert hashlib.sha256(text_of(name)).hexdigest().startswith(DIGESTS[name])


@pytest.mark.parametrize("name", DIGESTS)
def test_the_reference_agrees(name):
    for block, (facts, text) in zip(blocks_of(name), blocks_of(name).texts(1), strict=True):
        if facts.coder != frames.NO_CODER:
            arguments = (
                facts.text_size,
                facts.text_crc,
                reference.Workspace(),
                True,
                1,
                facts.coder,
            )
            assert reference.decode(block.body, *arguments) == text


@pytest.mark.parametrize("name", sorted(DIGESTS.keys() - {"good-empty", "good-gap"}))
def test_searches(name):
    text = text_of(name)
    with bwzip.Searcher(GOLDEN / f"{name}.bwz") as searcher:
        for start in range(0, len(text), len(text) // 7):
            pattern = text[start : start + 9]
            assert searcher.locate(pattern) == occurrences(text, pattern)


def test_every_kind_of_frame_is_frozen():
    kinds = {
        min(block.facts.kind, frames.SKIPPABLE) for name in DIGESTS for block in blocks_of(name)
    }
    assert kinds == {frames.STORED, frames.UNINDEXED, frames.INDEXED, frames.GAP, frames.SKIPPABLE}


def test_every_coder_is_frozen():
    assert {block.facts.coder for name in DIGESTS for block in blocks_of(name)} == set(range(5))


def notes_of(name):
    with open(GOLDEN / f"{name}.bwz", "rb") as file:
        source = FileObjectSource(file, 0)
        layout = read_layout(source)
        bodies = list(layout.skippable_bodies(source, frames.TIMES))
    return find_notes(bodies, [entry.facts for entry in layout.blocks]), has_old_notes(bodies)


def test_the_note_of_times_is_read():
    notes, is_old = notes_of("good-note-of-times-2")
    hours = [bound // 3_600_000_000 % 24 for note in notes for bound in note.rows[0][2:]]
    assert (hours, is_old) == ([0, 1, 1, 2, 2, 2], False)


def test_the_first_version_of_that_note_is_passed_over():
    assert notes_of("good-note-of-times") == ([None] * 3, True)


@pytest.mark.parametrize(
    ("page", "number", "text", "coder"),
    [
        ("format.md", 0, b"mississippi", 1),
        ("format.md", 1, b"ab\nb\nab\nba\n", 2),
        ("format-strong.md", 0, b"mississippi", 3),
    ],
)
def test_the_examples_of_the_manual(page, number, text, coder):
    manual = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    table = manual.split("| piece | bytes | checksum |")[1 + number].split("\n\n")[0]
    body = bytes.fromhex(" ".join(table.split("`")[1::2]))
    crc = reference.crc32c(text)
    assert reference.decode(body, len(text), crc, reference.Workspace(), True, 1, coder) == text


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("bad-cut-after-block", "cut short"),
        ("bad-bucket", "checksum"),
        ("unsupported-version", "newer version"),
        ("unsupported-coder", "newer version"),
    ],
)
def test_refuses(name, cause):
    with pytest.raises(bwzip.BWZError, match=cause):
        text_of(name)
