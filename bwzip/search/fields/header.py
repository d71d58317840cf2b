"""Tells from the first lines of a text whether it is a table, and finds its header."""

from __future__ import annotations

from itertools import pairwise

from bwzip.search.fields.kernel import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

MAX_HEAD_BYTES = 256 << 10
MAX_TITLE_LINES = 30

# Reading from an index costs by the byte, so the head is read in growing portions.
_FIRST_HEAD_BYTES = 768

_ROWS_TO_COMPARE = 10
_DELIMITERS = b",;\t|"
_LONGEST_LIKELY_NAME = 80
_MARK = b"\xef\xbb\xbf"


class Header:
    """The `columns` of a table. `headings` are the header's own line, and then any titles above it.

    It `trims` if its cells are padded with blanks.
    """

    def __init__(
        self, delimiter: int, columns: list[bytes], headings: list[bytes], is_zeek: bool = False
    ) -> None:
        self.delimiter = delimiter
        self.columns = columns
        self.headings = headings
        self.is_zeek = is_zeek
        self.trims = not is_zeek and kernel.cells(headings[0], delimiter, False) != columns

    def column_of(self, name: bytes) -> int:
        """The last of that name, as the last of two equal keys counts. -1 if there is none."""
        return max((at for at, column in enumerate(self.columns) if column == name), default=-1)


def read_head(head: Callable[[int], bytes], eol: int) -> list[bytes]:
    """As many first lines as `find_header` needs. `head(size)` gives the text's first bytes."""
    wanted, size = MAX_TITLE_LINES + _ROWS_TO_COMPARE, _FIRST_HEAD_BYTES
    while True:
        text = head(size)
        lines = [line.removeprefix(_MARK).removesuffix(b"\r") for line in text.split(bytes([eol]))]
        # Text that was decoded from UTF-16 or UTF-32 is shorter than the bytes that were asked for.
        is_all = len(text) < size // 4 or size == MAX_HEAD_BYTES
        if is_all or len(lines) > wanted or (lines[1:] and _starts_log(lines[0], eol)):
            return lines[: wanted + 1]
        size = min(size * max(wanted * 3 // 2 // len(lines), 2), MAX_HEAD_BYTES)


def find_header(lines: list[bytes], names: Sequence[bytes], eol: int) -> Header | None:
    """The header of a table, or None for a log.

    A line that holds some of the `names` is preferred, if it stands where a header can. Otherwise
    it is the first line that looks like names and has as many cells as the rows below it.
    """
    if _starts_log(lines[0], eol):
        return None
    if zeek := _zeek_header(lines):
        return zeek
    self_naming = {line for line in lines if _has_own_fields(line, eol)}
    likely = None
    for at, line in enumerate(lines[:MAX_TITLE_LINES]):
        if line in self_naming or _is_empty(line):
            continue
        rows = [row for row in lines[at + 1 :] if not _is_empty(row)][:_ROWS_TO_COMPARE]
        rows_agree, _, delimiter, columns = max(_split(line, each, rows) for each in _DELIMITERS)
        titles = [title for title in lines[:at] if not _is_empty(title)]
        # A few cells may hold key=value, but a line of it with no delimiter is a log's.
        is_log = 2 * len(self_naming.intersection(rows)) > len(rows) or any(
            delimiter not in each and each[:1] != b"#" for each in self_naming
        )
        if set(names).isdisjoint(columns):
            if not likely and rows_agree and not is_log and _are_likely_names(columns):
                likely = Header(delimiter, columns, [line, *titles])
            continue
        if _is_label(columns, names, lines[at + 1 : MAX_TITLE_LINES], delimiter):
            continue
        is_wide, starts_afresh = sum(map(bool, columns)) > 1, at == 0 or _is_empty(lines[at - 1])
        # Below a likely header a name is a row's value, unless that was a short title.
        is_in_place = starts_afresh and len(titles) <= 2 if likely else starts_afresh or is_wide
        if is_in_place and (not is_log or (rows_agree and is_wide)):
            return Header(delimiter, columns, [line, *titles])
    return likely


def _is_label(
    cells: list[bytes], names: Sequence[bytes], below: list[bytes], delimiter: int
) -> bool:
    """Whether a line that holds some of the `names` is only a title, such as `Account,1234`.

    It is if a fuller line of names, just after an empty row, holds them too.
    """
    held, filled = set(names).intersection(cells), sum(map(bool, cells))
    afresh = (line for above, line in pairwise(below) if _is_empty(above))
    return any(
        held.issubset(other) and sum(map(bool, other)) > filled and _are_likely_names(other)
        for other in (kernel.cells(line, delimiter, True) for line in afresh)
    )


def _has_own_fields(line: bytes, eol: int) -> bool:
    """Excel's "sep=;" above a header is no pair."""
    return bool(kernel.Reader((), None, eol).keys(line)) and line[:-1] != b"sep="


def _starts_log(line: bytes, eol: int) -> bool:
    return line[:2] == b'{"' or (line[:1] != b"#" and _has_own_fields(line, eol))


def _zeek_header(lines: list[bytes]) -> Header | None:
    for line in lines:
        if line.startswith(b"#fields") and line[7:] and line[7] in _DELIMITERS + b" ":
            return Header(line[7], line[8:].split(line[7:8]), [line], is_zeek=True)
        if not line.startswith(b"#"):
            break
    return None


def _is_empty(line: bytes) -> bool:
    return not line.strip(_DELIMITERS + b' "')


def _split(line: bytes, delimiter: int, rows: list[bytes]) -> tuple[bool, int, int, list[bytes]]:
    """Whether most rows have as many cells as the line; that number; the delimiter; the cells."""
    cells = kernel.cells(line, delimiter, True)
    if len(cells) < 2:
        # Only a comma is given for a single column, so that it wins among equals.
        return False, len(cells), delimiter * (delimiter == _DELIMITERS[0]), cells
    agreeing = sum(len(kernel.cells(row, delimiter, True)) == len(cells) for row in rows)
    return 2 * agreeing > len(rows), len(cells), delimiter, cells


def _are_likely_names(cells: list[bytes]) -> bool:
    """Titles leave most cells empty, and the lines of a log start with a time or are long."""
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or 2 * len(filled) <= len(cells):
        return False
    digits_as_zeros = bytes.maketrans(b"123456789", b"0" * 9)
    shapes = [cell.translate(digits_as_zeros) for cell in filled]
    has_time = any(b"0:00" in shape or b"0-00-0" in shape for shape in shapes)
    return not (has_time or shapes[0][:1] == b"0" or max(map(len, filled)) > _LONGEST_LIKELY_NAME)
