import bz2
import gzip
import io
import lzma
import random

import pytest

from bwzip.errors import BWZError, MemoryLimitError, TrailingDataError, TruncatedError
from bwzip.files import foreign

PACKERS = {"bz2": bz2.compress, "gz": gzip.compress, "xz": lzma.compress}
each_kind = pytest.mark.parametrize("kind", PACKERS)


def decode(blob, step=1 << 20, **options):
    file = io.BytesIO(blob)
    head = file.read(foreign.HEAD_SIZE)
    kind = foreign.detect(head)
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
    assert foreign.detect(head) is None
