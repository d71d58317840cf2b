"""`convert` as the way to move a folder, and logs that are written while they are searched.

BWZIP_KILLS says how often a migration is killed.
"""

import gzip
import io
import lzma
import os
import random
import subprocess
import tarfile
import time
from pathlib import Path

import pytest

import bwzip
from bwzip.container import frames
from bwzip.container.blocks import skippable_block
from bwzip.container.layout import read_layout
from bwzip.container.writer import FrameWriter
from bwzip.files.local import BufferSource
from bwzip.kernels import NATIVE
from tests.cli.support import COMMAND, ENVIRONMENT, TEXT, folder, log_text

GOLDEN = Path(__file__).parents[1] / "golden"


def test_a_bwz_is_recoded_in_its_place(cli):
    Path("a.bwz").write_bytes(b"".join(bwzip.compress(line) for line in TEXT.splitlines(True)))
    os.utime("a.bwz", (5, 5))
    assert cli("convert", "--rm", "a.bwz").status == 0
    assert folder() == {"a.bwz": bwzip.compress(TEXT)}
    assert os.stat("a.bwz").st_mtime == 5


def test_recoding_keeps_gaps_catalogues_and_trailing_bytes(cli):
    Path("gap.bwz").write_bytes((GOLDEN / "streams/good-gap.bwz").read_bytes())
    Path("a.tar.bwz").write_bytes((GOLDEN / "archive/good-catalogue-1.tar.bwz").read_bytes())
    Path("more.bwz").write_bytes(more := bwzip.compress(TEXT) + b"a note")
    before = cli("archive", "list", "-v", "a.tar.bwz"), cli("grep", "-a", "", "gap.bwz")
    assert cli("convert", "gap.bwz", "a.tar.bwz", "more.bwz").status == 2
    assert (cli("archive", "list", "-v", "a.tar.bwz"), cli("grep", "-a", "", "gap.bwz")) == before
    assert Path("more.bwz").read_bytes() == more


def test_a_tar_becomes_an_archive(cli):
    Path("log").write_bytes(TEXT)
    with tarfile.open("a.tgz", "w:gz") as tar:
        tar.add("log")
    assert cli("convert", "--archive", "a.tgz").status == 0
    data = Path("a.tar.bwz").read_bytes()
    assert bwzip.decompress(data) == gzip.decompress(Path("a.tgz").read_bytes())
    assert read_layout(BufferSource(data)).skippable
    assert cli("grep", "-l", "timeout", "a.tar.bwz").out == b"a.tar.bwz:log\n"


def test_two_inputs_with_one_output_name(cli):
    Path("a.gz").write_bytes(gzip.compress(b"monday\n"))
    Path("a.xz").write_bytes(lzma.compress(b"friday\n"))
    for flag in "-f", "--all":
        assert cli("convert", "-r", flag, "--rm", ".").status == 1
        assert sorted(folder()) == ["a.bwz", "a.xz"]
        assert bwzip.decompress(Path("a.bwz").read_bytes()) == b"monday\n"


@pytest.mark.parametrize("names", [("a.bwz", "a.gz"), ("a.gz", "a.bwz")])
def test_force_does_not_replace_another_input(cli, names):
    Path("a.bwz").write_bytes(bwzip.compress(b"monday\n"))
    Path("a.gz").write_bytes(gzip.compress(b"friday\n"))
    assert cli("convert", "-f", "--rm", *names).status == 1
    assert (cli("cat", "a.bwz").out, cli("cat", "a.gz").out) == (b"monday\n", b"friday\n")


def test_force_does_not_replace_an_output_that_counted_as_done(cli):
    Path("a.bwz").write_bytes(bwzip.compress(b"monday\n"))
    Path("a.gz").write_bytes(gzip.compress(b"monday\n"))
    Path("a.xz").write_bytes(lzma.compress(b"friday\n"))
    assert cli("convert", "--all", "-f", "--rm", "a.gz", "a.xz").status == 1
    assert (cli("cat", "a.bwz").out, cli("cat", "a.xz").out) == (b"monday\n", b"friday\n")


