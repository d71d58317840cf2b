"""A stream that was torn at any byte hides none of the streams after it."""

import io
import random

import pytest

import bwzip
from bwzip.container import frames
from bwzip.container.blocks import BlockCoder
from bwzip.container.layout import read_layout
from bwzip.container.tears import FramePicker, ResumingReader
from bwzip.errors import BWZError, MemoryLimitError, TrailingDataError, TruncatedError
from bwzip.files.local import BufferSource

TEAR = b"<tear>"
TORN = bwzip.compress(b"a line of the torn stream\n" * 3, block_size=32)
BEFORE, AFTER = bwzip.compress(b"before\n"), bwzip.compress(b"after\n")


class Trickle(io.BytesIO):
    def read(self, size):
        return super().read(min(size, 7))


def text_of(block):
    return TEAR if block.facts.kind == frames.TORN else BlockCoder().decode(block)


def by_layout(data):
    layout = read_layout(source := BufferSource(data), resume=True)
    for entry in layout.blocks:
        yield TEAR if entry.facts.kind == frames.TORN else text_of(entry.read(source))
    if layout.damage:
        raise layout.damage


def by_pipe(data):
    return map(text_of, ResumingReader(io.BytesIO(data)))


def by_trickle(data):
    return map(text_of, ResumingReader(Trickle(data), has_arrived=lambda: False))


WAYS = pytest.mark.parametrize("read", [by_layout, by_pipe, by_trickle])


def whole_blocks(size):
    entries = read_layout(source := BufferSource(TORN)).blocks
    assert len(entries) == 3
    return [text_of(e.read(source)) for e in entries if e.body_offset + e.facts.body_size <= size]


@WAYS
@pytest.mark.parametrize("first", [[], [b"before\n"]])
@pytest.mark.parametrize("later", [1, 5])
def test_a_tear_at_every_byte(read, first, later):
    for size in range(1, len(TORN)):
        data = BEFORE * len(first) + TORN[:size] + AFTER * later
        completed = size + (TORN[size] == AFTER[0])
        assert list(read(data)) == [*first, *whole_blocks(completed), TEAR, *[b"after\n"] * later]


@WAYS
def test_many_tears(read):
    for seed in range(200):
        rng, data, right = random.Random(seed), b"", []
        for _ in range(4):
            size = rng.randrange(1, len(TORN))
            data += TORN[:size] + AFTER
            right += [*whole_blocks(size + (TORN[size] == AFTER[0])), TEAR, b"after\n"]
        assert list(read(data)) == right, seed


@WAYS
def test_a_record_that_the_next_header_completes(read):
    streams = (bwzip.compress(b"%d\n" % number) for number in range(9999))
    stream = next(stream for stream in streams if stream[-1] == AFTER[0])
    assert list(read(stream[:-1] + AFTER)) == [bwzip.decompress(stream), TEAR, b"after\n"]


@WAYS
@pytest.mark.parametrize("filler", [b"text\n", bytes(200_000)], ids=["text", "zeros"])
def test_other_bytes_between_streams(read, filler):
    assert list(read(BEFORE + filler + AFTER)) == [b"before\n", TEAR, b"after\n"]


@WAYS
def test_damage_to_a_finished_stream_is_no_tear(read):
    flips = [TORN[:at] + bytes([TORN[at] ^ 1]) + TORN[at + 1 :] for at in range(len(TORN))]
    gaps = [TORN[:at] + TORN[at + 20 :] for at in range(len(TORN) - 20 - frames.CRC_SIZE)]
    for damaged in flips + gaps:
        texts = []
        with pytest.raises(BWZError):
            # The junk makes a reader of the layout look at every record.
            texts.extend(read(BEFORE + damaged + AFTER + b"junk"))
        assert TEAR not in texts and b"after\n" not in texts


@WAYS
def test_what_no_stream_follows_still_raises(read):
    for size in range(1, len(TORN)):
        with pytest.raises(TruncatedError):
            list(read(BEFORE + TORN[:size]))
    for junk in b"junk", b"junk" * 9:
        with pytest.raises(TrailingDataError):
            list(read(BEFORE + junk))
    with pytest.raises(BWZError, match="not a bwzip file"):
        list(read(b"some other file" + AFTER))


@WAYS
def test_a_newer_stream_is_not_passed_over(read):
    newer = frames._seal(frames._HEADER.pack(frames.MAGIC, 2, 0, 9))
    with pytest.raises(BWZError, match="newer version"):
        list(read(BEFORE + newer + AFTER))


def test_a_block_that_is_too_large_is_not_passed_over():
    with pytest.raises(MemoryLimitError):
        list(ResumingReader(io.BytesIO(bwzip.compress(bytes(1 << 20)) + AFTER), memory=1 << 20))


def test_a_stream_within_a_body_that_never_ends_is_found_at_once():
    picker = FramePicker()
    picker.add(bwzip.compress(random.Random(0).randbytes(9000))[:500] + AFTER)
    texts = []
    while picker.has_frame(is_stalled=True):
        texts.append(text_of(picker.take()))
    assert texts == [TEAR, b"after\n"]


def test_offsets_are_certain_only_before_the_tear():
    source = BufferSource(BEFORE + TORN[:30] + AFTER)
    for layout in read_layout(source), read_layout(source, resume=True).before_tear():
        assert (layout.text_size, bool(layout.loss)) == (len(b"before\n"), True)
