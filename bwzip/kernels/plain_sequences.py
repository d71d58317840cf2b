"""The sequence kernels in Python, for an install without a compiler. See `_sequences.pyi`."""

from array import array
from collections.abc import Iterator

Bytes = bytes | bytearray | memoryview
Progress = tuple[int, bool, int]
Motifs = tuple[bytes, bytes, int, int]

(
    BEFORE_RECORDS,
    BETWEEN_READS,
    IN_HEADER,
    AT_LINE_START,
    IN_LETTERS,
    IN_PLUS_LINE,
    IN_QUALITIES,
    NO_HEADER,
    NO_QUALITIES,
    WRONG_QUALITIES,
) = range(10)

_BLANKS = b" \t\r\n"
_FASTA_LINES = {b">": IN_HEADER}
_FASTQ_LINES = {b"+": IN_PLUS_LINE, b"@": NO_QUALITIES}


def split(text: Bytes, progress: Progress, /) -> tuple[bytes, bytes, Progress]:
    role, is_fastq, owed = progress
    letters, headers = bytearray(), bytearray()
    lines = bytes(text).split(b"\n")
    for number, line in enumerate(lines, 1):
        end = b"\n" if number < len(lines) else b""
        if role <= BETWEEN_READS and (line := line.lstrip(_BLANKS)):
            if role == BETWEEN_READS:
                role = IN_HEADER if line[:1] == b"@" else WRONG_QUALITIES
            else:
                is_fastq = line[:1] == b"@"
                role = IN_HEADER if line[:1] in b"@>" else NO_HEADER
            line = line[1:]
        elif role == AT_LINE_START and line:
            role = (_FASTQ_LINES if is_fastq else _FASTA_LINES).get(line[:1], IN_LETTERS)
            line = line[role == IN_HEADER :]

        if role == IN_HEADER:
            headers += line + end
            letters += end
        elif role == IN_LETTERS:
            letters += (line := line.translate(None, _BLANKS))
            owed += len(line) * is_fastq
        elif role == IN_QUALITIES:
            owed -= len(line.translate(None, _BLANKS))

        if end and role in (IN_HEADER, IN_LETTERS):
            role = AT_LINE_START
        elif end and role in (IN_PLUS_LINE, IN_QUALITIES):
            role = IN_QUALITIES if owed > 0 else WRONG_QUALITIES if owed else BETWEEN_READS
    return bytes(letters), bytes(headers), (role, is_fastq, owed)


def find(motifs: Motifs, text: Bytes, in_records: bool, /) -> bytes:
    found = array("q")
    record, origin, passed = 0, 0, 0
    text, size = bytes(text), motifs[2]
    for place, motif, mismatches in sorted(_matches(motifs, text)):
        if in_records:
            if ends := text.count(b"\n", passed, place):
                record, origin = record + ends, text.rindex(b"\n", passed, place) + 1
            passed = place
        if not in_records or b"\n" not in text[place : place + size]:
            found.extend((record, place - origin, motif, mismatches))
    return found.tobytes()


def count(motifs: Motifs, text: Bytes, in_records: bool, /) -> int:
    return len(find(motifs, text, in_records)) // 32


def _matches(motifs: Motifs, text: bytes) -> Iterator[tuple[int, int, int]]:
    """Like the C, it compares one letter with all places at once."""
    import numpy as np

    letters, loose_bits, size, allowed = motifs
    row = np.frombuffer(text, np.uint8)
    for motif in range(len(letters) // size):
        places = np.arange(max(len(text) - size + 1, 0))
        counts = np.zeros(len(places), np.uint8)
        for at in range(size):
            loose = loose_bits[motif * size + at]
            counts += (row[places + at] | loose) != (letters[motif * size + at] | loose)
            places, counts = places[counts <= allowed], counts[counts <= allowed]
        for place, mismatches in zip(places.tolist(), counts.tolist(), strict=True):
            yield place, motif, mismatches
