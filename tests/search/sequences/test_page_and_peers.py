"""The examples of docs/sequences.md, also from a URL, and the answers of seqkit and samtools."""

import random
import re
import shlex
from pathlib import Path

import pytest

from bench import sequences_check
from tests.cli.support import needs
from tests.search.helpers import pack
from tests.search.sequences.model import reverse_complement
from tests.search.sequences.test_regions import as_record
from tests.servers import loopback_only, running_web_server, web

__all__ = ["loopback_only", "running_web_server", "web"]

PAGE = (Path(__file__).parents[3] / "docs" / "sequences.md").read_text()

LETTERS = b"GCTGGTGG" + b"A" * 92 + b"CA" * 30 + reverse_complement(b"GTGCCAGCAGCCGCTTTAAGCTGGTGG")
FILES = {
    "genome.fna.bwz": pack(as_record(b"chr1", LETTERS), 100),
    "reads.fastq.bwz": pack(b"@one\nTGATTACAGATTTCA\n+\nGATTACAGATTACAI\n"),
}
OUTPUTS = [
    b"2\n",
    b"one\t1\n",
    b"chr1\t168\t187\tGTGCCAGCAGCCGCGGTAA\t2\t-\n",
    b">chr1:101-160\n" + b"CA" * 30 + b"\n",
]


def commands():
    return [
        shlex.split(line)[1:] for line in re.search(r"```sh\n(.*?)\n```", PAGE, re.S)[1].split("\n")
    ]


def test_the_page(cli):
    for name, packed in FILES.items():
        Path(name).write_bytes(packed)
    assert [cli(*words) for words in commands()] == [(0, output, "") for output in OUTPUTS]
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names := {})
    assert (names["chi_sites"], names["letters"]) == (2, b"CA" * 30)
    assert names["site"] == (b"chr1", 168, "-", 2)


def test_from_a_url(cli, web):
    for (*words, name), output in zip(commands(), OUTPUTS, strict=True):
        assert cli(*words, "--strategy=index", web.put(name, FILES[name])) == (0, output, "")


@needs("seqkit", "samtools")
@pytest.mark.parametrize("kind", ["fasta", "fastq"])
def test_against_seqkit_and_samtools(tmp_path, kind):
    rng, text = random.Random(0), b""
    for number in range(60):
        letters = bytes(rng.choices(b"ACGT", k=rng.randint(50, 700)))
        read = b"@r%d x\n%b\n+\n%b\n" % (number, letters, b"I" * len(letters))
        text += read if kind == "fastq" else as_record(b"r%d x" % number, letters)
    (plain := tmp_path / f"a.{kind}").write_bytes(text)
    assert sequences_check.check(plain, motifs=24, regions=20, small_block=1 << 13) == 0
