"""The kernels of bwzip.index. They trust their arguments, except where a docstring says otherwise.

Arrays are raw bytes in the machine's byte order. A `column` is the last column without its end
symbols. `rows` are the uint32 rows of the samples, text after text: those at the multiples of
`rate` below the text's length, and the one at its length.
"""

from typing import final

MAX_ROWS: int

@final
class Sequence: ...

@final
class Index: ...

def bit_vector(words: bytes, length: int, dynamic: bool, /) -> Sequence:
    """From `length // 64 + 2` uint64, lowest bit first."""

def sparse_bit_vector(positions: bytes, length: int, /) -> Sequence:
    """From ascending uint64."""

def wavelet_tree(text: bytes, balanced: bool, /) -> Sequence: ...
def sequence_size(sequence: Sequence, /) -> tuple[int, int]:
    """Its length, and its size in bytes."""

# These five raise IndexError for a position or a count that is out of range.
def sequence_get(sequence: Sequence, position: int, /) -> int: ...
def sequence_rank(sequence: Sequence, symbol: int, stop: int, /) -> int: ...
def sequence_select(sequence: Sequence, symbol: int, skip: int, /) -> int: ...
def insert_bit(dynamic: Sequence, position: int, bit: int, /) -> None: ...
def delete_bit(dynamic: Sequence, position: int, /) -> int: ...
def static_index(column: bytes, rows: bytes, rate: int, kind: int, /) -> Index:
    """Without rows, the column is that of cyclic rotations, and the index can only find."""

def dynamic_index(column: bytes, rows: bytes, rate: int, lengths: bytes, /) -> Index:
    """Its texts are numbered from 0, in the order of the uint32 lengths."""

def is_sound(column: bytes, rows: bytes, rate: int, lengths: bytes, /) -> bool:
    """Whether these are the column and rows of some texts. Only their sizes are trusted."""

def add_text(dynamic: Index, number: int, text: bytes, direct: bool = False, /) -> None:
    """With `direct` it never sorts the suffixes of the text."""

def remove_text(dynamic: Index, number: int, /) -> None:
    """Does nothing if there is no such text."""

def index_size(index: Index, /) -> tuple[int, int, int, int]:
    """Its rows, and the bytes of its Occ structure, its samples, and C with the shortcuts."""

def find(index: Index, pattern: bytes, /) -> tuple[int, int]:
    """The half-open range of rows that start with the pattern. ValueError if that is empty."""

def find_many(index: Index, patterns: tuple[bytes, ...], /) -> bytearray:
    """The same for each pattern, as pairs of uint64."""

def locate(index: Index, first: int, stop: int, /) -> bytearray:
    """For each row, in no order, the uint64 `text << 32 | offset`."""

def extract(index: Index, number: int, start: int, stop: int, /) -> bytes: ...
def column(index: Index, /) -> bytes: ...
def sample_rows(index: Index, number: int, /) -> bytes: ...
def suffix_array(text: bytes, /) -> bytearray:
    """As int32."""

def transform(texts: tuple[bytes, ...], rate: int, /) -> tuple[bytes, bytes]:
    """The column and the rows."""

def smallest_rotation(text: bytes, /) -> int: ...
def last_to_first(column: bytes, ends: bytes, /) -> bytearray:
    """LF as uint32, given the ascending uint32 rows of the end symbols."""

def follow_cycle(lf: bytearray, start: int, /) -> int:
    """The length of the cycle through `start`.

    If it takes in every row, each entry becomes the row's offset from the rotation in `start`.
    """
