"""What the static and the dynamic index have in common."""

from collections.abc import Iterable
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray

from bwzip.errors import BWZError
from bwzip.index import saved
from bwzip.index.checks import UNSAMPLED, Text, as_bytes
from bwzip.kernels import _index


class BaseIndex:
    _handle: "_index.Index"
    _rate: int

    @property
    def sample_rate(self) -> int | None:
        """The distance between sampled text positions, or None if there are none."""
        return None if self._rate == UNSAMPLED else self._rate

    @property
    def nbytes(self) -> int:
        """The memory that the index takes."""
        return sum(self.sizes.values())

    @property
    def sizes(self) -> dict[str, int]:
        """`nbytes` by part: the Occ structure, the samples, and the counts that start a search."""
        _, occ, samples, counts = _index.index_size(self._handle)
        return {"occ": occ, "samples": samples, "counts": counts}

    def count(self, pattern: Text) -> int:
        """The number of occurrences, overlapping ones too."""
        if type(pattern) is not bytes:
            pattern = as_bytes(pattern)
        first, stop = _index.find(self._handle, pattern)
        return stop - first

    def count_many(self, patterns: Iterable[Text]) -> NDArray[np.int64]:
        """The count of each pattern. The searches are interleaved, and the GIL is released."""
        rows = np.frombuffer(_index.find_many(self._handle, as_tuple(patterns)), np.int64)
        return rows[1::2] - rows[::2]

    def save(self, path: saved.Path) -> None:
        """Write the index to a file, which appears whole or not at all."""
        saved.write(path, self._contents())

    @classmethod
    def load(cls, path: saved.Path) -> Self:
        """Read what `save` wrote. A damaged or foreign file raises BWZError."""
        index = cls.__new__(cls)
        try:
            index._restore(saved.read(path))
        except BWZError as error:
            raise BWZError(f"{path}: {error}") from None
        return index

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickling and copying go by way of the saved format, so a copy shares nothing."""
        return object.__new__, (type(self),), saved.encode(self._contents())

    def __setstate__(self, state: bytes) -> None:
        self._restore(saved.decode(state))

    def _places(self, pattern: Text) -> NDArray[np.int64]:
        """`text << 32 | offset` for each occurrence, in no order."""
        if self._rate == UNSAMPLED:
            raise ValueError("locate needs samples, and this index has sample_rate=None")
        places = _index.locate(self._handle, *_index.find(self._handle, as_bytes(pattern)))
        return np.frombuffer(places, np.int64)

    def _contents(self) -> saved.Contents:
        raise NotImplementedError

    def _restore(self, contents: saved.Contents) -> None:
        raise NotImplementedError


def as_tuple(texts: Iterable[Text]) -> tuple[bytes, ...]:
    if isinstance(texts, str | bytes | bytearray):
        raise TypeError(f"expected an iterable of strings, not one {type(texts).__name__}")
    items = tuple(texts)
    if set(map(type, items)) == {bytes}:  # a call for each would cost as much as its search
        return cast(tuple[bytes, ...], items)
    return tuple(map(as_bytes, items))
