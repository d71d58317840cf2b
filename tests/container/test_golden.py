"""Files that were written once and must open, whole, in every later version. Never remake them."""

import hashlib
import io
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames
from bwzip.container.reader import FrameReader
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
            arguments = (facts.text_size, facts.text_crc, reference.Workspace(), True)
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
