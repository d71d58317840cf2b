"""Rows of values as they are printed: for records, for a terminal, and as JSON."""

from __future__ import annotations

from bwzip.search.fields.reader import values_of
from bwzip.text import spans
from bwzip.text.spans import kernel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from bwzip.search.fields.reader import FieldReader
    from bwzip.text.chunks import Chunk

# The control characters, but for the tab and LF that part values and rows. A byte that is no UTF-8
# is among them, since a terminal may take it for one.
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(9), *range(11, 32), 0x7F)}
_CONTROLS |= {code: f"\\u{code:04x}" for code in range(0x80, 0xA0)}
_CONTROLS |= {0xDC00 + byte: f"\\x{byte:02x}" for byte in range(0x80, 0x100)}


def rows_of(reader: FieldReader, chunk: Chunk) -> bytes:
    """A row for each selected line or record. A record's value is the first that is not empty."""
    if chunk.records is None:
        return reader.rows(chunk.text, chunk.selected)
    rows = []
    for record in spans.unpack(chunk.records):
        lines = reader.rows(chunk.text, spans.span(*record)).split(b"\n")[:-1]
        columns = zip(*(line.split(b"\t") for line in lines), strict=True)
        rows.append(b"\t".join(next(filter(None, column), b"") for column in columns) + b"\n")
    return b"".join(rows)


def for_terminal(rows: bytes) -> bytes:
    """The same, with every control character spelt out."""
    return rows.decode(errors="surrogateescape").translate(_CONTROLS).encode()


class JsonRows:
    """Writes a row as the member `"fields": {NAME: VALUE, ...}`.

    A value that is no UTF-8 is also given whole, under its name and `_base64`.
    """

    def __init__(self, names: Sequence[bytes]) -> None:
        valid = (name.decode(errors="replace").encode() for name in names)
        self._keys = [kernel.json_field(b"", name).removeprefix(b'"": "')[:-1] for name in valid]

    def member(self, row: bytes) -> bytes:
        pairs = zip(self._keys, values_of(row), strict=True)
        return b'"fields": {%s}' % b", ".join(_json_pair(key, value) for key, value in pairs)


def _json_pair(key: bytes, value: bytes) -> bytes:
    """The kernel writes its key as it is, so the pair is made under an empty one."""
    pair = kernel.json_field(b"", value)
    return b'"' + key + pair[1:].replace(b'", "_base64": "', b'", "%s_base64": "' % key)
