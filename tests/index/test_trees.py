"""The succinct trees against trees of lists."""

import pytest

from bwzip.index import BinaryTree, LoudsTree, ParenthesesTree
from tests.index.oracle import seeded, short_strings


def random_tree(rng, size, widest):
    """The children of each node. A short reach makes the tree deep."""
    children, reach = [[] for _ in range(size)], rng.choice((2, 10, size))
    for node in range(1, size):
        parent = rng.randrange(max(node - reach, 0), node)
        children[parent if len(children[parent]) < widest else node - 1].append(node)
    return children


def numbering(children, by_level):
    order, waiting = [], [0]
    while waiting:
        order.append(waiting.pop(0))
        below = children[order[-1]]
        waiting = waiting + below if by_level else below + waiting
    return {node: number for number, node in enumerate(order)}


def check(tree, children, number):
    sizes = {}
    assert len(tree) == len(children)
    assert (tree.parent(0), tree.next_sibling(0)) == (None, None)
    for node in reversed(range(len(children))):
        here, family = number[node], [number[child] for child in children[node]]
        sizes[here] = 1 + sum(sizes[child] for child in family)
        assert (list(tree.children(here)), tree.degree(here)) == (family, len(family))
        assert tree.subtree_size(here) == sizes[here]
        assert [tree.first_child(here), *map(tree.next_sibling, family)] == [*family, None]
        assert all(tree.parent(child) == here for child in family)


@pytest.mark.parametrize("size", [1, 2, 9, 128, 700])
def test_ordered_trees(size):
    for rng in seeded(3):
        children = random_tree(rng, size, size)
        louds = LoudsTree.from_root(0, children.__getitem__)
        parentheses = ParenthesesTree.from_root(0, children.__getitem__)
        assert (len(louds.bits), len(parentheses.bits)) == (2 * size - 1, 2 * size)
        check(louds, children, numbering(children, by_level=True))
        check(parentheses, children, numbering(children, by_level=False))


@pytest.mark.parametrize("size", [1, 2, 9, 300])
def test_binary_trees(size):
    for rng in seeded(3):
        children = random_tree(rng, size, 2)
        sides = [[*family, None, None][:2] for family in children]
        sides = [pair[::-1] if None in pair and rng.random() < 0.5 else pair for pair in sides]
        tree, number = BinaryTree.from_root(0, sides.__getitem__), numbering(children, True)
        assert len(tree.bits) == 2 * size + 1
        check(tree, children, number)
        for node, pair in enumerate(sides):
            assert [tree.left(number[node]), tree.right(number[node])] == [*map(number.get, pair)]


def test_parentheses_far_apart():
    size = 50_000
    tree = ParenthesesTree("(" + "(" * size + ")" * size + "()" * size + ")")
    assert (tree.subtree_size(0), tree.subtree_size(7)) == (2 * size + 1, size - 6)
    assert (tree.next_sibling(1), tree.parent(2 * size), tree.depth(size)) == (size + 1, 0, size)


def test_only_trees_are_accepted():
    def accepts(cls, bits):
        try:
            return len(cls(list(bits))) >= 0
        except ValueError:
            return False

    for cls, length in ((BinaryTree, 9), (LoudsTree, 9), (ParenthesesTree, 10)):
        strings = (bits for bits in short_strings(b"\0\1", length) if len(bits) == length)
        assert sum(accepts(cls, bits) for bits in strings) == 14  # the Catalan number
        assert not accepts(cls, b"")
    for degrees in ([], [1], [0, 1], [2, -1], [10**15]):
        with pytest.raises(ValueError):
            LoudsTree.from_degrees(degrees)


def test_unknown_nodes():
    for tree in (BinaryTree("100"), LoudsTree("0"), ParenthesesTree("()")):
        for query in (tree.parent, tree.children, tree.next_sibling, tree.subtree_size):
            for node in (-1, 1):
                with pytest.raises(IndexError):
                    query(node)
