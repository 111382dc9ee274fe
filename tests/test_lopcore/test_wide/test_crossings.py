"""Weights on demand, against the matrix that counting edge by edge gives."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from lopcore.matrices.dense import Dense
from lopcore.running.budget import Budget
from lopcore.wide.crossings import CrossingWeights
from lopcore.wide.matrix import WideMatrix
from tests.support import best_insertion_gain, crossing_matrix, two_layers, value_of


def listed(bands):
    return [row for band in bands for row in zip(*(c.tolist() for c in band), strict=True)]


@given(two_layers(), st.data())
def test_edges_answer_as_their_matrix_does(edges, data):
    dense = Dense(crossing_matrix(edges))
    order = np.array(data.draw(st.permutations(range(edges.n))))
    tails, heads = np.divmod(np.arange(edges.n**2), edges.n)
    assert np.array_equal(edges.dense(), dense.matrix)
    assert np.array_equal(edges.at(tails, heads), dense.at(tails, heads))
    assert edges.value(order) == dense.value(order)
    assert edges.signed_sums() == dense.signed_sums()
    assert edges.count_arcs() == dense.count_arcs()
    assert edges.fingerprint(True) == dense.fingerprint(True)
    assert listed(edges.bands()) == listed(dense.bands())
    assert listed(edges.backward(order)) == listed(dense.backward(order))
    assert np.array_equal(edges.compared(), dense.compared())
    assert np.array_equal(edges.cell_sums(order // 2), dense.cell_sums(order // 2))


@given(two_layers(max_n=12, max_edges=70), st.data())
def test_the_kernels_agree_with_the_matrix_of_copies(edges, data):
    copies = np.array([data.draw(st.integers(1, 3)) for _ in range(edges.n)])
    matrix, weights = (
        crossing_matrix(edges) * np.outer(copies, copies),
        CrossingWeights(edges, copies),
    )
    order = np.array(data.draw(st.permutations(range(edges.n))))
    assert np.array_equal(weights.between(order[:3], order), matrix[np.ix_(order[:3], order)])
    assert weights.value_of(order) == value_of(matrix, order)
    assert np.array_equal(weights.margins(), [matrix.sum(axis=1), matrix.sum(axis=0)])
    assert weights.plain_bound() == np.maximum(matrix, matrix.T).sum() // 2
    assert best_insertion_gain(matrix, weights.descend(order, Budget.of_work())) == 0


@given(two_layers(max_n=12, max_edges=25))
def test_twins_and_components_are_those_of_the_matrix(edges):
    matrix = crossing_matrix(edges)
    for weights in (CrossingWeights(edges), WideMatrix(matrix)):
        net, twins = matrix - matrix.T, weights.twins()
        assert np.array_equal(net, net[twins])
        lists = [edges.fixed[edges.free == item].tolist() for item in range(edges.n)]
        assert all(twins[item] == twins[lists.index(own)] for item, own in enumerate(lists))
        component = weights.components(np.arange(edges.n), Budget.of_work())
        assert not (net[component[:, None] > component] > 0).any()
        # Items whose neighbours are all one vertex have no net weight, and may be lumped.
        spread = np.array([len(set(own)) > 1 for own in lists])
        strong = connected_components(net > 0, connection="strong")[1][spread]
        assert len({*zip(strong, component[spread], strict=True)}) == len({*component[spread]})
