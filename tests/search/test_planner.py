"""What a search reads. Effort is counted here, never timed."""

import os
import random
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import bwzip
from bwzip.kernels import NATIVE
from bwzip.search.blocks.lines import _LineVisit
from bwzip.text.block import TextBlock, count_rows
from tests.texts import prose

pytestmark = pytest.mark.skipif(not NATIVE, reason="the text is too much for the reference")

RARE = "the Quiz_Журнал_1984 was here\n".encode()


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    text = prose(1 << 20) * 4
    middle = text.index(b"\n", len(text) // 2 + 300_000) + 1
    path = tmp_path_factory.mktemp("planner") / "a.bwz"
    path.write_bytes(bwzip.compress(text[:middle] + RARE + text[middle:], block_size=1_200_000))
    return path


def effort(result):
    """Blocks skipped, walked and decoded, and bytes read."""
    return [int(number) for number in re.findall(r"\d+", result.err)]


def test_an_absent_word_decodes_nothing_and_reads_little(cli, packed):
    *blocks, read = effort(cli("grep", "--stats", "etaoinqshr", packed))
    assert blocks == [4, 0, 0]
    assert read < packed.stat().st_size / 10


@pytest.mark.parametrize(
    "words",
    [
        ["Quiz_"],
        ["-n", "-i", "qUIZ_жУРНАЛ"],
        ["-w", "-e", "Quiz_Журнал_1984", "-e", "absent_too"],
        ["-E", r"e (Quiz|Jazz)_\w+_[0-9]+ .*e$"],
        ["-iE", "the.*журнал"],
        ["-P", r"(?<=Quiz_)\S+"],
    ],
)
def test_a_rare_pattern_walks_one_block(cli, packed, words):
    result = cli("grep", "--stats", *words, packed)
    assert result.out.endswith(RARE)
    assert effort(result)[:3] == [3, 1, 0]


@pytest.mark.parametrize(
    "words", [["e"], ["^[0-9]*$"], ["-v", "Quiz"], ["--strategy=scan", "Quiz"]]
)
def test_other_patterns_decode(cli, packed, words):
    assert effort(cli("grep", "--stats", "-c", *words, packed))[:3] == [0, 0, 4]


@pytest.mark.parametrize(
    ("flag", "blocks"), [("-q", [0, 1, 0]), ("-l", [0, 1, 0]), ("-m9", [0, 0, 1])]
)
def test_stopping_early(cli, packed, flag, blocks):
    assert effort(cli("grep", "--stats", "--threads=1", flag, "e", packed))[:3] == blocks


def test_a_block_is_decoded_while_the_one_before_is_walked(cli, tmp_path, monkeypatch):
    packed = tmp_path / "a.bwz"
    one_hit, many_hits = RARE + prose(2 << 20) + b"\n", RARE * 5000
    packed.write_bytes(bwzip.compress(one_hit) + bwzip.compress(many_hits))
    decoding, overlapped = threading.Event(), []
    decode, read_lines = TextBlock.decode, _LineVisit._read_lines

    def announce(block):
        decoding.set()
        return decode(block)

    def wait_for_it(visit, rows):
        if count_rows(rows) == 1:
            overlapped.append(decoding.wait(timeout=20))
        return read_lines(visit, rows)

    monkeypatch.setattr(TextBlock, "decode", announce)
    monkeypatch.setattr(_LineVisit, "_read_lines", wait_for_it)
    assert cli("grep", "--threads=2", "-c", "Quiz_", packed).out == b"5001\n"
    assert overlapped == [True]


def test_counting_and_short_ranges_decode_nothing(cli, tmp_path):
    # In a block of 1 MB, the three walks of a range of lines cost as much as decoding.
    packed = tmp_path / "a.bwz"
    packed.write_bytes(bwzip.compress(prose(4 << 20)))
    assert effort(cli("count", "--stats", "e", packed))[2] == 0
    assert effort(cli("cat", "--stats", "--lines", "50000:50002", packed))[2] == 0
    assert effort(cli("cat", "--stats", "--bytes", "3M:3145800", packed))[2] == 0


def test_a_long_range_of_patternless_text_is_decoded(cli, tmp_path):
    """Its runs are too many for tables, so each step counts through a bucket."""
    bases = random.Random(0).randbytes(4 << 20).translate(b"ACGT" * 64)
    packed = tmp_path / "a.bwz"
    lines = (bases[at : at + 60] for at in range(0, len(bases), 60))
    packed.write_bytes(bwzip.compress(b"\n".join(lines)))
    assert effort(cli("cat", "--stats", "--bytes", "1M:1025K", packed))[2] == 0
    assert effort(cli("cat", "--stats", "--bytes", "1M:1100K", packed))[2] == 1


def test_hits_that_cluster_are_walked(cli, tmp_path):
    """Apart, their walks to the samples would cover the whole text."""
    lines = [
        b"job %d is done with the stage of the work that it was given\n" % n for n in range(900)
    ]
    cluster = b"".join(b"Quiz %d\n" % n for n in range(1000))
    packed = tmp_path / "a.bwz"
    packed.write_bytes(bwzip.compress(b"".join(lines) * 80 + cluster, order="text"))
    result = cli("grep", "--stats", "-n", "Quiz", packed)
    assert result.out.endswith(b"73000:Quiz 999\n")
    assert effort(result)[:3] == [0, 1, 0]


def test_a_block_past_the_memory_limit_is_refused(cli, packed):
    status, _, err = cli("grep", "--memory=1M", "e", packed)
    assert (status, err.count("over the limit")) == (2, 1)


def test_a_literal_imports_nothing_heavy(packed):
    script = (
        "import sys; before = set(sys.modules); from bwzip.cli.main import run;"
        f"run(['grep', '-iwn', 'quiz', {str(packed)!r}]); print(*set(sys.modules) - before)"
    )
    settings = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, env=settings)
    loaded = set(done.stdout.decode().split())
    assert "bwzip.search.blocks.lines" in loaded
    assert not loaded & {"bwzip.kernels._logs", "bwzip.api", "struct", "collections", "contextlib"}
    assert not loaded & {"re", "re2", "numpy", "tqdm", "typing", "enum", "functools", "threading"}
