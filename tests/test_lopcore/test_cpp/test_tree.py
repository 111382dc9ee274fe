"""The core's tree search, against the best ordering by recursion."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lopcore import _core
from lopcore.proving.tree import Tree
from lopcore.running.budget import Budget
from tests.support import best_by_recursion, matrices, paley, random_matrix, value_of


def rooted(matrix, **options):
    tree = Tree(matrix - matrix.T, 0, seed=1, **options)
    tree.push_root()
    return tree


def hard(seed, q=11):
    return paley(q) * 20 + random_matrix(q, seed, high=8)


@given(matrices(max_n=9, real=False), st.sampled_from([0, 1]))
@settings(max_examples=150)
def test_the_bound_holds_at_every_step_and_ends_at_the_optimum(matrix, memory_mb):
    best = best_by_recursion(matrix) - value_of(matrix, range(len(matrix)))
    tree, bounds = rooted(matrix, memory_mb=memory_mb), []
    while tree.core.open:
        tree.core.grow(Budget.of_work(0))
        bounds.append(tree.bound)
        assert tree.gain <= best <= tree.bound
    assert tree.gain == tree.bound
    assert value_of(matrix, tree.core.best()) == best_by_recursion(matrix)


@pytest.mark.parametrize("scale", [1, 10**8, 10**13, 2**55])
@pytest.mark.parametrize("seed", range(3))
def test_weights_that_differ_in_their_last_digit(scale, seed):
    matrix = paley(11) * scale + random_matrix(11, seed, high=4)
    (tree := rooted(matrix)).core.grow(Budget.of_work())
    assert value_of(matrix, tree.core.best()) == best_by_recursion(matrix)


def test_the_cap_on_memory_holds_and_loses_nothing():
    matrix, peaks, gains = hard(0, 23), [], []
    for memory_mb in (0.05, 100):
        tree, peak = rooted(matrix, memory_mb=memory_mb), 0
        while tree.core.open:
            tree.core.grow(Budget.of_work(5e-4))
            peak = max(peak, tree.core.bytes)
        peaks.append(peak), gains.append(tree.gain)
    assert gains[0] == gains[1]
    assert peaks[0] < 200_000 < peaks[1]  # past the cap, there is one node for each level


def by_subsets(matrix):
    return value_of(matrix, _core.optimal_order(matrix, np.arange(len(matrix))))


def test_nodes_can_move_to_another_tree():
    matrix = hard(1, 19)
    first, second = rooted(matrix), Tree(matrix - matrix.T, 0, seed=2)
    first.core.grow(Budget.of_work(), 4)
    second.core.take(*first.core.give(2))
    assert (second.core.open, len(first.core.frontier())) == (2, first.core.open)
    for tree in (first, second):
        tree.core.grow(Budget.of_work())
    assert max(first.gain, second.gain) + value_of(matrix, range(19)) == by_subsets(matrix)


def test_a_node_brings_its_lp_and_the_givers_experience():
    matrix = hard(1, 19)
    first, second = rooted(matrix), Tree(matrix - matrix.T, 0, seed=2)
    first.core.grow(Budget.of_work(), 4)
    rows, starts = first.core.give(1)
    second.core.take(rows, starts)
    second.core.adopt(*first.core.experience())
    assert all(starts[0])
    assert second.core.give(1)[1] == starts
    assert first.core.experience()[-1]
    assert second.core.experience() == first.core.experience()
    with pytest.raises(ValueError, match="the LP of a tree of this size"):
        rooted(paley(3)).core.take(np.array([[5, 1, 0, 0, 0]]), starts)


@pytest.mark.parametrize("bits", [[2, 1, 0], [8, 0, 0]])
def test_nodes_that_are_no_partial_order_are_refused(bits):
    with pytest.raises(ValueError, match="partial order"):
        rooted(paley(3)).core.take(np.array([[5, 1, *bits]]))
