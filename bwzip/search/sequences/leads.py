"""Asks a block's index for leads: rows of which every occurrence of a motif holds one."""

from __future__ import annotations

from bwzip.search.sequences.windows import steps_per_decode
from bwzip.text.block import count_rows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from bwzip.search.sequences.motif import Motif, Spelling
    from bwzip.text.block import Rows, TextBlock

# A rank of a search that backtracks costs as much as decoding about this many bytes.
_BYTES_PER_RANK = 100

# Allowing a mismatch in a part multiplies the ranks that it takes by about this.
_BRANCHES_PER_MISMATCH = 12


def in_text(motif: Motif, block: TextBlock) -> Rows | None:
    """The rows of the parts of which one is intact. None if the index cannot give them."""
    parts = motif.parts(0)
    is_blind = block.facts.in_line_order and any(b"\n" in letters for letters, _ in parts)
    if not parts or is_blind or not block.reading.planner.worth_asking(block.facts, len(parts)):
        return None
    return [rows for part in parts for rows in block.index.find(_alternatives(part))]


def in_sequences(motif: Motif, block: TextBlock, is_wrapped: bool, lead_steps: int) -> Rows | None:
    """None if decoding is cheaper. It takes `lead_steps` steps to follow one lead.

    Intact parts are the quickest to find, but short ones give many false leads. Then parts of twice
    the length with one mismatch are tried, for no longer than following those leads would take.
    """
    affordable = block.steps_left()
    rows = _find(motif.parts(0), 0, block, is_wrapped, affordable, affordable // lead_steps)
    steps = affordable if rows is None else min(count_rows(rows) * lead_steps, affordable)
    if motif.mismatches and steps:
        fewer = _find(motif.parts(1), 1, block, is_wrapped, steps, steps // lead_steps)
        return rows if fewer is None else fewer
    return rows


def _find(
    parts: list[Spelling],
    mismatches: int,
    block: TextBlock,
    is_wrapped: bool,
    most_steps: int,
    most_rows: int,
) -> Rows | None:
    if not parts:
        return None
    # In line order a part is looked for with a line's start before each letter of its first half.
    starts = len(parts[0][0]) // 2 + 1 if is_wrapped and block.facts.in_line_order else 1
    needles = len(parts) * starts * _BRANCHES_PER_MISMATCH**mismatches
    if not block.reading.planner.worth_asking(block.facts, needles):
        return None
    most_bytes = most_steps * block.facts.text_size // steps_per_decode(block)
    most_ranks = most_bytes // (_BYTES_PER_RANK * len(parts))
    found: Rows = []
    # The search within lines is much the quicker, and may already find too many.
    for crosses_lines in (False, True) if starts > 1 else (is_wrapped,):
        found = []
        for part in parts:
            rows = block.index.find_wrapped(most_ranks, *part, mismatches, crosses_lines)
            if rows is None or count_rows(found := found + rows) > most_rows:
                return None
    return found


def _alternatives(part: Spelling) -> list[list[bytes]]:
    """For each letter, the bytes that match it."""
    return [
        [bytes([letter ^ bits]) for bits in range(loose + 1) if not bits & ~loose]
        for letter, loose in zip(*part, strict=True)
    ]
