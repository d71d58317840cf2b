import bz2
import os
import random
import re
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames
from bwzip.container.blocks import BlockCoder
from bwzip.container.layout import read_layout
from bwzip.files.local import BufferSource
from tests.cli.support import TEXT, log_text

CASES = int(os.environ.get("BWZIP_TEST_CASES", "150"))

PACKED = bwzip.compress(TEXT, block_size=1000)


def blocks_of(packed):
    """Each block's entry, its span in the file, and its text: None for a gap."""
    source = BufferSource(packed)
    layout = read_layout(source)
    assert layout.damage is None
    return [
        (
            entry,
            range(entry.body_offset - frames.ENVELOPE_SIZE, entry.body_offset + facts.body_size),
            None if facts.kind == frames.GAP else BlockCoder().decode(entry.read(source)),
        )
        for entry in layout.blocks
        for facts in [entry.facts]
    ]


BLOCKS = blocks_of(PACKED)


def placed(blocks):
    return [(entry.text_offset, entry.first_line, text) for entry, _, text in blocks if text]


def wiped(data, span):
    return data[: span.start] + b"\xa5" * len(span) + data[span.stop :]


@pytest.fixture
def recover(cli):
    def call(damaged):
        Path("bad").write_bytes(damaged)
        result = cli("recover", "-f", "bad", "-o", "saved")
        assert Path("bad").read_bytes() == damaged
        assert cli("test", "saved").status == 0
        return result, Path("saved").read_bytes()

    return call


@pytest.mark.parametrize("number", range(10))
@pytest.mark.parametrize("harm", ["bit", "wiped", "dropped", "wiped, no header or directory"])
def test_one_damaged_block_among_ten(recover, number, harm):
    assert len(BLOCKS) == 10
    entry, span, text = BLOCKS[number]
    damaged = wiped(PACKED, span)
    if harm == "bit":
        damaged = bytearray(PACKED)
        damaged[span.stop - 9] ^= 4
    elif harm == "dropped":
        damaged = PACKED[: span.start + 70] + PACKED[span.stop :]
    elif harm != "wiped":
        damaged = damaged[frames.HEADER_SIZE : BLOCKS[-1][1].stop]
    result, saved = recover(damaged)
    assert result.status == 2
    assert placed(blocks_of(saved)) == placed(BLOCKS[:number] + BLOCKS[number + 1 :])
    start, first = entry.text_offset, entry.first_line + 1
    if number == 9 and "directory" in harm:
        assert f"may be lost at byte {start}, line {first}\n" in result.err
    else:
        # With no record of how the block ended, the next line may have lost its start.
        last = first + len(text.splitlines()) - ("directory" not in harm)
        assert f"lost bytes {start}:{start + len(text)}, lines {first}:{last}\n" in result.err


def test_damage_outside_the_bodies_loses_nothing(recover):
    end = len(PACKED) - frames.END_SIZE
    spans = [range(frames.HEADER_SIZE), range(end - 50, end), range(end, len(PACKED)), range(0)]
    spans += [span[: frames.ENVELOPE_SIZE] for _, span, _ in BLOCKS]
    for span in spans:
        result, saved = recover(wiped(PACKED, span))
        assert result.status == 0 and bwzip.decompress(saved) == TEXT, span


def test_swapped_blocks_go_back_in_order(recover):
    one, two = BLOCKS[3][1], BLOCKS[4][1]
    parts = [(0, one.start), (two.start, two.stop), (one.start, one.stop), (two.stop, None)]
    assert recover(b"".join(PACKED[start:stop] for start, stop in parts))[1] == PACKED


def test_a_cut_file_gives_a_clean_start_of_its_text(recover):
    for cut in range(frames.HEADER_SIZE, BLOCKS[-1][1].stop, 97):
        result, saved = recover(PACKED[:cut])
        whole = b"".join(text for _, span, text in BLOCKS if span.stop <= cut)
        assert result.status == 2 and bwzip.decompress(saved) == whole


