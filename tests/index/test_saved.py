"""Saved indexes: the golden files, damage, and damage that the checksum does not show."""

import itertools
import pickle
import struct
import zlib
from pathlib import Path

import pytest

from bwzip.errors import BWZError
from bwzip.index import KINDS, DynamicFMIndex, FMIndex, saved
from tests.index.oracle import occurrences, random_text, seeded, short_strings

GOLDEN = Path(__file__).parent.parent / "golden" / "index"
GOLDEN_TEXT = b"".join(b"%d squared is %d\n" % (n, n * n) for n in range(40)) + bytes(range(256))


@pytest.mark.parametrize("kind", KINDS)
def test_golden_static(kind):
    index = FMIndex.load(GOLDEN / f"{kind}.bwzi")
    assert (index.kind, index.sample_rate, index.extract()) == (kind, 32, GOLDEN_TEXT)
    assert index.locate(b"is 1").tolist() == occurrences(GOLDEN_TEXT, b"is 1")


def test_golden_unsampled():
    index = FMIndex.load(GOLDEN / "unsampled.bwzi")
    assert (index.sample_rate, index.count(b"squared"), index.extract()) == (None, 40, GOLDEN_TEXT)


def test_golden_dynamic():
    index = DynamicFMIndex.load(GOLDEN / "dynamic.bwzi")
    assert {key: index.extract(key) for key in index} == {0: GOLDEN_TEXT, 2: b"", 3: b"banana"}
    index.remove(0)
    assert (index.add(b"nab"), index.locate(b"na")) == (5, [(3, 2), (3, 4), (5, 0)])


def test_layout_is_as_documented(tmp_path):
    FMIndex(b"banana", sample_rate=4).save(tmp_path / "index")
    data = (tmp_path / "index").read_bytes()
    fields = (b"\x89BWZI\r\n\x1a", 1, 1, 4, 1, 1, 0, 6, 4, 5, 0)
    assert struct.unpack_from("<8sHHIQQ QQ III", data) == fields
    assert zlib.decompress(data[60:-4]) == b"annbaa"
    assert data == with_checksum(data[:-4])


@pytest.mark.parametrize("kind", KINDS)
def test_round_trip(kind, tmp_path):
    for rng in seeded(8):
        text, rate = random_text(rng, rng.choice((0, 1, 64, 40_000))), rng.choice((1, 32, 65536))
        FMIndex(text, kind, sample_rate=rate).save(tmp_path / "index")
        index = pickle.loads(pickle.dumps(FMIndex.load(str(tmp_path / "index"))))
        assert (index.kind, index.sample_rate, index.extract()) == (kind, rate, text)


def with_checksum(body):
    return body + zlib.crc32(body).to_bytes(4, "little")


def small_files():
    yield FMIndex, saved.encode(FMIndex(b"mississippi", sample_rate=4)._contents())
    collection = DynamicFMIndex([b"banana", b"", b"ana"], sample_rate=2)
    yield DynamicFMIndex, saved.encode(collection._contents())


def flips(data):
    for at, bit in itertools.product(range(len(data)), range(8)):
        yield data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]


def test_every_flip_and_cut_is_refused(tmp_path):
    path = tmp_path / "index"
    for cls, data in small_files():
        for damaged in (*flips(data), *(data[:size] for size in range(len(data))), data + b"\0"):
            path.unlink(missing_ok=True)  # some file systems sync a file that is overwritten
            path.write_bytes(damaged)
            with pytest.raises(BWZError, match=r"index: (not a saved|the saved index is damaged)"):
                cls.load(path)


def test_flips_under_a_right_checksum_are_refused_or_harmless(tmp_path):
    path = tmp_path / "index"
    for cls, data in small_files():
        for body in flips(data[:-4]):
            path.unlink(missing_ok=True)
            path.write_bytes(with_checksum(body))
            try:
                index = cls.load(path)
            except BWZError:
                continue
            texts = [index.extract()] if cls is FMIndex else list(map(index.extract, index))
            assert texts in ([b"mississippi"], [b"banana", b"", b"ana"])


def test_whatever_is_accepted_is_an_index_of_its_texts():
    accepted = 0
    for column, rows in itertools.product(
        [column for column in short_strings(b"ab", 3) if len(column) == 3],
        itertools.product(range(5), repeat=4),
    ):
        contents = saved.Contents(
            saved.DYNAMIC, 2, 2, {0: 2, 1: 1}, struct.pack("4I", *rows), column
        )
        index = DynamicFMIndex()
        try:
            index.__setstate__(saved.encode(contents))
        except BWZError:
            continue
        accepted += 1
        places = [(key, at) for key in index for at in occurrences(index.extract(key), b"a")]
        assert index.locate(b"a") == places
    assert accepted == 2**3 * 2  # any letters, and either order of the two ends


def test_wrong_class_and_newer_files(tmp_path):
    with pytest.raises(BWZError, match="holds a DynamicFMIndex"):
        FMIndex.load(GOLDEN / "dynamic.bwzi")
    with pytest.raises(BWZError, match="not hold a DynamicFMIndex"):
        DynamicFMIndex.load(GOLDEN / "table.bwzi")
    for field in (8, 10):  # the version and the kind
        body = bytearray((GOLDEN / "table.bwzi").read_bytes()[:-4])
        body[field] = 9
        (tmp_path / "index").write_bytes(with_checksum(body))
        with pytest.raises(BWZError, match="newer version"):
            FMIndex.load(tmp_path / "index")
