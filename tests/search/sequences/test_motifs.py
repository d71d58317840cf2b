"""count and locate with --fasta, --both-strands, --mismatches and --bed, against brute force."""

import gzip
import io
import pickle
import random
import re
from pathlib import Path

import pytest

import bwzip
from bwzip.container.blocks import BlockCoder, gap_block
from bwzip.container.settings import Settings
from bwzip.container.writer import StreamWriter
from bwzip.kernels import NATIVE
from bwzip.search.sequences import records as records_module
from tests.search.helpers import STRATEGIES, pack, save
from tests.search.sequences import model

READS = b"".join(b"@r%d\nGATTACA\n+\nIIIIIII\n" % number for number in range(40))


def totals(result):
    return tuple(
        map(int, re.search(r"(\d+) skipped, (\d+) walked, (\d+) dec", result.err).groups())
    )


@pytest.mark.parametrize("write", [model.as_fasta, model.as_fastq])
def test_seeded_files(cli, pipe, monkeypatch, write):
    walked = 0
    for seed in range(model.ROUNDS):
        rng = random.Random(seed)
        monkeypatch.setattr(records_module, "_PORTION_SIZE", rng.choice([5, 1 << 18, 1 << 18]))
        records = model.make_records(rng)
        text = write(rng, records)
        mismatches, both, folds = rng.choice([0, 0, 1, 2, 3]), rng.random() < 0.6, seed % 7 > 0
        motif = model.pick_motif(rng, records, mismatches)
        wanted = model.find(records, motif, mismatches, both, folds)
        words = ["--stats", f"--mismatches={mismatches}", motif.decode()]
        words += ["--both-strands"] * both + ["--no-ignore-case"] * (not folds)
        words += ["--strategy", rng.choice(["index"] * 4 + ["auto", "scan"])]
        located = cli("locate", "--bed", *words, model.store(rng, text, pipe))
        assert located.out == b"".join(
            b"%b\t%d\t%d\t%b\t%d\t%b\n" % (name, at, at + len(motif), motif, wrong, strand.encode())
            for name, at, strand, wrong in wanted
        ), seed
        counted = cli("count", "--fasta", *words, model.store(rng, text, pipe))
        assert counted.out == b"%d\n" % len(wanted), seed
        assert located.status == counted.status == (not wanted), seed
        walked += totals(located)[1] > 0
    assert walked > model.ROUNDS // 15


def test_mismatches_in_any_text(cli, pipe):
    for seed in range(model.ROUNDS):
        rng = random.Random(seed)
        text = bytes(rng.choices(b"abAB \n\r\xff@`", k=rng.choice([40, 900])))
        at, mismatches, folds = rng.randrange(30), rng.randint(1, 3), rng.random() < 0.3
        motif = text[at : at + rng.choice([3, 8, 20])].replace(b"\xff", b"b")
        wanted = model.find([(b"", text)], motif, mismatches, ignore_case=folds)
        words = [
            "--mismatches",
            mismatches,
            "--strategy=index",
            *["-i"] * folds,
            "--",
            motif.decode(),
        ]
        located = cli("locate", *words, model.store(rng, text, pipe))
        assert located.out == b"".join(b"%d\n" % at for _, at, _, _ in wanted), seed
        assert cli("count", *words, model.store(rng, text, pipe)).out == b"%d\n" % len(wanted), seed


