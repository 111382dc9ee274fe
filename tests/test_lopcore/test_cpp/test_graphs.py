"""The core's graph routines, against brute force, NetworkX and a simplex."""

import math
from itertools import pairwise

import networkx
import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

from lopcore import _core
from lopcore.running.budget import Budget
from tests.support import best_by_recursion, best_insertion_gain, graphs, random_graph

INF = math.inf
seeds = st.integers(0, 10**6)


def graph_of(matrix):
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(matrix))
    return _core.Graph(tails, heads, matrix[tails, heads], np.arange(len(matrix)))


def matrix_of(graph):
    matrix, (tails, heads, weights) = np.zeros((graph.n, graph.n), int), graph.arcs()
    matrix[tails, heads] = weights
    return matrix


def least_backward(graph):
    return graph.total - best_by_recursion(matrix_of(graph))


def mid_sized(seed, n=60, degree=3):
    return graph_of(random_graph(n, degree, seed, most=5).toarray())


@given(graphs(real=False), seeds)
def test_a_graph_holds_the_net_weights(matrix, seed):
    graph, order = graph_of(matrix), np.random.default_rng(seed).permutation(len(matrix))
    net = np.maximum(matrix - matrix.T, 0)
    assert np.array_equal(matrix_of(graph), net)
    assert np.array_equal(matrix_of(graph.part(order[1:])), net[np.ix_(order[1:], order[1:])])
    assert graph.backward(order) == np.tril(net[np.ix_(order, order)]).sum()


@given(graphs(max_n=10, real=False), st.sampled_from([0, 4]), seeds)
def test_the_kernel_keeps_the_optimum_and_every_gain(matrix, subsets, seed):
    kernel = _core.Kernel(graph := graph_of(matrix), subsets)
    small, plain = kernel.graph, np.arange(kernel.graph.n)
    fixed = graph.backward(kernel.expand(plain)) - small.backward()
    assert graph.backward(kernel.expand(plain)) <= graph.backward()
    assert fixed + least_backward(small) == least_backward(graph)
    order = np.random.default_rng(seed).permutation(plain)
    assert graph.backward(kernel.expand(order)) == fixed + small.backward(order)


@given(seeds)
def test_the_kernels_parts_are_its_components(seed):
    kernel = _core.Kernel(mid_sized(seed, 300, 1.6), 0)
    arcs = networkx.DiGraph(matrix_of(kernel.graph))
    parts = [set(range(a, b)) for a, b in pairwise(kernel.cuts)]
    assert sorted(networkx.strongly_connected_components(arcs), key=min) == parts
    assert np.diff(kernel.arc_cuts).tolist() == [arcs.subgraph(part).size() for part in parts]


@given(seeds, st.sampled_from([2, 6, 40]))
def test_moves_without_heat_lose_nothing(seed, degree):
    graph = mid_sized(seed, degree=degree)
    order = np.random.default_rng(seed).permutation(graph.n)
    shuffled = graph.reshuffle(order, seed)
    settled, _ = graph.anneal(shuffled, 0, 1, 1, seed, Budget.of_work(0))
    assert graph.backward(order) >= graph.backward(shuffled) > graph.backward(settled)
    assert best_insertion_gain(matrix_of(graph), graph.descend(order)) == 0


def packed(graph, steps):
    packing = _core.Packing(graph)
    for _ in range(steps):
        packing.separate(1.0, INF)
        packing.project()
    return packing


@given(graphs(max_n=10, real=False), st.integers(1, 20))
def test_a_packing_is_a_bound_wherever_it_stops(matrix, steps):
    assert packed(graph := graph_of(matrix), steps).bound <= least_backward(graph)


@pytest.mark.parametrize("seed", range(3))
def test_the_packing_reaches_the_optimum_over_all_cycles(seed):
    graph = mid_sized(seed, 14)
    tails, heads, weights = graph.arcs()
    arcs = list(zip(tails.tolist(), heads.tolist(), strict=True))
    cycles = [{*pairwise([*c, c[0]])} for c in networkx.simple_cycles(networkx.DiGraph(arcs))]
    rows = np.array([[arc in cycle for arc in arcs] for cycle in cycles], float)
    optimum = scipy.optimize.linprog(weights, -rows, -np.ones(len(rows))).fun
    assert optimum - 0.01 <= packed(graph, 100).packed <= optimum + 1e-6


@given(seeds)
def test_lengths_round_to_an_ordering_or_hold_a_short_cycle(seed):
    graph = mid_sized(seed, 25)
    (tails, heads, _), random = graph.arcs(), np.random.default_rng(seed)
    x = (random.random(graph.m) < 0.45).astype(float)
    kept = networkx.DiGraph(zip(tails[x == 0], heads[x == 0], strict=True))
    position, cycles = np.argsort(graph.rounded(x)), _core.Packing(graph).violated(x, 0.5, 0.0)
    acyclic = networkx.is_directed_acyclic_graph(kept)
    assert acyclic == (position[tails] < position[heads])[x == 0].all() == (not cycles)
    for cycle in cycles:
        assert not x[cycle].any() and sorted(tails[cycle]) == sorted(heads[cycle])


def test_a_long_pass_can_be_cut_off():
    arcs = random_graph(200_000, 5)
    columns = arcs.row.astype(np.int32), arcs.col.astype(np.int32), arcs.data, np.arange(200_000)
    with pytest.raises(TimeoutError):
        _core.Graph(*columns, Budget.of_work(stop=lambda: True))
    with pytest.raises(ZeroDivisionError):
        _core.Kernel(_core.Graph(*columns), 0, Budget.of_work(stop=lambda: 1 / 0))


def test_counted_work_never_cuts_a_pass_off_and_is_charged():
    graph, budget = graph_of(random_graph(3000, 100).toarray()), Budget.of_work(0)
    order, _ = graph.anneal(np.arange(graph.n), 0, 1, 1, 1, budget)
    assert graph.backward(order) < graph.backward()
    assert budget.used == pytest.approx(graph.sweep_seconds)


def test_bad_arguments_are_refused():
    graph, ends = mid_sized(0), np.array([0, 2], np.int32)
    for call in (
        lambda: _core.Graph(ends, ends, np.array([1, 1]), np.arange(2)),
        lambda: graph.backward(np.zeros(graph.n, int)),
        lambda: graph.span(5, graph.n + 1),
        lambda: graph.rounded(np.zeros(1)),
    ):
        with pytest.raises(ValueError):
            call()
