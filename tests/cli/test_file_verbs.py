"""compress, decompress, test, info and convert."""

import bz2
import gzip
import json
import lzma
import os
import random
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames, settings
from bwzip.container.blocks import BlockCoder
from bwzip.container.writer import FrameWriter
from bwzip.kernels import NATIVE
from bwzip.machine import block_memory
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT, folder, log_text
from tests.texts import fibonacci_word

PACKERS = {"bwz": bwzip.compress, "bz2": bz2.compress, "gz": gzip.compress, "xz": lzma.compress}


def round_trip(cli, data, *options):
    packed = cli("compress", *options, stdin=data)
    assert (packed.status, packed.err) == (0, "")
    assert cli("decompress", stdin=packed.out) == (0, data, "")
    return packed.out


def test_every_short_length_and_the_block_size(cli):
    for size in [*range(301), 895, 896, 897, 1023, 1024, 1025]:
        round_trip(cli, TEXT[:size], "--block-size=1K")


@pytest.mark.skipif(not NATIVE, reason="too large for the reference")
@pytest.mark.parametrize("kind", ["zeros", "abab", "fibonacci"])
def test_very_repetitive_input(cli, kind):
    size = 4 << 20  # A quadratic sort would need hours.
    data = {"zeros": bytes(size), "abab": b"ab" * (size // 2), "fibonacci": fibonacci_word(size)}
    assert len(round_trip(cli, data[kind])) < size // 100


def test_a_verb_keeps_its_input_unless_told(cli):
    Path("a").write_bytes(TEXT)
    assert cli("compress", "a") == (0, b"", "")
    assert folder() == {"a": TEXT, "a.bwz": bwzip.compress(TEXT)}
    assert cli("decompress", "a.bwz").err == "bwzip: a: already exists; -f overwrites it\n"
    assert cli("decompress", "--rm", "a.bwz", "-o", "b").status == 0
    assert folder() == {"a": TEXT, "b": TEXT}


def test_options_reach_the_writer(cli):
    assert round_trip(cli, TEXT, "-1", "--verify") == bwzip.compress(TEXT, 1)
    packed = round_trip(cli, TEXT, "--block-size", "2K", "--no-index", "-T3")
    assert packed == bwzip.compress(TEXT, block_size=2048, index=False, threads=1)


@pytest.mark.parametrize(
    "line",
    [
        "compress --block-size 1G a",
        "compress --threads many a",
        "compress --format zip a",
        "compress --format bz2 --block-size 1M a",
        "compress --format bz2 --scheduler nowhere a",
        "compress -c -o x a",
        "compress -o x a a",
        "recover a",
    ],
)
def test_usage_errors(cli, line):
    Path("a").write_bytes(TEXT)
    result = cli(*line.split())
    assert (result.status, result.err.count("\n")) == (1, 1) and "--help" in result.err
    assert os.listdir() == ["a"]


def test_recursion(cli):
    Path("top/deep").mkdir(parents=True)
    for name in ("top/a", "top/deep/b", "outside"):
        Path(name).write_bytes(TEXT)
    Path("top/done.bwz").write_bytes(bwzip.compress(b"done"))
    os.symlink("../outside", "top/link")
    os.symlink("..", "top/loop")
    os.mkfifo("top/fifo")
    assert cli("compress", "top").status == 1
    assert cli("compress", "-r", "--rm", "top") == (0, b"", "")
    assert sorted(os.listdir("top")) == ["a.bwz", "deep", "done.bwz", "fifo", "link", "loop"]
    assert cli("test", "-rv", "top").err.count(", ok\n") == 3
    assert cli("-dr", "top") == (0, b"", "")
    assert folder("top/deep") == {"b": TEXT} and folder() == {"outside": TEXT}


def test_odd_names_work_and_are_escaped(cli):
    name = os.fsdecode(b"-a b\n\x1b[2J\xff{0}%s")
    Path(name).write_bytes(TEXT)
    said = cli("-v", "--", name).err
    assert said.startswith(r"bwzip: -a b\n\x1b[2J\xff{0}%s: ") and said.count("\n") == 1
    assert cli("info", "--", name + ".bwz").out.startswith(rb"-a b\n\x1b[2J\xff{0}%s.bwz")
    assert json.loads(cli("info", "--json", "--", name + ".bwz").out)["file"] == name + ".bwz"
    assert cli("-d", "--", name + ".bwz").status == 0
    assert folder() == {name: TEXT}


def test_one_bad_file_among_many(cli):
    Path("bad.bwz").write_bytes(b"plain")
    Path("good.bwz").write_bytes(bwzip.compress(TEXT))
    result = cli("decompress", "bad.bwz", "missing.bwz", "good.bwz")
    assert result.status == 2
    assert result.err.splitlines() == [
        "bwzip: bad.bwz: not a .bwz or .bz2 file",
        "bwzip: missing.bwz: No such file or directory",
    ]
    assert Path("good").read_bytes() == TEXT


@pytest.mark.parametrize("verb", ["decompress", "test", "info"])
def test_every_cut_is_an_error(cli, verb):
    stream = bwzip.compress(TEXT[:120], block_size=64)
    for cut in set(range(2 * len(stream))) - {len(stream)}:
        result = cli(verb, stdin=(stream * 2)[:cut])
        assert (result.status, result.err.count("\n")) == (2, 1), cut


def test_any_changed_bit_fails_the_test(cli):
    stream = bwzip.compress(TEXT[:600])
    for place in range(len(stream)):
        damaged = bytearray(stream)
        damaged[place] ^= 1 << place % 8
        assert cli("test", stdin=damaged).status == 2
        assert cli("-cdf", stdin=stream + damaged).status == 2


@pytest.mark.parametrize("kind", ["bwz", "bz2"])
def test_several_streams_and_what_follows_them(cli, kind):
    streams = PACKERS[kind](TEXT[:77]) + PACKERS[kind](b"") + PACKERS[kind](TEXT[77:])
    assert cli("decompress", stdin=streams) == (0, TEXT, "")
    Path(f"a.{kind}").write_bytes(streams + b"-- a signature --")
    assert cli("test", f"a.{kind}").status == 2
    result = cli("-d", f"a.{kind}")
    assert result.status == 0 and "the file is kept" in result.err
    assert folder().keys() == {"a", f"a.{kind}"} and folder()["a"] == TEXT


@pytest.mark.parametrize("data", [b"", b"B", b"BZh9 is text", b"xBWZ is text", gzip.compress(TEXT)])
def test_other_data_passes_through_whole(cli, data):
    assert cli("-cdf", stdin=data) == (0, data, "")
    assert cli("-cd", stdin=data).status == 2


@pytest.mark.parametrize("verb", ["decompress", "test"])
def test_a_block_over_the_memory_limit_is_refused_unread(cli, verb):
    size = frames.MAX_BLOCK_SIZE
    facts = frames.Facts(frames.INDEXED, frames.TEXT_HUFFMAN, 0, size, 0, -1, size, 0, 0)
    claim = frames.Header(size).pack() + frames.Envelope(0, 0, 0, facts).pack()
    result = cli(verb, "--memory=64M", stdin=claim)
    assert result.status == 1 and "memory" in result.err


def test_only_the_default_level_gives_way_to_the_memory_limit(cli):
    memory = f"--memory={block_memory(settings.BLOCK_SIZES[3])}"
    assert round_trip(cli, TEXT, memory) == bwzip.compress(TEXT, 3)
    assert cli("compress", "-6", memory, stdin=TEXT)[:2] == (1, b"")


def test_many_cores_and_little_memory(cli, monkeypatch):
    monkeypatch.setattr("bwzip.machine.usable_cores", lambda: 64)
    sort, running, most = BlockCoder.sort, [], []

    def counted(*arguments):
        running.append(1)
        most.append(len(running))
        rest = sort(*arguments)
        running.pop()
        return rest

    monkeypatch.setattr(BlockCoder, "sort", counted)
    memory = 2 * block_memory(32 << 10)
    round_trip(cli, TEXT * 100, "--block-size=32K", f"--memory={memory}")
    assert len(most) > 20 and max(most) <= 2


def test_a_reader_that_has_gone_ends_the_run_in_silence():
    reading, writing = os.pipe()
    os.close(reading)
    for words, data in ((["-d"], bwzip.compress(TEXT)), ([], TEXT), (["--help"], b"")):
        done = subprocess.run(
            [*COMMAND, *words], env=ENVIRONMENT, input=data, stdout=writing, stderr=subprocess.PIPE
        )
        assert (done.returncode, done.stderr) == (-signal.SIGPIPE, b"")
    os.close(writing)


@pytest.mark.parametrize("line", ["grep -n ok", "count ok", "locate ok", "cat --lines 2:700"])
def test_the_searching_verbs_read_bz2_too(cli, line):
    stream = bz2.compress(TEXT)
    Path("a.bwz").write_bytes(bwzip.compress(TEXT * 2))
    Path("a.bz2").write_bytes(stream * 2)
    Path("bad.bz2").write_bytes(stream + b"C" + stream[1:])
    assert cli(*line.split(), "a.bz2") == (0, cli(*line.split(), "a.bwz").out, "")
    assert cli(*line.split(), "bad.bz2").status == 2


@pytest.mark.parametrize("size", [0, 98_000, 250_000])
def test_bz2_output(cli, size):
    text = log_text(14_000)[:size]
    packed = round_trip(cli, text, "--format=bz2", "-1", "-T1", "--verify")
    assert packed == round_trip(cli, text, "--format=bz2", "-1", "-T3")
    assert bz2.decompress(packed) == text
    if shutil.which("bzip2"):
        assert subprocess.check_output(["bzip2", "-d"], input=packed) == text


@pytest.mark.parametrize(
    ("name", "kind", "output"),
    [
        ("a.bz2", "bz2", "a.bwz"),
        ("a.tgz", "gz", "a.tar.bwz"),
        ("a.log.xz", "xz", "a.log.bwz"),
        ("a.odd", "gz", "a.odd.bwz"),
    ],
)
def test_convert(cli, name, kind, output):
    Path(name).write_bytes(PACKERS[kind](TEXT) * 2)
    assert cli("convert", "--rm", name) == (0, b"", "")
    assert folder() == {output: bwzip.compress(TEXT * 2)}
    assert cli("convert", stdin=PACKERS[kind](TEXT)).out == bwzip.compress(TEXT)


@pytest.mark.parametrize("kind", ["bz2", "gz", "xz"])
def test_convert_keeps_what_it_could_not_carry_over(cli, kind):
    stream = PACKERS[kind](TEXT)
    Path("cut").write_bytes(stream + stream[:-3])
    Path("junk").write_bytes(stream + b"-- a signature --")
    assert cli("convert", "--rm", "cut", "junk").status == 2
    assert folder().keys() == {"cut", "junk", "junk.bwz"}


@pytest.mark.skipif(not NATIVE, reason="too large for the reference")
def test_over_4_gib(cli):
    size, count = 1 << 20, 4200
    blank, last = (
        BlockCoder().encode(text, settings.Settings()) for text in (b"\n" * size, b"the end\n")
    )
    with open("a.bwz", "wb") as file:
        writer = FrameWriter(file.write, frames.Header(size))
        for block in [blank] * count + [last]:
            writer.add(block)
        writer.finish()
    found = json.loads(cli("info", "--json", "a.bwz").out)
    assert (found["uncompressed_size"], found["lines"]) == (size * count + 8, size * count + 1)
    with bwzip.open("a.bwz") as file:
        assert file.seek(-9, os.SEEK_END) == size * count - 1
        assert file.read() == b"\nthe end\n" and file.tell() == size * count + 8


def test_info(cli):
    noise = random.Random(2).randbytes(3000).replace(b"\n", b".")
    packed = bwzip.compress(TEXT, block_size=4096) + bwzip.compress(noise)
    Path("a.bwz").write_bytes(packed)
    found = json.loads(cli("info", "--json", "a.bwz").out)
    assert json.loads(cli("info", "--json", stdin=packed).out) == {**found, "file": "-"}
    assert found["compressed_size"] == sum(found["parts"].values()) == len(packed)
    assert found["uncompressed_size"] == len(TEXT + noise)
    assert (found["lines"], found["streams"], found["parts"]["stored"]) == (401, 2, 3000)
    assert found["block_kinds"] == {"indexed": 3, "unindexed": 0, "stored": 1, "gap": 0}
    assert b"where the bytes go\n    codes" in cli("info", "a.bwz").out

    found = json.loads(cli("info", "--json", stdin=bz2.compress(TEXT) * 2).out)
    assert (found["format"], found["lines"]) == ("bz2", 800)
