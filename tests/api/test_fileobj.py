"""`bwzip.open` and `BWZFile`, with the bz2 module as the oracle."""

import bz2
import csv
import io
import random
import subprocess
import sys
import tarfile

import pytest

import bwzip
from bwzip.container.blocks import BlockCoder
from tests.cli.support import ENVIRONMENT, TEXT

PACKED = bwzip.compress(TEXT[:5000], block_size=500) + bwzip.compress(TEXT[5000:], block_size=700)


class Pipe:
    """The least that a file can be, and it gives or takes only a few bytes at a time."""

    def __init__(self, data=b""):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 50))

    def write(self, data):
        return self.file.write(data[:50])


@pytest.mark.parametrize("seed", range(20))
def test_any_sequence_of_reads_and_seeks(seed, monkeypatch):
    monkeypatch.setattr("bwzip.api.fileobj._BUFFER_SIZE", 64)
    chance = random.Random(seed)
    underlying = io.BytesIO(b"prefix" + PACKED)
    underlying.seek(6)
    ours = bwzip.BWZFile(underlying, threads=1 + seed % 3)
    theirs = bz2.BZ2File(io.BytesIO(bz2.compress(TEXT)))
    for _ in range(60):
        method, *arguments = chance.choice(
            [
                ("read", chance.choice([0, 1, 90, 3000, -1])),
                ("readline", chance.choice([-1, 5])),
                ("readlines", 200),
                ("seek", chance.randrange(-50, len(TEXT) + 50)),
                ("seek", chance.randrange(-900, 900), io.SEEK_CUR),
                ("seek", chance.randrange(-900, 50), io.SEEK_END),
            ]
        )
        assert getattr(ours, method)(*arguments) == getattr(theirs, method)(*arguments)
        assert ours.tell() == theirs.tell()
        if chance.random() < 0.3:
            assert ours.peek()[:1] == theirs.peek()[:1]
    ours.close()
    assert not underlying.closed


def test_a_seek_decodes_one_block(monkeypatch):
    decode, decoded = BlockCoder.decode, []
    monkeypatch.setattr(BlockCoder, "decode", lambda *a: decoded.append(1) or decode(*a))
    with bwzip.open(io.BytesIO(PACKED)) as file:
        assert file.seek(0, io.SEEK_END) == len(TEXT)
        file.seek(6000)
        assert not decoded
        assert file.read(1) == TEXT[6000:6001] and len(decoded) == 1


def test_modes(tmp_path):
    path = tmp_path / "a.bwz"
    with bwzip.open(path, "xb", 1, block_size=999, index=False, threads=2) as file:
        assert file.write(memoryview(TEXT[:800]).cast("I")) == file.tell() == 800
        file.flush()
        file.writelines([TEXT[800:]])
        assert (file.name, file.mode, file.seekable()) == (str(path), "wb", False)
        with pytest.raises(io.UnsupportedOperation):
            file.read()
    assert path.read_bytes() == bwzip.compress(TEXT, block_size=999, index=False)
    with pytest.raises(FileExistsError):
        bwzip.open(path, "x")
    with bwzip.open(bytes(path), "at", encoding="utf-16-le", newline="\r\n") as file:
        file.write("é\n")
    with bwzip.open(str(path)) as file:
        with pytest.raises(io.UnsupportedOperation):
            file.write(b"")
        assert b"".join(file) == TEXT + "é\r\n".encode("utf-16-le")
    file.close()
    for method in (file.read, file.tell, file.fileno, file.readable, file.__next__):
        with pytest.raises(ValueError):
            method()


@pytest.mark.parametrize(
    "arguments",
    [
        {"mode": "w+"},
        {"mode": "wbt"},
        {"mode": "w", "compresslevel": 0},
        {"mode": "w", "threads": -1},
        {"mode": "w", "encoding": "utf-8"},
        {"mode": "wt", "encoding": "nonsense"},
    ],
)
def test_a_bad_argument_does_not_empty_the_file(tmp_path, arguments):
    (tmp_path / "a").write_bytes(PACKED)
    with pytest.raises((ValueError, LookupError)):
        bwzip.open(tmp_path / "a", **arguments)
    assert (tmp_path / "a").read_bytes() == PACKED