def test_a_lost_stream_is_reported_and_no_line_is_spliced(recover, cli):
    streams = [bwzip.compress(text) for text in (b"access ", b"denied\naccess ", b"granted\n")]
    for kept in (0, frames.HEADER_SIZE):
        lost = range(len(streams[0]) + kept, len(streams[0] + streams[1]) + kept)
        result, _ = recover(wiped(b"".join(streams), lost))
        assert result.status == 2 and "may be lost at byte 7, line 1" in result.err
        restored = cli("-dc", "saved")
        assert restored.out == b"access \ngranted\n" and "filler" in restored.err


def test_random_damage_to_several_streams(recover, cli):
    chance = random.Random(7)
    packed = b"".join(bwzip.compress(log_text(90, seed), block_size=600) for seed in range(3))
    blocks = blocks_of(packed)
    texts = [text for _, _, text in blocks]
    for _ in range(CASES):
        start = chance.randrange(len(packed))
        harmed = range(start, min(start + chance.choice([1, 30, 400, 2500]), len(packed)))
        filler = chance.choice([b"", chance.randbytes(len(harmed)), chance.randbytes(777)])
        result, saved = recover(packed[: harmed.start] + filler + packed[harmed.stop :])
        found = [text for _, _, text in blocks_of(saved) if text]
        assert found == [text for text in texts if text in found]
        assert {text for _, span, text in blocks if not set(span) & set(harmed)} <= set(found)
        # Whole streams can be cut out so neatly that the rest is sound.
        assert found == texts or result.status == 2 or cli("test", "bad").status == 0


def test_a_stored_bwz_is_not_taken_for_the_outer_one(recover):
    inner = bwzip.compress(random.Random(3).randbytes(9000), block_size=3000)
    outer = bwzip.compress(inner + bytes(range(256)), block_size=8000)
    result, saved = recover(wiped(outer, range(100)))
    assert placed(blocks_of(saved)) == placed(blocks_of(outer)[1:]) and result.status == 2


def test_an_absurd_offset_is_not_believed(recover):
    entry, span, text = BLOCKS[0]
    envelope = frames.Envelope(1 << 60, 1 << 62, 0, entry.facts).pack()
    result, saved = recover(envelope + PACKED[entry.body_offset : span.stop])
    assert result.status == 2 and bwzip.decompress(saved) == text


def test_recovering_twice_changes_nothing(recover):
    first, saved = recover(wiped(PACKED, BLOCKS[2][1]))
    assert recover(saved) == (first, saved)


@pytest.mark.parametrize("harmed", ["header", "catalogue"])
def test_an_archive_stays_one(recover, cli, harmed):
    Path("member").write_bytes(TEXT)
    assert cli("archive", "add", "a.tar.bwz", "member").status == 0
    packed = Path("a.tar.bwz").read_bytes()
    at = 0 if harmed == "header" else read_layout(BufferSource(packed)).skippable[0].body_offset
    result, saved = recover(wiped(packed, range(at, at + 4)))
    assert result.status == 0 and read_layout(BufferSource(saved)).headers[0].archive
    assert cli("archive", "list", "saved").out == b"member\n"


@pytest.mark.parametrize("data", [b"", TEXT, bz2.compress(TEXT)[:200]])
def test_nothing_to_save(cli, data):
    assert cli("recover", "-", "-o", "saved", stdin=data).status == 2
    assert os.listdir() == []


def test_bz2(recover, cli):
    text = log_text(19_000)
    packed = bz2.compress(text, 1)
    result, saved = recover(packed + bz2.compress(b""))
    assert result.status == 0 and bwzip.decompress(saved) == text
    assert "saved 4 blocks" in result.err

    bits = format(int.from_bytes(packed), f"0{8 * len(packed)}b")
    marks = [match.start() // 8 for match in re.finditer(f"{0x314159265359:048b}", bits)]
    for place in (marks[1] + 2, marks[1] + 2000):  # in the block's mark, and in its codes
        result, _ = recover(wiped(packed, range(place, place + 2)))
        assert result.status == 2 and "saved 3 blocks" in result.err
        offset = int(re.search(r"lost at byte (\d+)", result.err)[1])
        restored = cli("-dc", "saved").out
        assert restored[: offset + 1] == text[:offset] + b"\n"
        assert text.endswith(restored[offset + 1 :])
