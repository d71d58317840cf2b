"""Any bytes as FASTA or FASTQ. The C must agree with its twin, wherever the text is cut.

Input: a byte that picks the number of motifs, their mismatches and whether case counts; a byte for
their size; a byte that says where the text is cut; then the text. Motifs are taken from that cut.
"""

import random
import sys
from pathlib import Path

from bwzip.kernels import _sequences, plain_sequences

START = (_sequences.BEFORE_RECORDS, False, 0)
CASE_BIT = 0x20


def check_records(text: bytes, cut: int) -> bytes:
    """Returns the letters."""
    whole = _sequences.split(text, START)
    assert whole == plain_sequences.split(text, START), text
    first = _sequences.split(text[:cut], START)
    second = _sequences.split(text[cut:], first[2])
    assert (first[0] + second[0], first[1] + second[1], second[2]) == whole, (text, cut)
    return whole[0]


def check_motifs(text: bytes, cut: int, choice: int, size: int) -> None:
    letters = text[cut:].ljust(4 * size, b"A")[: (1 + choice % 4) * size]
    loose_bits = bytes([choice & CASE_BIT]) * len(letters)
    motifs = (letters, loose_bits, size, (choice >> 2) % 4)
    for in_records in (False, True):
        found = _sequences.find(motifs, text, in_records)
        assert found == plain_sequences.find(motifs, text, in_records), (motifs, text)
        assert _sequences.count(motifs, text, in_records) * 32 == len(found), (motifs, text)


def check(data: bytes) -> None:
    if text := data[3:]:
        letters = check_records(text, len(text) * data[2] >> 8) or text
        check_motifs(letters, len(letters) * data[2] >> 8, data[0], 1 + data[1])


def write_seeds(folder: Path) -> None:
    bases = bytes(random.Random(0).choices(b"ACGTacgtN", k=150))
    texts = [
        b"\n>one sample\n%s\n%s\n>empty\n>two\r\nAC GT\r\n%s" % (bases, bases[:70], bases),
        b"@one\n%s\n+\n%s\n\n@two\nAC\nGT\n+two\n@I\n+I\n" % (bases, b"I" * len(bases)),
    ]
    folder.mkdir(parents=True, exist_ok=True)
    for choice in range(0, 256, 13):
        for number, text in enumerate(texts):
            start = bytes([choice, choice // 8, choice])
            (folder / f"seed-{choice}-{number}").write_bytes(start + text)


if __name__ == "__main__":
    import atheris

    if (inputs := Path(sys.argv[1])).name == "sequences":
        write_seeds(inputs)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
