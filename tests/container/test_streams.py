"""Writing streams, and reading them forwards and by their directories."""

import array
import bz2
import io
import random

import pytest

import bwzip
from bwzip.container import cuts, frames
from bwzip.container.blocks import gap_block, skippable_block
from bwzip.container.cuts import stride_size, window_size
from bwzip.container.layout import read_layout
from bwzip.container.reader import FrameReader
from bwzip.container.settings import BLOCK_SIZES, MIB, Settings
from bwzip.container.writer import StreamWriter
from bwzip.errors import MemoryLimitError, TrailingDataError, TruncatedError
from bwzip.files.local import BufferSource
from bwzip.kernels import codec
from bwzip.machine import choose_threads
from tests.texts import awkward_texts, prose


def layout_of(blob):
    return read_layout(BufferSource(blob))


def resealed(record):
    return record[:-4] + codec.crc32c(record[:-4]).to_bytes(4, "little")


class Trickle:
    """A pipe that gives a few bytes at a time."""

    def __init__(self, data):
        self._file, self._rng = io.BytesIO(data), random.Random(0)

    def read(self, size):
        return self._file.read(min(size, self._rng.randint(1, 50)))


def test_every_length_up_to_300():
    for text in (prose(300), bytes(300), random.Random(0).randbytes(300)):
        for size in range(301):
            assert bwzip.decompress(bwzip.compress(text[:size], 1)) == text[:size]


@pytest.mark.parametrize("block_size", [1, 2, 7, 8, 100, 4096])
def test_lengths_around_a_block(block_size):
    for text in (prose(3 * block_size + 2), b"x" * (3 * block_size + 2)):
        for edge in (stride_size(block_size), block_size, 2 * stride_size(block_size)):
            for size in (edge - 1, edge, edge + 1):
                blob = bwzip.compress(text[:size], block_size=block_size)
                assert bwzip.decompress(blob) == text[:size]


@pytest.mark.parametrize("index", [True, False])
def test_awkward_texts(index):
    text = b"".join(awkward_texts(20_000).values())
    blob = bwzip.compress(text, block_size=10_000, index=index)
    assert bwzip.decompress(blob) == text
    kinds = {entry.facts.kind for entry in layout_of(blob).blocks}
    assert kinds == {frames.STORED, frames.INDEXED if index else frames.UNINDEXED}


def test_cuts_follow_the_documented_rule():
    text = prose(9000) + b"y" * 3000 + prose(5000)
    stride, window = stride_size(800), window_size(800)
    expected = [0] + [
        text.rfind(b"\n", end - window, end) + 1 or end for end in range(stride, len(text), stride)
    ]
    blocks = layout_of(bwzip.compress(text, block_size=800)).blocks
    assert [entry.text_offset for entry in blocks] == expected
    assert [entry.first_line for entry in blocks] == [text.count(b"\n", 0, at) for at in expected]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_output_depends_on_the_text_alone(threads):
    text, rng = prose(60_000), random.Random(threads)
    written, copied = io.BytesIO(), io.BytesIO()
    with StreamWriter(written.write, Settings(block_size=4000), threads) as writer:
        cuts = sorted(rng.choices(range(len(text)), k=40))
        for start, stop in zip([0, *cuts], [*cuts, len(text)], strict=True):
            writer.write(text[start:stop])
    with StreamWriter(copied.write, Settings(block_size=4000), threads) as writer:
        writer.copy_from(Trickle(text))
    assert (
        written.getvalue() == copied.getvalue() == bwzip.compress(text, block_size=4000, threads=1)
    )


def test_text_is_smaller_than_bzip2_makes_it():
    text = prose(2 * MIB)
    assert len(bwzip.compress(text)) < len(bz2.compress(text))


def test_any_buffer_is_text():
    numbers = array.array("I", range(500))
    assert bwzip.decompress(bytearray(bwzip.compress(numbers))) == numbers.tobytes()
    assert bwzip.decompress(memoryview(bwzip.compress(memoryview(b"abcdef")[::2]))) == b"ace"
    with pytest.raises(TypeError):
        bwzip.compress("text")


@pytest.mark.parametrize(
    "arguments",
    [
        {"compresslevel": 0},
        {"compresslevel": 10},
        {"block_size": 0},
        {"block_size": 1 << 29},
        {"threads": -1},
    ],
)
def test_bad_settings_are_refused(arguments):
    with pytest.raises(ValueError):
        bwzip.compress(b"text", **arguments)


