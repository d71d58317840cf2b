import bz2
import gzip
import io
import itertools
import lzma
import random
import sys

import lz4.frame
import pytest

from bwzip.errors import (
    BWZError,
    MemoryLimitError,
    TrailingDataError,
    TruncatedError,
    UnreadableError,
)
from bwzip.files import bz2blocks, foreign, formats

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

PACKERS = {"bz2": bz2.compress, "gz": gzip.compress, "xz": lzma.compress}
each_kind = pytest.mark.parametrize("kind", PACKERS)


def decode(blob, step=1 << 20, **options):
    file = io.BytesIO(blob)
    head = file.read(formats.HEAD_SIZE)
    kind = formats.identify(head)
    return foreign.decode(lambda size: file.read(min(size, step)), kind, head, **options)


@each_kind
@pytest.mark.parametrize("step", [1, 7, 1 << 20])
def test_every_stream_is_read(kind, step):
    parts = [b"one\n", b"", random.Random(1).randbytes(3000), bytes(3 << 20)]
    pieces = list(decode(b"".join(map(PACKERS[kind], parts)), step))
    assert b"".join(pieces) == b"".join(parts)
    assert max(map(len, pieces)) <= 1 << 20


@each_kind
def test_a_cut_anywhere_in_a_later_stream_is_an_error(kind):
    stream = PACKERS[kind](b"some text\n" * 9)
    for cut in range(1, len(stream)):
        with pytest.raises(TruncatedError):
            list(decode(stream + stream[:cut]))


@each_kind
def test_a_damaged_later_stream_is_never_taken_for_junk(kind):
    text = b"some text\n" * 9
    stream = PACKERS[kind](text)
    for place in range(len(stream)):
        damaged = bytearray(stream)
        damaged[place] ^= 0x10
        try:
            # Some bytes, such as gzip's time stamp, are under no checksum and change nothing.
            assert b"".join(decode(stream + damaged)) == text * 2
        except BWZError as error:
            assert not isinstance(error, TrailingDataError), place


@each_kind
def test_junk_is_reported_after_all_the_text(kind):
    pieces = decode(PACKERS[kind](b"text") + b"-- signature --")
    assert next(pieces) == b"text"
    with pytest.raises(TrailingDataError):
        next(pieces)


def test_padding():
    assert b"".join(decode(gzip.compress(b"a") + bytes(99), 5)) == b"a"
    assert b"".join(decode((lzma.compress(b"a") + bytes(8)) * 2, 5)) == b"aa"


@pytest.mark.parametrize("kind", ["bz2", "xz"])
def test_the_memory_limit(kind):
    assert list(decode(PACKERS[kind](b"a"), memory=16 << 20)) == [b"a"]
    with pytest.raises(MemoryLimitError):
        list(decode(PACKERS[kind](b"a"), memory=1 << 20))


@pytest.mark.parametrize("head", [b"", b"B", b"BZh", b"BZh9 is a word", b"\x1f\x8b", b"plain"])
def test_plain_text_is_not_detected(head):
    assert formats.identify(head) == formats.PLAIN


def bz2_outcome(blob, threads):
    text = b""
    try:
        for portion in decode(blob, threads=threads):
            text += portion
    except OSError as error:
        return text, str(error)
    return text, None


