"""Checks motifs and regions in real FASTA and FASTQ files, against seqkit and samtools."""

import argparse
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import bwzip

# A record's name, the offset of the leftmost base, and the strand.
Place = tuple[bytes, int, str]

_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")


def _output(*command: str | Path) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


def read_records(plain: Path) -> list[tuple[bytes, bytes]]:
    rows = (line.split(b"\t") for line in _output("seqkit", "fx2tab", "-i", plain).splitlines())
    return [(row[0], row[1]) for row in rows if row[1]]


def draw_motif(letters: list[bytes], mismatches: int, is_dna: bool, rng: random.Random) -> bytes:
    """A piece of a record, from either strand, with up to one substitution more than is allowed."""
    size = rng.randint(8 + 3 * mismatches, 40)
    while True:
        record = rng.choice(letters)
        motif = bytearray(record[rng.randrange(len(record)) :][:size])
        if len(motif) == size and not (is_dna and motif.translate(None, b"ACGT")):
            break
    for _ in range(rng.choice([*range(mismatches + 1)] * 4 + [mismatches + 1])):
        motif[rng.randrange(size)] = rng.choice(b"ACGT")
    is_reversed = is_dna and rng.random() < 0.5
    return bytes(motif.translate(_COMPLEMENTS)[::-1] if is_reversed else motif)


def ask_seqkit(
    plain: Path, motifs: set[bytes], mismatches: int, is_dna: bool
) -> dict[bytes, list[Place]]:
    command = ["seqkit", "locate", "--bed", "-i", "-m", str(mismatches), *["-P"] * (not is_dna)]
    places = defaultdict(list)
    for line in _output(*command, "-p", b",".join(motifs).decode(), plain).splitlines():
        name, start, _, motif, _, strand = line.split(b"\t")
        places[motif.upper()].append((name, int(start), strand.decode()))
    return places


def check_motifs(plain: Path, packed: list[Path], count: int) -> int:
    """The number of differences. Proteins have only one strand."""
    rng, letters = random.Random(plain.name), [letters for _, letters in read_records(plain)]
    is_dna = b"E" not in b"".join(letters[:100])
    searchers = [bwzip.Searcher(packed[0]), bwzip.Searcher(packed[1], strategy="index")]
    wrong = total = 0
    for mismatches in range(4):
        motifs = {draw_motif(letters, mismatches, is_dna, rng) for _ in range(count // 4)}
        right = ask_seqkit(plain, motifs, mismatches, is_dna)
        for motif in sorted(motifs):
            total += len(right[motif])
            # Walking to many places is slow, and no planner would choose it.
            for searcher in searchers[: 2 if len(right[motif]) < 50 and len(motif) > 24 else 1]:
                sites = searcher.locate(
                    motif, fasta=True, both_strands=is_dna, mismatches=mismatches
                )
                if sorted(site[:3] for site in sites) != sorted(right[motif]):
                    wrong += 1
                    print(f"{plain.name}: {motif.decode()} with {mismatches} mismatches differs")
    print(f"{plain.name}: {count} motifs at {total:,} places, {wrong} differences", flush=True)
    return wrong


def check_regions(plain: Path, packed: list[Path], count: int) -> int:
    rng, regions = random.Random(plain.name), []
    for name, letters in rng.choices(read_records(plain), k=count):
        first = rng.randint(1, len(letters))
        last = min(first + rng.choice([0, 59, 500, 100_000]), len(letters))
        forms = ["", f":{first:,}", *[f":{first}-{last}"] * 8]
        regions.append(name.decode() + rng.choice(forms))
    index = packed[0].with_name("index.fai")
    index.unlink(missing_ok=True)
    right = _output("samtools", "faidx", "--fai-idx", index, plain, *regions)
    command = [sys.executable, "-m", "bwzip", "cat", *(f"--region={each}" for each in regions)]
    wrong = sum(_output(*command, file) != right for file in [plain, *packed])
    print(f"{plain.name}: {count} regions of {len(right):,} bytes, {wrong} differences", flush=True)
    return wrong


def check(plain: Path, motifs: int, regions: int, small_block: int = 1 << 20) -> int:
    """The file is tried as it is compressed by default, and in many blocks."""
    with tempfile.TemporaryDirectory() as folder:
        packed = [Path(folder, "default.bwz"), Path(folder, "small.bwz")]
        for path, block_size in zip(packed, [None, small_block], strict=True):
            path.write_bytes(bwzip.compress(plain.read_bytes(), block_size=block_size))
        return check_motifs(plain, packed, motifs) + check_regions(plain, packed, regions)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.sequences_check", description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="plain FASTA or FASTQ")
    parser.add_argument("--motifs", type=int, default=200)
    parser.add_argument("--regions", type=int, default=50)
    options = parser.parse_args()
    sys.exit(sum(check(path, options.motifs, options.regions) for path in options.files) > 0)


if __name__ == "__main__":
    main()
