from itertools import combinations, count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyscipopt import Model

import lopcore
from lopcore._core import TRIANGLES_PER_SECOND
from lopcore.proving.fixing import obey
from lopcore.proving.triangle import TriangleLP
from lopcore.running.budget import Budget
from lopcore.running.weights import MatrixWeights
from tests.support import (
    best_by_recursion,
    best_known,
    brute_force,
    lolib_path,
    matrices,
    paley,
    random_matrix,
)


def lp_by_simplex(matrix):
    model, n = Model(), len(matrix)
    model.hideOutput()
    x = {pair: model.addVar(lb=0, ub=1) for pair in combinations(range(n), 2)}
    for i, j, k in combinations(range(n), 3):
        model.addCons((x[i, j] + x[j, k] - x[i, k] <= 1) >= 0)
    terms = (float(matrix[i, j]) * v + float(matrix[j, i]) * (1 - v) for (i, j), v in x.items())
    model.setObjective(sum(terms), "maximize")
    model.optimize()
    return model.getObjVal()


@given(matrices(max_n=8), st.integers(0, 3))
def test_no_bound_is_below_the_optimum_wherever_it_stops(matrix, slices):
    polls = count()
    bound = lopcore.bound(matrix, stop=lambda: next(polls) >= slices)
    assert bound >= best_by_recursion(matrix)
    assert isinstance(bound, int) or matrix.dtype.kind == "f"


@given(matrices(min_n=3, max_n=6, real=False), st.integers(1, 3000), st.randoms())
def test_an_unfinished_lp_gives_a_true_bound(matrix, work, random):
    n = len(matrix)
    lp = TriangleLP(MatrixWeights(matrix), np.array(random.sample(range(n), n)))
    lp.improve(Budget.of_work(work / TRIANGLES_PER_SECOND))
    assert lp.dual().bound >= brute_force(matrix)


@pytest.mark.parametrize(
    "matrix", [paley(11), paley(19) * 7 + random_matrix(19, high=2), random_matrix(22, low=-99)]
)
def test_the_bound_is_the_floor_of_what_a_simplex_finds(matrix):
    assert lopcore.bound(matrix, time_limit=20) == int(lp_by_simplex(matrix) + 1e-6)


def test_real_weights_are_not_floored():
    matrix = paley(11) / 7
    assert lopcore.bound(matrix, time_limit=20) == pytest.approx(lp_by_simplex(matrix), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "printed"), [("N-t1d100.01", 114468), ("N-t1d150.01", 261413), ("N-t2d150.01", 76276)]
)
def test_the_papers_bounds(shared, name, printed):
    bound = lopcore.bound(lopcore.read(lolib_path(name)), time_limit=60)
    assert best_known(name) <= bound == printed


@pytest.mark.parametrize("method", ["windows", "paper", "mip", "hybrid"])
def test_any_method_can_have_the_bound_added(method):
    result = lopcore.solve(paley(23), method, rounds=2, with_bound=True)
    assert result.value <= result.bound <= 2 * 253 // 3  # each arc is in as many 3-cycles


def test_a_cycle_of_fixings_loses_its_weakest_and_no_other():
    n = 12
    precedence, fixed = np.full((n, n), 0.5), np.zeros((n, n), bool)
    for a in range(1, n):  # the cycle is of items 1 to 11, and item 0 waits for it
        b = a % (n - 1) + 1
        fixed[a, b], precedence[a, b] = True, 0.905 if a == 4 else 0.91
    fixed[7, 0], precedence[7, 0] = True, 0.9
    order, kept = obey(fixed, precedence)
    assert np.argwhere(fixed & ~kept).tolist() == [[4, 5]]
    assert not np.tril(kept[np.ix_(order, order)]).any()


def test_with_no_time_for_the_lp_every_pair_counts_its_larger_weight():
    matrix = np.random.default_rng(1).integers(-50, 100, (1100, 1100))
    plain = np.triu(np.maximum(matrix, matrix.T), 1).sum()
    assert lopcore.bound(matrix, time_limit=0.01) == plain
