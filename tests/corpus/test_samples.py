"""The files in corpus/ are what its generator makes, and hold what its README promises."""

import subprocess
import sys
from pathlib import Path

import pytest

from corpus.generate import SAMPLES, sample_parts

CORPUS = Path(__file__).parents[2] / "corpus"


@pytest.mark.parametrize("name", SAMPLES)
def test_sample_is_what_the_generator_makes(name):
    assert (CORPUS / name).read_bytes() == b"".join(sample_parts(name))


def test_suggested_searches_find_something():
    assert 3 <= (CORPUS / "app.log").read_bytes().count(b"timeout") <= 10
    assert b" orchard " in (CORPUS / "prose.txt").read_bytes()
    assert "ποτάμι".upper() in (CORPUS / "scripts.txt").read_text("utf-8")
    assert b"GATTACA" in (CORPUS / "dna.fasta").read_bytes()


def test_larger_sample_with_another_seed(tmp_path):
    options = ["--size", "200000", "--seed", "1", "--only", "app.log"]
    subprocess.run([sys.executable, CORPUS / "generate.py", tmp_path, *options], check=True)
    [made] = tmp_path.iterdir()
    text = made.read_bytes()
    assert 199_800 < len(text) <= 200_000 and text.endswith(b"\n")
    assert not text.startswith((CORPUS / "app.log").read_bytes()[:200])
