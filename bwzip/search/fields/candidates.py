"""Asks a block's index for rows in the lines that can pass a condition.

It may offer too many lines, and never too few. There are two ways to find them:

- An equality has needles, which cost almost nothing to look up.
- For any condition, the index lists the distinct values that follow the field's key. Each is made
  into a small line of its own and tested once, and the rows of those that pass are kept.
"""

from __future__ import annotations

from bwzip.search.fields import needles
from bwzip.search.fields.reader import FieldReader
from bwzip.text.block import count_rows
from bwzip.text.chunks import PLACE
from bwzip.text.reading import TEXT
from bwzip.text.spans import LF
from bwzip.text.spans import kernel as lines_kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from bwzip.search.fields.conditions import Condition
    from bwzip.search.fields.header import Header
    from bwzip.search.pattern.needles import Needle
    from bwzip.text.block import Rows, TextBlock

# Walking to this many lines costs less than listing a field's values.
_FEW_ROWS = 32

# About how many steps the values take for each line that has one, as lines share them.
_STEPS_PER_VALUE = 4

# The final states of an automaton, and how many others it may have. `_codec.pyi` describes them.
_KEEP, _SET_ASIDE, _DROP = 72, 73, 74
_MAX_STATES = 64

_DIGITS = b"0123456789"


def _state(otherwise: int, *moves: tuple[bytes, int]) -> bytes:
    """The next state for each byte. An LF drops the line, unless one of the `moves` names it."""
    row = bytearray([otherwise]) * 256
    row[LF] = _DROP
    for some_bytes, target in moves:
        for byte in some_bytes:
            row[byte] = target
    return bytes(row)


def _string_states(first: int) -> bytes:
    """Three states: within a string, after a backslash, and after the closing quote."""
    within = _state(first, (b"\\", first + 1), (b'"', first + 2))
    return within + _state(first) + _state(_KEEP, (b"\n", _KEEP))


class _Form:
    """A way to write a field. The automaton reads from after the key to the end of the value.

    With `before` and `after` round it, what was read is a line that has the field `v`.
    """

    def __init__(self, before: bytes, after: bytes, *states: bytes) -> None:
        self.before, self.after, self.automaton = before, after, b"".join(states)


_JSON = _Form(
    b'{"v"',
    b"}",
    _state(_DROP, (b" \t\r", 0), (b":", 1)),
    _state(2, (b" \t\r", 1), (b'"', 3), (b"[{", _SET_ASIDE)),
    _state(2, (b" \t\r,}", _KEEP)),
    _string_states(3),
)
_PAIR = _Form(
    b"v=",
    b"",
    _state(1, (b" \t\n", _KEEP), (b"\r", 2), (b'"', 3), (b"{", _SET_ASIDE)),
    _state(1, (b" \t\n", _KEEP), (b"\r", 2)),
    _state(_SET_ASIDE, (b"\n", _KEEP)),
    _string_states(3),
)
_STATUS = _Form(b"v=", b"", _state(_DROP, (_DIGITS, 1)), _state(_DROP, (_DIGITS, 1), (b" ", _KEEP)))

_LONE_VALUE = FieldReader([b"v"])


def candidates(
    block: TextBlock, header: Header | None, conditions: Sequence[Condition]
) -> Rows | None:
    """Rows in every line that passes all the conditions. None if the index cannot tell."""
    offers = [by_needles(block, header, each) for each in conditions]
    for condition in conditions:
        if (fewest := _fewest(offers)) is not None and count_rows(fewest) <= _FEW_ROWS:
            break
        if header:
            offers.append(_by_first_cells(block, header, condition))
        elif not _is_common(block, condition):
            offers.append(_by_values(block, condition))
    return _fewest(offers)


def by_needles(block: TextBlock, header: Header | None, condition: Condition) -> Rows | None:
    if header and header.column_of(condition.name) < 0:
        return []
    clause, in_needles = needles.spellings_of_value(condition)
    if not (condition.is_equality and clause):
        return None
    if header:
        return None if _may_have_commas(block, header, condition) else _find(block, clause)
    return _find(block, clause) + _escapes(block, in_needles)


def _fewest(offers: Iterable[Rows | None]) -> Rows | None:
    return min((rows for rows in offers if rows is not None), key=count_rows, default=None)


