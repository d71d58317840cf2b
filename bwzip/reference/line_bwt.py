"""The transform of a text line by line, and its inverse.

Every prefix of every line is a row. Rows are sorted by their prefixes read backwards, and equal
prefixes by their lines, so row i is the start of line i. The column holds the byte that follows
each prefix, as a symbol: LF is symbol 0, and the other bytes keep their order after it.
"""

import numpy as np

from bwzip.errors import BWZError
from bwzip.reference.bwt import sort_by_doubling

LF = ord("\n")
BYTE_OF_SYMBOL = bytes([LF, *range(LF), *range(LF + 1, 256)])
SYMBOL_OF_BYTE = bytes(map(BYTE_OF_SYMBOL.index, range(256)))


def transform(text: bytes) -> bytes:
    """The column of a text that ends with LF."""
    following = np.frombuffer(text.translate(SYMBOL_OF_BYTE), np.uint8)
    preceding = np.roll(following, 1).astype(np.int64)
    line = np.cumsum(preceding == 0) - 1
    # A prefix read backwards ends with the number of its line, which is below every byte.
    keys = np.where(preceding == 0, line, preceding + line[-1])
    return following[::-1][sort_by_doubling(keys[::-1], 1)].tobytes()


def invert(column: bytes) -> bytes:
    """Follow each line from its start. A stable sort of the column gives each next row."""
    rows = np.empty(len(column), np.int32)
    order = np.argsort(np.frombuffer(column, np.uint8), kind="stable")
    rows[order] = np.arange(len(column), dtype=np.int32)
    longer, symbols = rows.data, bytearray()
    for row in range(column.count(0)):
        while symbol := column[row]:
            symbols.append(symbol)
            row = longer[row]
        symbols.append(0)
    if len(symbols) != len(column):
        raise BWZError("damaged block: it is not the transform of any text")
    return bytes(symbols).translate(BYTE_OF_SYMBOL)
