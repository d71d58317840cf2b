"""Runs of one byte. The BWT gathers bytes that come before like contexts, so its runs are long."""

from dataclasses import dataclass

import numpy as np

from bwzip.reference.arrays import Integers


@dataclass(frozen=True)
class Runs:
    """The byte of each run, and its length."""

    heads: bytes
    lengths: Integers

    def __len__(self) -> int:
        return len(self.heads)

    def __getitem__(self, part: slice) -> "Runs":
        return Runs(self.heads[part], self.lengths[part])

    def counts(self) -> Integers:
        """How often each of the 256 bytes occurs."""
        heads = np.frombuffer(self.heads, np.uint8)
        return np.bincount(heads, self.lengths, minlength=256).astype(np.int64)


def split(data: bytes) -> Runs:
    values = np.frombuffer(data, np.uint8)
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return Runs(values[starts].tobytes(), np.diff(starts, append=len(data)))


def join(runs: Runs) -> bytes:
    return np.repeat(np.frombuffer(runs.heads, np.uint8), runs.lengths).tobytes()