def _find(block: TextBlock, clause: Sequence[Needle | bytes]) -> Rows:
    return [rows for needle in clause for rows in block.index.find(needle)]


def _escapes(block: TextBlock, text: bytes) -> Rows:
    """Rows in the lines that may spell a byte of `text` with an escape, which no needle finds."""
    rows = block.index.find(b"\\")
    return rows if count_rows(rows) <= 1 else _find(block, needles.escapes_of(text))


def _may_have_commas(block: TextBlock, header: Header, condition: Condition) -> bool:
    """Whether a number with a comma, which no needle spells, may have to be read or refused."""
    is_possible = condition.is_numeric and not header.is_zeek and header.delimiter != ord(",")
    return is_possible and bool(block.index.find(b","))


def _is_common(block: TextBlock, condition: Condition) -> bool:
    """Whether so many lines plainly pass that the block will be decoded whatever is offered."""
    if not (condition.is_equality and condition.value):
        return False
    name, value = condition.name, condition.value
    written = value if condition.is_numeric else b'"%s"' % value
    usual = [b'"%s":%s' % (name, written), b'"%s": %s' % (name, written), b"%s=%s " % (name, value)]
    return block.steps_for_lines(count_rows(_find(block, usual)), TEXT, 0) > block.steps_left()


def _by_values(block: TextBlock, condition: Condition) -> Rows:
    name = condition.name
    rows = _escapes(block, name)
    rows += _passing(block, _find(block, needles.json_keys(name)), _JSON, condition)
    rows += _passing(block, block.index.find(name + b"="), _PAIR, condition)
    if name in needles.ACCESS_FIELDS and (entries := block.index.find(needles.ACCESS_SIGN)):
        is_status = name == b"status"
        rows += _passing(block, _find(block, [b'" ']), _STATUS, condition) if is_status else entries
    return rows


def _by_first_cells(block: TextBlock, header: Header, condition: Condition) -> Rows | None:
    """A cell has no key, so rows are read from their start. That pays for the first few columns.

    A table with quotes never comes here, as all its lines are read.
    """
    column, delimiter = header.column_of(condition.name), bytes([header.delimiter])
    if column >= _MAX_STATES or not block.facts.in_line_order:
        return None
    states = [_state(at, (delimiter, at + 1)) for at in range(column)]
    states.append(_state(column, (delimiter + b"\n", _KEEP), (b"\r", _SET_ASIDE)))
    # With one more cell, the start of a row cannot be taken for an empty one or for a heading.
    form = _Form(b"", delimiter + b"\0", *states)
    starts = [(0, block.facts.newlines)]
    steps = block.facts.text_size * (column + 1) // len(header.columns) // 2
    reader = FieldReader([condition.name], header)
    rows = _passing(block, starts, form, condition, reader, steps)
    return None if rows is starts else rows


def _passing(
    block: TextBlock,
    rows: Rows,
    form: _Form,
    condition: Condition,
    reader: FieldReader = _LONE_VALUE,
    steps: int = 0,
) -> Rows:
    """Rows in those lines of the given rows whose value may pass. At worst, the rows themselves."""
    if not (rows and condition.operator and block.facts.in_line_order):
        return rows
    steps = steps or count_rows(rows) * _STEPS_PER_VALUE
    if not (found := block.walk(steps, block.index.branches, rows, form.automaton)):
        return rows
    text = wrapped(found[0], form.before, form.after)
    kept, set_aside = (memoryview(packed).cast("I") for packed in found[1:])
    numbers = line_numbers(text, reader.select(text, [(0, condition)]))
    passing = [(kept[2 * number], kept[2 * number + 1]) for number in numbers]
    return passing + list(zip(set_aside[::2], set_aside[1::2], strict=True))


def wrapped(lines: bytes, before: bytes, after: bytes) -> bytes:
    """The lines, each with these round it."""
    return (before + lines.replace(b"\n", after + b"\n" + before)).removesuffix(before)


def line_numbers(text: bytes, selected: bytes) -> Sequence[int]:
    """The number of each selected line within `text`, counted from 0."""
    start = PLACE.pack(0, 0, 0)
    return memoryview(lines_kernel.place_lines(text, selected, start, LF)).cast("q")[1::3]
