"""The sequence kernels and their Python twins."""

import random
from array import array

import pytest

from bwzip.kernels import plain_sequences
from bwzip.search.sequences.kernel import kernel

BOTH = pytest.mark.parametrize("module", [kernel, plain_sequences], ids=["kernels", "twin"])


def split_all(module, portions):
    letters, headers, progress = b"", b"", (module.BEFORE_RECORDS, False, 0)
    for portion in portions:
        more_letters, more_headers, progress = module.split(portion, progress)
        letters, headers = letters + more_letters, headers + more_headers
    return letters, headers, progress


@BOTH
def test_known_files(module):
    fasta = b"\r\n>a b\r\nAC G\r\n\nT>\n>c\n>d\nA"
    assert split_all(module, [fasta]) == (
        b"\nACGT>\n\nA",
        b"a b\r\nc\nd\n",
        (module.IN_LETTERS, 0, 0),
    )
    fastq = b"@a\nAC\nG\n+a\n@\n+I\n\n@b\n\n+\n\n@c\nTT\n+\nI"
    assert split_all(module, [fastq]) == (b"\nACG\n\nTT", b"a\nb\nc\n", (module.IN_QUALITIES, 1, 1))


def test_any_text_is_split_alike_wherever_it_is_cut():
    roles = set()
    for seed in range(1500):
        rng = random.Random(seed)
        words = [
            b"\n",
            b"\n",
            b"\r\n",
            b"\n+\n",
            b"\n+",
            b"\n@",
            b"\n>",
            b"A",
            b"AC",
            b" ",
            b"G" * 40,
            b"\0",
        ]
        text = rng.choice([b">", b"@", b"@", b""]) + b"".join(
            rng.choices(words, k=rng.randint(0, 12))
        )
        cut = rng.randint(0, len(text))
        whole = split_all(plain_sequences, [text])
        for module in kernel, plain_sequences:
            assert split_all(module, [text[:cut], text[cut:]]) == whole, seed
        roles.add(whole[2][0])
    assert len(roles) == 10


@BOTH
def test_matches_against_brute_force(module):
    total = 0
    for seed in range(120):
        rng = random.Random(seed)
        size, allowed, in_records = rng.choice([1, 3, 4, 9]), rng.randint(0, 3), seed % 2 == 0
        text = bytes(rng.choices(b"AAAAaaCC\xc1\n", k=rng.choice([0, 2, 63 + size, 200])))
        letters, loose = (
            bytes(rng.choices(b"AAC", k=2 * size)),
            bytes(rng.choices([0, 32], k=2 * size)),
        )
        wanted = array("q")
        for record, line in enumerate(text.split(b"\n") if in_records else [text]):
            for start in range(len(line) - size + 1):
                for motif in 0, 1:
                    at = slice(motif * size, (motif + 1) * size)
                    columns = zip(line[start:], letters[at], loose[at], strict=False)
                    if (wrong := sum(a | bits != b | bits for a, b, bits in columns)) <= allowed:
                        wanted.extend((record, start, motif, wrong))
        motifs = (letters, loose, size, allowed)
        assert module.find(motifs, text, in_records) == wanted.tobytes(), seed
        assert module.count(motifs, text, in_records) == len(wanted) // 4, seed
        total += len(wanted)
    assert total > 10_000


@BOTH
def test_a_count_of_mismatches_never_wraps_round(module):
    """The last place of the stretch matches, and keeps the others being compared."""
    text = b"G" * 63 + b"AC" * 256
    assert module.count((b"AC" * 256, bytes(512), 512, 0), text, False) == 1