@pytest.mark.parametrize("order", ["lines", "text"])
@pytest.mark.parametrize("kind", ["genome", "crlf", "contigs", "reads"])
def test_blocks_without_the_motif_are_not_decoded(cli, order, kind):
    rng = random.Random(1)
    letters = bytes(rng.choices(b"ACGT", k=600_000))
    size = {"contigs": 1201, "reads": 100}.get(kind, len(letters))
    text = bytearray()
    for at in range(0, len(letters), size):
        part = letters[at : at + size]
        if kind == "reads":
            text += b"@s%d\n%b\n+\n%b\n" % (at // size, part, b"I" * size)
        else:
            text += b">s%d of many\n" % (at // size) + re.sub(b"(.{1,60})", b"\\1\n", part)
    text = text.replace(b"\n", b"\r\n") if kind == "crlf" else text
    save("a.bwz", text, 1 << 17, order=order, bucket_runs=256, sample_interval=4)
    start = 450_050
    motif = model.reverse_complement(
        letters[start : start + 20] + b"N" + letters[start + 21 :][:19]
    )
    words = ["--fasta", "--both-strands", "--mismatches=1", "--stats", motif.decode(), "a.bwz"]
    result = cli("locate", "--strategy=index", *words)
    assert result.out == b"s%d\t%d\t-\n" % divmod(start, size)
    skipped, walked, decoded = totals(result)
    assert (skipped >= 4, walked, decoded) == (True, 1, 0)


@pytest.mark.skipif(not NATIVE, reason="the text is too long for the reference")
def test_the_planner_walks_to_a_rare_motif_and_decodes_for_a_common_one(cli):
    letters = bytes(random.Random(2).choices(b"ACGT", k=3_600_000))
    text = b">a\n" + re.sub(b"(.{1,60})", b"\\1\n", letters)
    Path("a.bwz").write_bytes(bwzip.compress(text, block_size=1 << 21))
    rare = cli("locate", "--fasta", "--stats", letters[3_000_050:][:24].decode(), "a.bwz")
    assert (rare.out, totals(rare)) == (b"a\t3000050\n", (1, 1, 0))
    common = cli("count", "--fasta", "--stats", "GATC", "a.bwz")
    assert (int(common.out), totals(common)) == (letters.count(b"GATC"), (0, 0, 2))


@pytest.mark.skipif(not NATIVE, reason="the text is too long for the reference")
def test_a_full_block_is_not_decoded_for_a_primer_with_a_mismatch(cli):
    letters = random.Random(3).randbytes(15_000_000).translate(b"ACGT" * 64)
    lines = (letters[at : at + 60] for at in range(0, len(letters), 60))
    Path("a.bwz").write_bytes(bwzip.compress(b"\n".join([b">a", *lines, b""])))
    motif = (letters[9_000_050:][:9] + b"N" + letters[9_000_060:][:14]).decode()
    result = cli("locate", "--fasta", "--both", "--mismatches=1", "--stats", motif, "a.bwz")
    assert (result.out, totals(result)) == (b"a\t9000050\t+\n", (0, 1, 0))


def test_the_forms_of_output(cli):
    save("a.bwz", b">one two\nGAAT\nTCaac\n>%d\ngtt\n")
    assert cli("locate", "--fasta", "AAC", "a.bwz") == (0, b"one\t6\n", "")
    assert cli("locate", "--fasta", "--both", "AAC", "a.bwz").out == b"one\t6\t+\n%d\t0\t-\n"
    assert cli("locate", "--fasta", "--both", "GAATTC", "a.bwz").out == b"one\t0\t+\none\t0\t-\n"
    assert cli("locate", "--bed", "--mis=1", "GAAGTC", "a.bwz").out == b"one\t0\t6\tGAAGTC\t1\t+\n"
    assert cli("locate", "--fasta", "--no-ignore-case", "AAC", "a.bwz") == (1, b"", "")
    plain = cli("locate", "--both-strands", "ATTC", "a.bwz")
    assert plain.out == b"9\t-\n" and "only --fasta" in plain.err
    assert cli("count", "--fasta", "--mismatches=2", "NN", "a.bwz").out == b"10\n"


def test_rna_ambiguous_bases_and_other_alphabets(cli):
    save("a.bwz", ">rna\nGCUU\n>codes\nNBRK\n>odd\nёЖ\n".encode())
    assert cli("locate", "--fasta", "--both", "AAGC", "a.bwz").out == b"rna\t0\t-\n"
    assert cli("locate", "--fasta", "--both", "MYVN", "a.bwz").out == b"codes\t0\t-\n"
    assert cli("locate", "--fasta", "-i", "Ёж", "a.bwz").out == b"odd\t0\n"


@pytest.mark.parametrize("packed", [pack, gzip.compress])
def test_utf16_and_empty_files(cli, packed):
    Path("wide").write_bytes(packed(">a\r\nGAT\r\nTACA\r\n".encode("utf-16")))
    Path("empty").write_bytes(packed(b""))
    assert cli("locate", "--fasta", "TTA", "wide") == (0, b"a\t2\n", "")
    assert cli("count", "--fasta", "TTA", "empty") == (1, b"0\n", "")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--both-strands", "GATEACA"], "'E' has no complement"),
        (["--mismatches=3", "GA"], "more than the pattern has letters"),
        (["--mismatches=4", "GATTACA"], "from 0 to 3"),
        (["--mismatches=-1", "GATTACA"], "whole number"),
        (["--mismatches=1", "-i", "ёж"], "ASCII"),
        (["--fasta", ""], "empty"),
    ],
)
def test_bad_motifs(cli, words, message):
    for verb in "count", "locate":
        result = cli(verb, *words, save("a.bwz", READS))
        assert result[:2] == (2, b"") and message in result.err


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (READS[:-3], "'r39' is cut short"),
        (READS[:-8], "'r39' is cut short"),
        (READS[:-12], "'r39' is cut short"),
        (READS + b"@last", "'last' is cut short"),
        (READS + b"@half\nGAT\n" + READS, "'half' is cut short"),
        (READS + b"@half\nGAT\n+\n" + READS * 2, "'half' is cut short"),
        (READS + b"@long\nGAT\n+\nIIII\n", "'long' is cut short or malformed"),
        (b"GATTACA\n>a\nGATTACA\n", "is not FASTA or FASTQ"),
        (b">a\rGATTACA\r", "CR alone"),
    ],
    ids=range(9),
)
def test_bad_files(cli, strategy, text, message):
    save("a.bwz", text, order="lines")
    result = cli("count", "--fasta", "--strategy", strategy, "CCCCCC", "a.bwz")
    assert result[:2] == (2, b"") and result.err.count("\n") == 1
    assert result.err.startswith("bwzip: a.bwz: ") and message in result.err


