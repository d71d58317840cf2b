import io

import pytest

import bwzip
from bwzip import cluster
from tests.texts import prose

TEXTS = {
    "empty": b"",
    "one line": b"x" * 3000,
    "newlines": b"\n" * 1000,
    "mixed": prose(2000) + "é".encode() * 900 + b"\r\nold\rmac\n\n" + b"y" * 700 + b"\nno end",
}


def local_lines(text, encoding="utf-8", **options):
    return io.TextIOWrapper(io.BytesIO(text), encoding, **options).readlines()


@pytest.mark.parametrize("partition_size", [1, 500])
@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_partitions_hold_whole_lines(client, tmp_path, text, partition_size):
    path, half = tmp_path / "a.bwz", len(text) // 2
    path.write_bytes(
        b"".join(bwzip.compress(p, block_size=201) for p in (text[:half], text[half:]))
    )
    assert cluster.read_text(path, partition_size=partition_size).compute() == local_lines(text)
    lines = cluster.read_text(path, partition_size=partition_size, encoding=None)
    assert lines.compute() == io.BytesIO(text).readlines()


def test_a_partition_is_a_run_of_blocks(client, tmp_path):
    (tmp_path / "a.bwz").write_bytes(bwzip.compress(b"\n" * 700 * 12, block_size=800))
    lines = cluster.read_text(tmp_path / "a.bwz", partition_size=3 * 700)
    assert lines.map_partitions(lambda part: [len(list(part))]).compute() == [3 * 700] * 4


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "gb18030"])
def test_other_encodings(client, tmp_path, encoding):
    text = ("\ufeff\u4e0a\u0a0a\r\n" * 100).encode(encoding)
    (tmp_path / "a.bwz").write_bytes(bwzip.compress(text, block_size=100))
    lines = cluster.read_text(tmp_path / "a.bwz", encoding=encoding, newline="", partition_size=1)
    assert lines.compute() == local_lines(text, encoding, newline="")


def test_globs_and_urls(client, web, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.bwz").write_bytes(bwzip.compress(f"local {name}".encode()))
        url = web.put(f"logs/{name}.bwz", bwzip.compress(f"web {name}\n".encode()))
    lines = cluster.read_text([tmp_path / "*.bwz", url.replace("b.bwz", "*.bwz")])
    assert lines.compute() == ["local a", "local b", "web a\n", "web b\n"]


def test_damage_is_an_error_that_names_the_file(client, tmp_path):
    path, packed = tmp_path / "a.bwz", bwzip.compress(prose(5000), block_size=1000)
    path.write_bytes(packed[:-50])
    with pytest.raises(bwzip.BWZError, match=r"a\.bwz: .*cut short"):
        cluster.read_text(path)
    path.write_bytes(packed[:200] + bytes([packed[200] ^ 1]) + packed[201:])
    with pytest.raises(bwzip.BWZError, match=r"a\.bwz: damaged block"):
        cluster.read_text(path).compute()
