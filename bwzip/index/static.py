"""The FM-index of one fixed text."""

import numpy as np
from numpy.typing import NDArray

from bwzip.errors import BWZError
from bwzip.index import saved
from bwzip.index.base import BaseIndex
from bwzip.index.checks import Text, as_bytes, checked_range, checked_rate
from bwzip.kernels import _index

KINDS = ("table", "wavelet", "bucket-wavelet", "run-length")
"""The Occ structures. A kind's place here is its number in the kernels and in saved files."""


class FMIndex(BaseIndex):
    """Counts, locates and extracts without the text. Any number of threads may use it at once.

    `kind` chooses between speed and space; all kinds give the same answers. One text position in
    `sample_rate` is kept, so `locate` takes fewer than that many steps for each occurrence. With
    None, `locate` is not available, and `extract` walks from the end of the text.
    """

    def __init__(self, text: Text, kind: str = "wavelet", *, sample_rate: int | None = 32) -> None:
        if kind not in KINDS:
            raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
        rate = checked_rate(sample_rate)
        column, rows = _index.transform((as_bytes(text),), rate)
        self._build(column, rows, rate, KINDS.index(kind))

    def __len__(self) -> int:
        """The length of the text."""
        return self._length

    def __contains__(self, pattern: Text) -> bool:
        return self.count(pattern) > 0

    def __repr__(self) -> str:
        return f"<FMIndex of {len(self):,} bytes, {self.kind}, sample_rate={self.sample_rate}>"

    @property
    def kind(self) -> str:
        return KINDS[self._kind]

    def locate(self, pattern: Text) -> NDArray[np.int64]:
        """The offsets of all occurrences, ascending."""
        offsets = self._places(pattern)
        offsets.sort()
        return offsets

    def extract(self, start: int = 0, stop: int | None = None) -> bytes:
        """The text from `start` up to `stop`. Unlike a slice, the range must lie within it."""
        return _index.extract(self._handle, 0, *checked_range(start, stop, self._length))

    def _build(self, column: bytes, rows: bytes, rate: int, kind: int) -> None:
        self._handle = _index.static_index(column, rows, rate, kind)
        self._length, self._rate, self._kind = len(column), rate, kind

    def _contents(self) -> saved.Contents:
        rows, column = _index.sample_rows(self._handle, 0), _index.column(self._handle)
        return saved.Contents(self._kind, self._rate, 1, {0: self._length}, rows, column)

    def _restore(self, contents: saved.Contents) -> None:
        if contents.kind == saved.DYNAMIC:
            raise BWZError("it holds a DynamicFMIndex, not an FMIndex")
        if contents.kind >= len(KINDS):
            raise BWZError(f"index kind {contents.kind} needs a newer version of bwzip")
        if len(contents.lengths) != 1:
            raise saved.damaged("a static index has one text")
        self._build(contents.column, contents.rows, contents.rate, contents.kind)