def test_a_false_block_mark_changes_nothing():
    """A block lists the bytes that it uses, in rows of 16 bits, so a text can spell the mark."""
    mark = int.from_bytes(formats.BZ2_BLOCK)
    used = bytes(32 + bit for bit in range(48) if mark >> 47 - bit & 1)
    text = used * 15_000
    blob = bz2.compress(text, 1)
    assert len(bz2blocks.find_marks(blob)) == 2 * -(-len(text) // 99_981) + 1
    assert bz2_outcome(blob, 1) == bz2_outcome(blob, 3) == (text, None)


def test_damaged_bz2_gives_one_result_on_any_threads():
    rng = random.Random(0)
    text = bytes(rng.choices(b"abc\n", k=350_000))
    blob = bz2.compress(text, 1)
    for at in rng.sample(range(20, len(blob)), 6):
        for damaged in blob[:at], blob[:at] + bytes([blob[at] ^ 4]) + blob[at + 1 :]:
            prefix, error = bz2_outcome(damaged, 1)
            assert (
                error
                and text.startswith(prefix)
                and len(prefix) > len(text) * at / len(blob) - 110_000
            )
            assert bz2_outcome(damaged, 3) == (prefix, error)


def test_lzma_is_told_by_its_content_whatever_its_properties():
    for lc, pb, size in itertools.product(range(5), range(5), (4096, 6144, 1 << 16)):
        for lp in range(5 - lc):
            options = {"id": lzma.FILTER_LZMA1, "lc": lc, "lp": lp, "pb": pb, "dict_size": size}
            blob = lzma.compress(b"text", lzma.FORMAT_ALONE, filters=[options])
            assert b"".join(decode(blob * 2)) == b"texttext"
    with pytest.raises(UnreadableError, match="over 4"):
        list(decode(b"\x08" + blob[1:]))


@pytest.mark.parametrize(
    ("head", "kind"),
    [
        *(
            (b"\x1f\x9d" + bytes([flag | width]), "Z")
            for flag in (0, 128)
            for width in range(9, 17)
        ),
        (b"\x1f\x9d\x91", "plain"),
        (b"LZIP\0\x0c", "lz"),
        (b"LZIP\1\x0c", "lz"),
        (b"LZIP is a format", "plain"),
        (b"BZ3v1\0\0\0\1", "bz3"),
        (b"BZ3v1 is a magic", "plain"),
        (b"PK00PK\3\4", "zip"),
        (bytes(14), "plain"),
    ],
)
def test_other_heads(head, kind):
    assert formats.identify(head) == kind


@pytest.mark.parametrize("pack", [zstd.compress, lz4.frame.compress])
@pytest.mark.parametrize("step", [1, 1 << 20])
def test_skippable_frames_may_come_first(pack, step):
    skipped = b"\x5a\x2a\x4d\x18\x09\0\0\0" + b"some note"
    assert b"".join(decode(skipped * 2 + pack(b"a") + skipped + pack(b"b"), step)) == b"ab"
    for cut in range(1, len(skipped)):
        with pytest.raises(TruncatedError):
            list(decode(pack(b"a") + skipped[:cut], step))


def test_an_empty_legacy_lz4():
    assert list(decode(formats.LZ4_LEGACY)) == []
    assert b"".join(decode(formats.LZ4_LEGACY + lz4.frame.compress(b"a"))) == b"a"


def test_a_dictionary_is_named():
    samples = [b"request %d served in %d ms\n" % (n, n * 7) * 5 for n in range(300)]
    trained = zstd.train_dict(samples, 2000)
    with pytest.raises(BWZError, match=f"needs dictionary {trained.dict_id}"):
        list(decode(zstd.compress(samples[5], zstd_dict=trained), step=1))
    unmarked = {zstd.CompressionParameter.dict_id_flag: 0}
    with pytest.raises(BWZError, match="or needs a dictionary"):
        list(decode(zstd.compress(samples[5], options=unmarked, zstd_dict=trained)))


def test_a_zstd_window_may_just_fit():
    size, options = 1_500_000, {zstd.CompressionParameter.window_log: 21}
    whole = zstd.compress(bytes(size), options=options)
    packer = zstd.ZstdCompressor(options=options)
    piped = packer.compress(bytes(size)) + packer.flush()
    for blob, window in (whole, size), (piped, 1 << 21):
        assert sum(map(len, decode(blob, memory=window))) == size
        with pytest.raises(MemoryLimitError):
            list(decode(blob, memory=window - 1))