def test_pipes():
    pipe = Pipe()
    with bwzip.open(pipe, "w") as file:
        file.write(TEXT)
    with bwzip.open(Pipe(pipe.file.getvalue())) as file:
        assert not file.seekable() and file.read() == TEXT
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


@pytest.mark.parametrize("data", [b"", b"plain", PACKED[:-1], PACKED[:900] + b"?" + PACKED[901:]])
def test_damage_never_looks_like_the_end(data):
    with bwzip.open(io.BytesIO(data)) as file:
        with pytest.raises(bwzip.BWZError):
            file.read()
        with pytest.raises(bwzip.BWZError):
            file.read()


def test_a_seek_gets_past_a_damaged_block():
    with bwzip.open(io.BytesIO(PACKED[:99] + b"\xff\x00" + PACKED[101:])) as file:
        with pytest.raises(bwzip.BWZError):
            file.read()
        file.seek(1000)
        assert file.read() == TEXT[1000:]


def test_a_seek_in_a_cut_file():
    with bwzip.open(io.BytesIO(PACKED[:-600])) as file:
        with pytest.raises(bwzip.BWZError):
            file.seek(0, io.SEEK_END)
        file.seek(100)
        assert file.read(10) == TEXT[100:110]
        with pytest.raises(bwzip.BWZError):
            file.read()


def test_trailing_bytes_give_a_warning():
    with pytest.warns(RuntimeWarning, match="trailing"):
        assert bwzip.open(io.BytesIO(PACKED + b"-- a signature --")).read() == TEXT


def test_a_failed_write_leaves_no_whole_looking_file():
    class FailsOnce(io.BytesIO):
        def write(self, data):
            if self.tell() > 500 and not hasattr(self, "failed"):
                self.failed = True
                raise OSError("disk full")
            return super().write(data)

    output = FailsOnce()
    with bwzip.open(output, "w", block_size=500) as file:
        with pytest.raises(OSError):
            file.write(TEXT)
        with pytest.raises(OSError):
            file.write(TEXT)
    with pytest.raises(bwzip.BWZError):
        bwzip.decompress(output.getvalue())


def test_files_left_open_at_exit(tmp_path):
    (tmp_path / "in").write_bytes(bwzip.compress(TEXT * 50, block_size=20_000))
    script = (
        "import bwzip\n"
        "reader = bwzip.open('in', threads=2); text = reader.read(200_000)\n"
        "writer = bwzip.open('out', 'wt', block_size=20_000, threads=2)\n"
        "writer.write(text.decode()); writer.write('end')"
    )
    command = [sys.executable, "-c", script]
    subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, timeout=60, check=True)
    assert bwzip.decompress((tmp_path / "out").read_bytes()) == (TEXT * 50)[:200_000] + b"end"


def test_tarfile(tmp_path):
    with bwzip.open(tmp_path / "t", "w", block_size=4096) as file:
        with tarfile.open(fileobj=file, mode="w") as tar:
            for size in (9, 7000, 300):
                member = tarfile.TarInfo(str(size))
                member.size = size
                tar.addfile(member, io.BytesIO(TEXT))
    with bwzip.open(tmp_path / "t") as file, tarfile.open(fileobj=file) as tar:
        for size in (300, 9, 7000):
            assert tar.extractfile(str(size)).read() == TEXT[:size]


def test_csv_and_pandas(tmp_path):
    rows = [["name", "note"], ["Zoë", "two\nlines"], ["Ян", "a,b"]]
    with bwzip.open(tmp_path / "c", "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with bwzip.open(tmp_path / "c", "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows
    pandas = pytest.importorskip("pandas")
    for arguments in ({"mode": "rb"}, {"mode": "rt", "encoding": "utf-8"}):
        with bwzip.open(tmp_path / "c", **arguments) as file:
            assert pandas.read_csv(file).values.tolist() == rows[1:]
