"""Seeded files of sequences, and their answers by brute force."""

import gzip
import os
from pathlib import Path

from tests.search.helpers import pack, pack_at_random

ROUNDS = int(os.environ.get("BWZIP_SEQUENCE_CASES", "150"))

_COMPLEMENTS = bytes.maketrans(b"ACGTNacgtn", b"TGCANtgcan")


def reverse_complement(letters):
    return letters.translate(_COMPLEMENTS)[::-1]


def make_records(rng):
    """Names and letters. Stretches repeat, so that long motifs occur more than once."""
    alphabet = rng.choice([b"ACGT", b"ACGT", b"ACGTacgt", b"acgt", b"AAAAACGTN"])
    longest, count = rng.choice([(12, 60), (40, 40), (300, 6), (2500, 2)])
    repeat = bytes(rng.choices(alphabet, k=40))
    records = []
    for number in range(rng.randint(1, count)):
        letters = bytearray(rng.choices(alphabet, k=rng.randint(0, longest)))
        for _ in range(len(letters) // 200):
            at = rng.randrange(len(letters))
            letters[at : at + len(repeat)] = repeat
        records.append((rng.choice([b"r%d", b"%%s|%d", b"ACGT%d"]) % number, bytes(letters)))
    return records


def _wrapped(rng, letters, width):
    lines = []
    while letters:
        size = width or rng.randint(1, 30)
        lines, letters = [*lines, letters[:size]], letters[size:]
    return lines


def _joined(rng, lines):
    """With any line ends, at times with blank lines, and at times without the last line's end."""
    ends = rng.choice([[b"\n"]] * 4 + [[b"\r\n"], [b"\r\n"], [b"\n", b"\r\n"]])
    blanks = rng.choice([0, 0, 0, 0.02, 0.3])
    text = b"".join(
        rng.choice(ends) * (rng.random() < blanks) + x + rng.choice(ends) for x in lines
    )
    mark = b"\xef\xbb\xbf" * (rng.random() < 0.05)
    return mark + (text.rstrip(b"\r\n") if rng.random() < 0.2 else text)


def _description(rng, letters):
    return rng.choice([b"", b"", b" " + letters[:40], b"\tx >y " + letters[-12:] * 9])


def as_fasta(rng, records):
    width = rng.choice([1, 3, 7, 20, 60, 60, 10**6, 0])
    spaced = rng.random() < 0.1
    lines = []
    for name, letters in records:
        lines.append(b">" + b" " * (rng.random() < 0.03) + name + _description(rng, letters))
        for line in _wrapped(rng, letters, width):
            lines.append(line[:5] + b" " + line[5:] + b"\t" if spaced else line)
    return _joined(rng, lines)


def as_fastq(rng, records):
    """The qualities look like bases, headers and plus lines."""
    width = rng.choice([10**6] * 5 + [9])
    names_twice = rng.random() < 0.3
    lines = []
    for name, letters in records:
        qualities = (bytes(rng.choices(b"@+IIIIIIII")) + letters[1:])[: len(letters)]
        lines.append(b"@" + name + _description(rng, letters))
        lines += _wrapped(rng, letters, width) or [b""]
        lines.append(b"+" + (b"read." + name) * names_twice)
        lines += _wrapped(rng, qualities, width) or [b""]
    return _joined(rng, lines)


def pick_motif(rng, records, mismatches):
    letters = max(rng.choices([letters for _, letters in records], k=3), key=len)
    size = rng.choice([3, 6, 9, 14, 24, 40, 90])
    at = rng.randint(0, max(len(letters) - size, 0))
    motif = bytearray(letters[at : at + size].ljust(3, b"A"))
    for _ in range(rng.randint(0, mismatches)):
        motif[rng.randrange(len(motif))] = rng.choice(b"ACGT")
    return bytes(motif) if rng.random() < 0.7 else reverse_complement(bytes(motif))


def find(records, motif, mismatches=0, both_strands=False, ignore_case=True):
    """The name, start, strand and mismatches of each occurrence."""
    fold = bytes.upper if ignore_case else bytes
    strands = [("+", fold(motif))] + [("-", fold(reverse_complement(motif)))] * both_strands
    found = []
    for name, letters in records:
        letters = fold(letters)
        for start in range(len(letters) - len(motif) + 1):
            for strand, wanted in strands:
                wrong = 0
                for at, letter in enumerate(wanted, start):
                    if (wrong := wrong + (letters[at] != letter)) > mismatches:
                        break
                else:
                    found.append((name, start, strand, wrong))
    return found


def store(rng, text, pipe):
    """The name of the text in any form of input, most often as a .bwz file with an index."""
    form = rng.choice(["large"] * 5 + ["small"] * 2 + ["pipe", "plain", "gzip"])
    if form == "plain":
        data = text
    elif form == "gzip":
        data = gzip.compress(text)
    elif form == "small":
        data = pack_at_random(rng, text)
    else:
        size, order = rng.choice([300, 900, 1 << 16]), rng.choice(["lines", "text"])
        data = pack(text, size, order=order, bucket_runs=32, sample_interval=rng.choice([2, 16]))
    Path("input").write_bytes(data)
    return pipe(data) if form == "pipe" else "input"
