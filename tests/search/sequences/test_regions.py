"""cat --region, against slices of the records that a file was made from."""

import io
import random
import re
from pathlib import Path

import pytest

import bwzip
from bwzip.search.sequences import fetching
from tests.search.helpers import pack, save
from tests.search.sequences import model
from tests.search.sequences.test_motifs import totals, with_gap

SAMPLE = b">a x\nACGTacgtAC\nGTAC\n>HLA:1-2\nTTTA\n>empty\n>a\nCCCC\n"


def as_record(name, letters):
    return b">" + name + b"\n" + re.sub(b"(.{1,60})", b"\\1\n", letters)


@pytest.mark.parametrize("write", [model.as_fasta, model.as_fastq])
def test_seeded_files(cli, pipe, monkeypatch, write):
    monkeypatch.setattr(fetching, "_SHORTEST_JUMP", 1)
    monkeypatch.setattr(fetching, "_FIRST_LOOK", 4)
    for seed in range(model.ROUNDS):
        rng = random.Random(seed)
        records = model.make_records(rng)
        words, wanted = ["--strategy", rng.choice(["index"] * 4 + ["auto", "scan"])], b""
        for name, letters in rng.choices(records, k=3):
            if letters and rng.random() < 0.8:
                first, last = sorted(rng.randint(1, len(letters)) for _ in range(2))
                name, letters = name + b":%d-%d" % (first, last), letters[first - 1 : last]
            words += ["--region", name.decode()]
            wanted += as_record(name, letters)
        assert cli("cat", *words, model.store(rng, write(rng, records), pipe)) == (0, wanted, ""), (
            seed
        )


@pytest.mark.parametrize("order", ["lines", "text"])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_no_block_is_decoded_on_the_way(cli, order, line_end):
    letters = bytes(random.Random(0).choices(b"ACGT", k=300_000))
    text = as_record(b"chr10 first", letters[::-1]) + as_record(b"chr1 second", letters)
    save("a.bwz", text.replace(b"\n", line_end), 1 << 17, order=order, sample_interval=4)
    result = cli("cat", "--stats", "--region", "chr1:250,001-250,100", "a.bwz")
    assert result.out == as_record(b"chr1:250,001-250,100", letters[250_000:250_100])
    assert totals(result)[2] == 0


@pytest.mark.parametrize(
    ("region", "letters"),
    [
        ("a", b"ACGTacgtACGTAC"),
        ("a:", b"ACGTacgtACGTAC"),
        ("a:12", b"TAC"),
        ("a:12-", b"TAC"),
        ("a:-3", b"ACG"),
        ("a:14-14", b"C"),
        ("a:1,0-0.012k", b"CGT"),
        ("HLA:1-2", b"TTTA"),
        ("HLA:1-2:3-4", b"TA"),
        ("{HLA:1-2}:4", b"A"),
        ("{a}", b"ACGTacgtACGTAC"),
        ("empty", b""),
    ],
)
def test_the_ways_to_write_a_region(cli, region, letters):
    wanted = as_record(region.encode(), letters)
    assert cli("cat", "--region", region, save("a.bwz", SAMPLE)) == (0, wanted, "")
    assert bwzip.Searcher("a.bwz").region(region) == letters


@pytest.mark.parametrize("packed", [pack, bytes])
@pytest.mark.parametrize(
    ("region", "message"),
    [
        ("b", "has no record named 'b'"),
        ("x", "has no record named 'x'"),
        ("", "has no record named ''"),
        ("a\nACGT", "has no record named 'a\\nACGT'"),
        ("b:1-2", "has no record named 'b' or 'b:1-2'"),
        ("a:15-20", "the record 'a' has 14 letters"),
        ("a:9999999999", "the record 'a' has 14 letters"),
        ("a:0-3", "counted from 1"),
        ("a:3-2", "in order"),
        ("{a}:x", "FROM-TO"),
    ],
)
def test_a_region_that_is_not_in_the_file(cli, packed, region, message):
    Path("a").write_bytes(packed(SAMPLE))
    result = cli("cat", "--region", region, "--region", "a:1-2", "a")
    assert result[:2] == (1, b">a:1-2\nAC\n") and result.err.count("\n") == 1
    assert result.err.startswith("bwzip: a: ") and message in result.err
    with pytest.raises(ValueError, match=re.escape(message)):
        bwzip.Searcher(io.BytesIO(pack(SAMPLE))).region(region)


def test_a_region_that_passes_the_end_stops_there(cli):
    result = cli("cat", "--region", "a:13-99", save("a.bwz", SAMPLE))
    assert result[:2] == (0, b">a:13-99\nAC\n") and "has 14 letters" in result.err


def test_other_faults(cli, pipe):
    assert "not FASTA" in cli("cat", "--region", "a", save("a.bwz", b"text\n")).err
    for other in "--lines=1", "--bytes=1:", "--since=2026-01-01":
        result = cli("cat", "--region", "a", other, "a.bwz")
        assert result.status and "cannot be combined" in result.err
    Path("cut.fq").write_bytes(b"@a\nACGT\n+\nIIII\n@b\nAC")
    result = cli("cat", "--region", "b", "cut.fq")
    assert result.status == 1 and "'b' is cut short" in result.err
    name = with_gap(b">a\nACGT\n", 5, 1, b"TTTT\n>b\nGG\n")
    for source in (lambda: name), (lambda: pipe(Path(name).read_bytes())):
        result = cli("cat", "--region", "a:3-10", source())
        assert result.status == 2 and "lost" in result.err
        assert "unless it was in the text that was lost" in cli("cat", "--region=c", source()).err
        assert cli("cat", "--region=a:1-4", "--region=b", source()).out == b">a:1-4\nACGT\n>b\nGG\n"