def test_damage_comes_after_the_matches_before_it(cli):
    whole = pack(b">a\nGATTACA\n" + b"CCCCCCCC\n" * 200 + b"GATTACA\n", 300)
    Path("cut.bwz").write_bytes(whole[: len(whole) // 2])
    result = cli("locate", "--fasta", "GATTACA", "cut.bwz")
    assert result[:2] == (2, b"a\t0\n") and "cut short" in result.err
    Path("more.bwz").write_bytes(pack(READS[:-3]) + b"bytes that are no stream")
    assert "'r39' is cut short" in cli("count", "--fasta", "GATTACA", "more.bwz").err
    Path("more.bwz").write_bytes(pack(READS) + b"bytes that are no stream")
    assert cli("count", "--fasta", "GATTACA", "more.bwz")[:2] == (0, b"40\n")


def with_gap(before, size, newlines, after):
    output, settings = io.BytesIO(), Settings(bucket_runs=8, sample_interval=4)
    with StreamWriter(output.write, settings, threads=1) as writer:
        writer.add_block(BlockCoder().encode(before, settings))
        writer.add_block(gap_block(size, newlines))
        writer.add_block(BlockCoder().encode(after, settings))
    Path("gap.bwz").write_bytes(output.getvalue())
    return "gap.bwz"


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_match_lies_in_or_across_lost_text(cli, strategy):
    words = ["--mismatches=1", "--strategy", strategy, "GATTACA"]
    name = with_gap(b">a\nCGATTAC\n", 11, 1, b"ACCGATTACA\n")
    result = cli("locate", "--fasta", *words, name)
    assert result.out == b"a\t20\n" and "bytes 11:22 of the text were lost" in result.err
    assert cli("locate", *words, with_gap(b"CGATTAC", 9, 0, b"ATTACA GATTACA")).out == b"23\n"
    name = with_gap(b"@a\nGATTACA\n", 50, 4, b"+\n@ATTACA\n" + READS)
    assert cli("count", "--fasta", *words, name)[:2] == (0, b"41\n")


def test_from_python():
    packed = pack(b">one\nGAAT\nTCaac\n>two\ngtt\n", 8)
    with bwzip.Searcher(io.BytesIO(packed)) as genome:
        sites = genome.locate("AAC", fasta=True, both_strands=True)
        assert sites == [(b"one", 6, "+", 0), (b"two", 0, "-", 0)]
        assert pickle.loads(pickle.dumps(sites[1])).strand == "-"
        assert genome.locate("GAAGTC", fasta=True, mismatches=1) == [(b"one", 0, "+", 1)]
        assert genome.count("GAATTC", fasta=True, both_strands=True) == 2
        assert genome.locate("GAAT.TC", mismatches=1) == [5]
        assert genome.locate("ATTC", both_strands=True) == [(b"", 5, "-", 0)]
        with pytest.raises(ValueError, match="no complement"):
            genome.count("one", both_strands=True)
        with pytest.raises(TypeError):
            genome.count("GAAT", mismatches=1.5)
    with pytest.raises(OSError, match="not FASTA"):
        bwzip.Searcher(io.BytesIO(pack(b"text\n"))).count("t", fasta=True)
