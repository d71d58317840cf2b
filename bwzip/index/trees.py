"""Trees of about two bits a node, navigated by rank and select.

A node is a number from 0, the root, to `len(tree) - 1`, so data about nodes fits in a plain array.
Where there is no such relative, the answer is None.
"""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Self, TypeVar

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from bwzip.index.sequences import Bits, BitVector, as_bitarray

T = TypeVar("T")

_BLOCK_BITS = 256  # of parentheses, for each entry in the tree of lowest depths


def _excess(bits: bitarray) -> NDArray[np.int64]:
    """Ones less zeros, up to and including each bit."""
    return np.cumsum(np.frombuffer(bits.unpack(b"\xff", b"\x01"), np.int8), dtype=np.int64)


def _check_closes_at_end(bits: bitarray, final_excess: int) -> None:
    """Each encoding is a tree just if its excess first falls to the final value at its last bit."""
    excess = _excess(bits)
    if not bits or excess[-1] != final_excess or (excess[:-1] <= final_excess).any():
        raise ValueError("the bits do not describe a tree")


def _level_order(root: T, children: Callable[[T], Iterable[T | None]]) -> Iterator[list[T | None]]:
    waiting = deque([root])
    while waiting:
        family = list(children(waiting.popleft()))
        waiting.extend(child for child in family if child is not None)
        yield family


class _Tree:
    bits: BitVector
    _node_count: int

    def __len__(self) -> int:
        return self._node_count

    @property
    def nbytes(self) -> int:
        """The memory that it takes."""
        return self.bits.nbytes

    def _checked(self, node: int) -> int:
        if not 0 <= operator.index(node) < self._node_count:
            raise IndexError(f"node {node} is not in range({self._node_count})")
        return operator.index(node)


class _LevelOrderTree(_Tree):
    """Numbered level by level, so the children of a range of nodes are again a range."""

    def _first_child_from(self, node: int) -> int:
        """The number that the first child of `node`, or of a later node, has or would have."""
        raise NotImplementedError

    def parent(self, node: int) -> int | None:
        raise NotImplementedError

    def children(self, node: int) -> range:
        node = self._checked(node)
        return range(self._first_child_from(node), self._first_child_from(node + 1))

    def degree(self, node: int) -> int:
        return len(self.children(node))

    def first_child(self, node: int) -> int | None:
        return next(iter(self.children(node)), None)

    def next_sibling(self, node: int) -> int | None:
        parent, following = self.parent(node), operator.index(node) + 1
        return following if parent is not None and following in self.children(parent) else None

    def subtree_size(self, node: int) -> int:
        """The node and all below it. It takes a step for each level."""
        size, level = 1, self.children(node)
        while level:
            size += len(level)
            level = range(self._first_child_from(level.start), self._first_child_from(level.stop))
        return size


class BinaryTree(_LevelOrderTree):
    """A binary tree in 2n + 1 bits: in level order, 1 for a node and 0 for a missing child."""

    def __init__(self, bits: Bits) -> None:
        bits = as_bitarray(bits)
        _check_closes_at_end(bits, -1)
        self.bits, self._node_count = BitVector(bits), bits.count(1)

    @classmethod
    def from_root(cls, root: T, children: Callable[[T], tuple[T | None, T | None]]) -> Self:
        """Encode any binary tree, given a function from a node to its left and right child."""
        bits = bitarray("1")
        for left, right in _level_order(root, children):
            bits.extend((left is not None, right is not None))
        return cls(bits)

    def left(self, node: int) -> int | None:
        return self._node_at(2 * self._checked(node) + 1)

    def right(self, node: int) -> int | None:
        return self._node_at(2 * self._checked(node) + 2)

    def parent(self, node: int) -> int | None:
        return (self.bits.select1(node) - 1) // 2 if self._checked(node) else None

    def _node_at(self, position: int) -> int | None:
        return self.bits.rank1(position) if self.bits[position] else None

    def _first_child_from(self, node: int) -> int:
        return self.bits.rank1(2 * node + 1)