def test_joined_streams_read_as_one():
    parts = [prose(3000), b"", b"no newline", prose(500, 1)]
    blob = b"".join(bwzip.compress(part, block_size=1000) for part in parts)
    text = b"".join(parts)
    assert b"".join(text for _, text in FrameReader(Trickle(blob)).texts(2)) == text
    layout = layout_of(blob)
    assert (len(layout.headers), layout.damage) == (4, None)
    assert (layout.text_size, layout.newlines) == (len(text), text.count(b"\n"))


def test_gaps_and_skippable_frames():
    output = io.BytesIO()
    with StreamWriter(output.write, Settings(), 1) as writer:
        writer.write(b"one\n")
        writer.add_block(skippable_block(0xF0, b"from the future"))
        writer.add_block(gap_block(5, 2))
        writer.write(b"two\n")
    with pytest.warns(RuntimeWarning, match="5 lost bytes"):
        assert bwzip.decompress(output.getvalue()) == b"one\n\0\0\0\n\ntwo\n"
    source = BufferSource(output.getvalue())
    assert [entry.read(source).body for entry in read_layout(source).skippable] == [
        b"from the future"
    ]


def test_a_stored_bwz_shows_no_sync_word():
    inner = bwzip.compress(random.Random(0).randbytes(2000), block_size=500)
    outer = bwzip.compress(inner)
    assert layout_of(outer).blocks[0].facts.kind == frames.STORED
    assert outer.count(frames.SYNC) == 1 < inner.count(frames.SYNC)


def test_a_failed_writer_leaves_no_end_marker():
    output = io.BytesIO()
    with pytest.raises(KeyError), StreamWriter(output.write, Settings(block_size=100), 1) as writer:
        writer.write(prose(1000))
        raise KeyError
    with pytest.raises(TruncatedError):
        bwzip.decompress(output.getvalue())


def test_trailing_bytes_warn():
    blob = bwzip.compress(b"text\n") + b"a signature, say"
    with pytest.warns(RuntimeWarning, match="trailing"):
        assert bwzip.decompress(blob) == b"text\n"
    assert isinstance(layout_of(blob).damage, TrailingDataError)


@pytest.mark.parametrize(
    "spoil", [lambda s: s[:2], lambda s: b"\x88" + s[1:], lambda s: bytes(40) + s[40:]]
)
def test_a_spoilt_later_stream_is_damage(spoil):
    blob = bwzip.compress(b"first\n") + spoil(bwzip.compress(b"second\n"))
    with pytest.raises(bwzip.BWZError):
        bwzip.decompress(blob)
    layout = layout_of(blob)
    assert layout.text_size == 6
    assert layout.damage and not isinstance(layout.damage, TrailingDataError)


@pytest.mark.parametrize(
    "data", [b"x", b"plain text, long enough for a header", bz2.compress(b"x")]
)
def test_foreign_data(data):
    with pytest.raises(bwzip.BWZError, match="not a bwzip file"):
        bwzip.decompress(data)


@pytest.mark.parametrize(("at", "value"), [(4, 2), (5, 2), (42, 4), (43, 99), (45, 1)])
def test_newer_version_flag_kind_and_coder(at, value):
    blob = bytearray(bwzip.compress(prose(2000)))
    blob[at] = value
    blob[:14], blob[14:74] = resealed(blob[:14]), resealed(blob[14:74])
    with pytest.raises(bwzip.BWZError, match="newer version"):
        bwzip.decompress(blob)


def test_memory_limit_comes_before_the_body_is_read():
    reader = FrameReader(io.BytesIO(bwzip.compress(bytes(MIB))), memory=MIB)
    with pytest.raises(MemoryLimitError):
        list(reader)
    assert reader.bytes_read == frames.HEADER_SIZE + frames.ENVELOPE_SIZE


def test_short_memory_means_fewer_threads():
    block_size = BLOCK_SIZES[6]
    assert [choose_threads(64, block_size, memory * MIB) for memory in (1, 300, 1024)] == [1, 2, 8]


def test_reused_buffers_never_show_in_a_later_block():
    """Blocks of this size have their memory reused, and each here differs from all the others."""
    block_size = 2 << 20
    text = b"".join(b"line of part %d\n" % part * 90_000 for part in range(14))
    output = io.BytesIO()
    with StreamWriter(output.write, Settings(block_size=block_size), 2) as writer:
        writer.write(text)
    assert writer.totals.frames > 8
    assert bwzip.decompress(output.getvalue()) == text


def test_one_thread_fills_the_same_buffer_again(monkeypatch):
    taken, allocate = [], cuts._allocate
    monkeypatch.setattr(cuts, "_allocate", lambda size: taken.append(size) or allocate(size))
    text = b"a line\n" * MIB
    blob = bwzip.compress(text, block_size=2 * MIB, threads=1)
    assert (len(layout_of(blob).blocks), len(taken)) == (4, 1)
    assert bwzip.decompress(blob) == text