def test_only_all_takes_the_newer_formats(cli):
    Path("a.lzma").write_bytes(lzma.compress(TEXT, lzma.FORMAT_ALONE))
    assert (cli("convert", "-r", ".").status, list(folder())) == (0, ["a.lzma"])
    assert cli("convert", "-r", "--all", ".").status == 0
    assert (cli("convert", "-r", "--all", "--rm", ".").status, list(folder())) == (0, ["a.bwz"])


@pytest.mark.skipif(not NATIVE, reason="only the C kernels take notes")
@pytest.mark.parametrize("note", [b"\x01" + bytes(81), None], ids=["old", "missing"])
@pytest.mark.parametrize("choices", [{"extreme": True}, {"index": False}])
def test_all_renews_notes_and_keeps_a_files_choices(cli, note, choices):
    text = b"".join(b"2026-03-01 10:00:00 " + line for line in log_text(15_000).splitlines(True))
    right = bwzip.compress(text, 1, **choices)
    layout = read_layout(source := BufferSource(right))
    assert layout.skippable
    with open("a.bwz", "wb") as file:
        writer = FrameWriter(file.write, layout.headers[0])
        for entry in layout.blocks:
            writer.add(entry.read(source))
        if note:
            writer.add(skippable_block(frames.TIMES, note))
        writer.finish()
    Path("undated.bwz").write_bytes(bwzip.compress(log_text(30_000), order="lines"))
    for count in 1, 0:
        assert f" {count} files converted" in cli("convert", "-r", "--all", ".").err
        assert Path("a.bwz").read_bytes() == right


def test_a_killed_migration_loses_nothing_and_goes_on(cli):
    texts = {f"log{number}": log_text(300, number) for number in range(18)}
    words = ["convert", "-r", "--all", "--rm", "."]
    seconds = None
    for seed in range(int(os.environ.get("BWZIP_KILLS", "4")) + 1):
        for name, text in texts.items():
            Path(f"{name}.bwz").unlink(missing_ok=True)
            Path(f"{name}.gz").write_bytes(gzip.compress(text))
        start = time.monotonic()
        process = subprocess.Popen([*COMMAND, *words, "-q"], env=ENVIRONMENT)
        if seconds:
            time.sleep(seconds * random.Random(seed).uniform(0.3, 1))
            process.kill()
        process.wait()
        seconds = seconds or time.monotonic() - start
        for name, text in texts.items():
            copies = [path for path in (Path(f"{name}.gz"), Path(f"{name}.bwz")) if path.exists()]
            assert copies and all(cli("cat", path).out == text for path in copies)
        assert cli(*words).status == 0
        assert sorted(folder()) == sorted(f"{name}.bwz" for name in texts)


def test_a_live_writer_can_be_searched_and_killed(cli):
    command = [*COMMAND, "compress", "--flush-interval", "0.1"]
    with open("a.bwz", "wb") as file:
        writer = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=file, bufsize=0, env=ENVIRONMENT
        )
    with writer:
        for count in 1, 2:
            writer.stdin.write(b"line\nhalf ")
            deadline = time.monotonic() + 60
            while cli("grep", "-c", "line", "a.bwz")[:2] != (0, b"%d\n" % count):
                assert time.monotonic() < deadline
        for words in ["convert"], ["decompress", "--rm"]:
            result = cli(*words, "a.bwz")
            assert result.status == 1 and "still being written" in result.err
        writer.kill()
    assert cli("convert", "a.bwz").status == 0
    assert cli("cat", "a.bwz") == (0, b"line\nhalf line\n", "")


def test_sync_leaves_a_whole_file():
    with bwzip.open(output := io.BytesIO(), "wb") as file:
        for count in 1, 2:
            file.write(TEXT)
            file.sync()
            assert bwzip.decompress(output.getvalue()) == count * TEXT
        size = output.tell()
    assert output.tell() == size
