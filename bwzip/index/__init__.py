"""FM-indexes in memory, and the succinct structures that they are made of. See docs/index.md."""

import importlib.util

if importlib.util.find_spec("bwzip.kernels._index") is None:
    raise ImportError("bwzip.index needs its C extension: install a C compiler and reinstall bwzip")

from bwzip.index.checks import MAX_LENGTH
from bwzip.index.dynamic import DynamicFMIndex
from bwzip.index.sequences import BitVector, DynamicBitVector, SparseBitVector, WaveletTree
from bwzip.index.static import KINDS, FMIndex
from bwzip.index.transforms import bwt, inverse_bwt, suffix_array
from bwzip.index.trees import BinaryTree, LoudsTree, ParenthesesTree

__all__ = [
    "KINDS",
    "MAX_LENGTH",
    "BinaryTree",
    "BitVector",
    "DynamicBitVector",
    "DynamicFMIndex",
    "FMIndex",
    "LoudsTree",
    "ParenthesesTree",
    "SparseBitVector",
    "WaveletTree",
    "bwt",
    "inverse_bwt",
    "suffix_array",
]
