"""What is looked for: its strands and mismatches, and the parts that the index is asked about."""

from __future__ import annotations

from bwzip.search.sequences.kernel import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    # Letters, and for each the bits in which a byte may differ from it and still match.
    Spelling = tuple[bytes, bytes]

MOST_MISMATCHES = 3

# The IUPAC codes for bases, and the two signs for a gap in an alignment.
_BASES = b"ACGTURYKMBVDHSWN-."
_PARTNERS = b"TGCAAYRMKVBHDSWN-."
_COMPLEMENTS = bytes.maketrans(_BASES + _BASES.lower(), _PARTNERS + _PARTNERS.lower())

# The two cases of an ASCII letter differ in one bit, and so do T and U.
_CASE_BIT = 0x20
_T_OR_U_BIT = ord("T") ^ ord("U")

# More letters than this would rule out no more places.
_LONGEST_PART = 32


class Motif:
    """`spellings` are the ways to write it beyond ASCII, all of one size, if case is ignored."""

    def __init__(
        self,
        letters: bytes,
        *,
        ignore_case: bool = False,
        both_strands: bool = False,
        mismatches: int = 0,
        spellings: Sequence[bytes] = (),
    ) -> None:
        if not letters:
            raise ValueError("the pattern is empty")
        if not 0 <= mismatches <= MOST_MISMATCHES:
            raise ValueError(f"the number of mismatches must be from 0 to {MOST_MISMATCHES}")
        if mismatches > len(letters):
            raise ValueError(f"{mismatches} mismatches are more than the pattern has letters")
        if mismatches and len(spellings) > 1:
            raise ValueError("with mismatches, only the case of ASCII letters can be ignored")
        self.size = len(letters)
        self.mismatches = mismatches
        case_bits = bytes(_CASE_BIT * (ignore_case and bytes([c]).isalpha()) for c in letters)
        self._spellings = [(each, case_bits) for each in spellings or [letters]]
        self.strands = "+" * len(self._spellings)
        if both_strands:
            self._spellings.append(_reverse_complement(letters, case_bits))
            self.strands += "-"
        rows, loose_bits = map(b"".join, zip(*self._spellings, strict=True))
        self._packed = (rows, loose_bits, self.size, mismatches)

    def count(self, text: bytes, in_records: bool) -> int:
        return kernel.count(self._packed, text, in_records)

    def find(self, text: bytes, in_records: bool) -> memoryview:
        """Four numbers for each match: record, start, index into `strands`, mismatches."""
        return memoryview(kernel.find(self._packed, text, in_records)).cast("q")

    def parts(self, mismatches: int) -> list[Spelling]:
        """Parts such that every occurrence holds one with at most so many mismatches.

        If each of n parts had more, the whole would have n * (mismatches + 1). The list is empty if
        the parts would be so short that they match anywhere.
        """
        count = self.mismatches // (mismatches + 1) + 1
        if self.size // count <= mismatches:
            return []
        cuts = [self.size * number // count for number in range(count + 1)]
        spans = [slice(cuts[i], min(cuts[i + 1], cuts[i] + _LONGEST_PART)) for i in range(count)]
        parts = ((row[span], bits[span]) for row, bits in self._spellings for span in spans)
        return list(dict.fromkeys(parts))


def _reverse_complement(letters: bytes, case_bits: bytes) -> Spelling:
    if others := letters.translate(None, _BASES + _BASES.lower()):
        letter = others.decode(errors="replace")[0]
        raise ValueError(f"the pattern has no other strand, as {letter!r} has no complement")
    partners = letters.translate(_COMPLEMENTS)
    # The partner of A is T in DNA and U in RNA, and a file may hold either.
    loose_bits = bytes(
        bit | _T_OR_U_BIT * (partner in b"Tt")
        for partner, bit in zip(partners, case_bits, strict=True)
    )
    return partners[::-1], loose_bits[::-1]