class LoudsTree(_LevelOrderTree):
    """An ordered tree in 2n - 1 bits: in level order, a 1 for each child of a node and then a 0."""

    def __init__(self, bits: Bits) -> None:
        bits = as_bitarray(bits)
        _check_closes_at_end(bits, -1)
        self.bits, self._node_count = BitVector(bits), bits.count(0)

    @classmethod
    def from_degrees(cls, degrees: Iterable[int]) -> Self:
        """From the number of children of each node, in level order."""
        degrees = list(degrees)
        if sum(degrees) != len(degrees) - 1 or min(degrees) < 0:
            raise ValueError("the degrees do not describe a tree")
        return cls("".join("1" * degree + "0" for degree in degrees))

    @classmethod
    def from_root(cls, root: T, children: Callable[[T], Iterable[T]]) -> Self:
        """Encode any tree, given a function from a node to its children."""
        return cls.from_degrees(map(len, _level_order(root, children)))

    def parent(self, node: int) -> int | None:
        node = self._checked(node)
        return self.bits.rank0(self.bits.select1(node - 1)) if node else None

    def _first_child_from(self, node: int) -> int:
        return self.bits.rank1(self.bits.select0(node - 1)) + 1 if node else 1


class ParenthesesTree(_Tree):
    """An ordered tree in 2n bits: 1 or "(" on entering a node, and 0 or ")" on leaving it.

    Nodes are numbered in preorder. The depth at a position is the number of parentheses open before
    it, and every question is a search for the nearest position of a lower depth. A binary tree over
    the lowest depth in each block lets that pass over any number of blocks in logarithmic time.
    """

    def __init__(self, bits: Bits) -> None:
        if isinstance(bits, str):
            bits = bits.replace("(", "1").replace(")", "0")
        bits = as_bitarray(bits)
        _check_closes_at_end(bits, 0)
        self.bits, self._node_count = BitVector(bits), len(bits) // 2
        self._plain = bits  # for reading a block at a time
        lows, width = np.concatenate(([0], _excess(bits))), _BLOCK_BITS
        self._lows: list[NDArray[np.int64]] = []  # by level, from the blocks up
        while len(lows) > 1:
            lows, width = np.minimum.reduceat(lows, np.arange(0, len(lows), width)), 2
            self._lows.append(lows)

    @classmethod
    def from_root(cls, root: T, children: Callable[[T], Iterable[T]]) -> Self:
        """Encode any tree, given a function from a node to its children."""
        bits, unfinished = bitarray("1"), [iter(children(root))]
        while unfinished:
            for child in unfinished[-1]:
                bits.append(1)
                unfinished.append(iter(children(child)))
                break
            else:
                bits.append(0)
                unfinished.pop()
        return cls(bits)

    @property
    def nbytes(self) -> int:
        return self.bits.nbytes + self._plain.nbytes + sum(lows.nbytes for lows in self._lows)

    def depth(self, node: int) -> int:
        return self._depth_at(self._start_of(node))

    def parent(self, node: int) -> int | None:
        start = self._start_of(node)
        if start == 0:
            return None
        return self.bits.rank1(self._nearest(start, self._depth_at(start) - 1, -1))

    def subtree_size(self, node: int) -> int:
        """The node and all below it."""
        start = self._start_of(node)
        return (self._nearest(start, self._depth_at(start), +1) - start) // 2

    def first_child(self, node: int) -> int | None:
        return self._node_at(self._start_of(node) + 1)

    def next_sibling(self, node: int) -> int | None:
        return self._node_at(self._start_of(node) + 2 * self.subtree_size(node))

    def children(self, node: int) -> list[int]:
        found, child = [], self.first_child(node)
        while child is not None:
            found.append(child)
            child = self.next_sibling(child)
        return found

    def degree(self, node: int) -> int:
        """The number of children. It takes a step for each."""
        return len(self.children(node))

    def _start_of(self, node: int) -> int:
        return self.bits.select1(self._checked(node))

    def _node_at(self, position: int) -> int | None:
        opens = position < len(self.bits) and self.bits[position]
        return self.bits.rank1(position) if opens else None

    def _depth_at(self, position: int) -> int:
        return 2 * self.bits.rank1(position) - position

    def _nearest(self, position: int, depth: int, direction: int) -> int:
        """The closest position in that direction that is no deeper than `depth`. There is one."""
        block = position // _BLOCK_BITS
        while True:
            start = block * _BLOCK_BITS
            steps = np.concatenate(([0], _excess(self._plain[start : start + _BLOCK_BITS - 1])))
            found = start + np.flatnonzero(self._depth_at(start) + steps <= depth)
            found = found[(found - position) * direction > 0]
            if found.size:
                return int(found[0 if direction > 0 else -1])
            block = self._nearest_block(block, depth, direction)

    def _nearest_block(self, block: int, depth: int, direction: int) -> int:
        near_side, level, entry = int(direction < 0), 0, block
        while entry % 2 != near_side or self._lows[level][entry + direction] > depth:
            level, entry = level + 1, entry // 2
        entry += direction
        for lows in reversed(self._lows[:level]):
            entry = 2 * entry + near_side
            if lows[entry] > depth:
                entry += direction
        return entry
