"""Sets of orderings and ranges of ranks, against all permutations."""

from fractions import Fraction
from itertools import combinations, permutations
from unittest import mock

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

import lopcore
from lopcore import _core
from lopcore.alternatives import finding
from lopcore.alternatives.choosing import choose
from lopcore.alternatives.distances import distance_matrix, nearest_sum, solow_polasky
from tests.support import (
    graphs,
    matrices,
    padded,
    random_graph,
    random_matrix,
    read_table,
    solve_as_team,
    value_of,
)


def near_the_best(matrix, within):
    values = {order: value_of(matrix, order) for order in permutations(range(len(matrix)))}
    best = max(values.values())
    return {o: v for o, v in values.items() if best - v <= abs(best) * Fraction(str(within)) / 100}


def ranges_of(orders):
    ranks = np.argsort(list(orders), axis=1) + 1
    return list(zip(ranks.min(axis=0).tolist(), ranks.max(axis=0).tolist(), strict=True))


def assert_valid(result, instance, within=0):
    orders = [tuple(order) for order, _ in result.solutions]
    assert (list(orders[0]), len({*orders})) == (result.order, len(orders))
    values = [lopcore.Instance(instance).value(order) for order in orders]
    assert values == [value for _, value in result.solutions] == sorted(values, reverse=True)
    assert result.value - values[-1] <= abs(result.value) * within / 100


BLOCKS = st.lists(matrices(max_n=2, real=False).map(lambda m: m % 3), min_size=2, max_size=3)
SMALL = (
    matrices(real=False)
    | graphs(max_n=6, real=False)
    | BLOCKS.map(lambda b: scipy.linalg.block_diag(*b))
)


@pytest.mark.parametrize("method", ["hybrid", "windows"])
@given(SMALL, st.sampled_from([0, 0, 5, 30]))
def test_all_orderings_and_their_ranges(method, matrix, within):
    wanted = near_the_best(matrix, within)
    result = lopcore.solve(matrix, method, rounds=2, solutions="all", within=within)
    assert {tuple(order): value for order, value in result.solutions} == wanted
    assert len(result.solutions) == len(wanted)
    assert (result.solutions_complete, result.ranges_proved, result.status) == (
        True,
        True,
        "optimal",
    )
    assert result.rank_ranges == ranges_of(wanted)


@given(SMALL, st.integers(1, 5), st.sampled_from([0, 20]))
def test_some_orderings(matrix, count, within):
    wanted = near_the_best(matrix, within)
    result = lopcore.solve(matrix, rounds=1, solutions=count, within=within)
    assert_valid(result, matrix, within)
    assert len(result.solutions) == min(count, len(wanted))
    assert result.solutions_complete == (len(wanted) <= count)
    assert result.rank_ranges == ranges_of(wanted)


@given(SMALL, st.sampled_from([0, 20]))
def test_with_no_enumeration_samples_are_still_good_orderings(matrix, within):
    with mock.patch.object(finding, "enumerate_all", return_value=None):
        result = lopcore.solve(matrix, rounds=2, solutions=4, within=within)
    assert not result.ranges_proved
    assert {(tuple(o), v) for o, v in result.solutions} <= near_the_best(matrix, within).items()


def test_samples_reach_optima_with_only_worse_orderings_between_them():
    """Three groups beat each other in a cycle. Each is a chain that is costly to break."""
    matrix = np.kron(np.roll(np.eye(3, dtype=int), 1, axis=1), np.ones((4, 4), int))
    matrix += np.kron(np.eye(3, dtype=int), np.triu(np.ones((4, 4), int), 1))
    matrix += 50 * np.kron(np.eye(3, dtype=int), np.eye(4, k=1, dtype=int))
    with mock.patch.object(finding, "enumerate_all", return_value=None):
        result = lopcore.solve(matrix, rounds=20, solutions=3)
    assert [value for _, value in result.solutions] == [np.triu(matrix, 1).sum()] * 3
    assert sorted(order[0] for order, _ in result.solutions) == [0, 4, 8]


def test_a_set_fills_with_orderings_between_the_extremes():
    """One item can go anywhere in a chain. Its ends are two orderings, and five are wanted."""
    matrix = np.pad(np.triu(np.ones((40, 40), int), 1), (0, 1))
    with (
        mock.patch.object(finding, "enumerate_all", return_value=None),
        mock.patch.object(finding, "draw_samples", return_value=[]),
    ):
        result = lopcore.solve(matrix, rounds=20, solutions=5)
    places = np.array([order.index(40) for order, _ in result.solutions])
    assert len(set(places)) == 5
    assert nearest_sum(abs(places - places[:, None])) >= 45  # even spacing gives 50


def test_a_distant_region_gets_one_ordering():
    places = np.array([0, 1, 2, 3, 4, 100, 101, 102])
    distances = abs(places - places[:, None])
    widest = max(nearest_sum(distances[np.ix_(s, s)]) for s in combinations(range(8), 4))
    width, chosen = choose(distances, 4, 0)
    assert (width, sorted(places[chosen])) == (widest, [0, 2, 4, 102])


def test_decimal_weights_tie_where_their_sums_do():
    result = lopcore.solve([[0, 0.1 + 0.2, 1.5], [0.3, 0, 1.5], [0, 0, 0]], solutions="all")
    assert sorted(order for order, _ in result.solutions) == [[0, 1, 2], [1, 0, 2]]


def test_the_published_counts_of_optima(shared):
    counts = {row["name"]: row for row in read_table(shared / "alternatives/optima_counts.csv")}
    for path in (paths := list(shared.glob("lolib/*/isic*"))):
        result, row = lopcore.solve(lopcore.read(path), solutions="all"), counts[path.name]
        assert (result.value, len(result.solutions)) == (
            int(row["value"]),
            int(row["optimal_orderings"]),
        )
    assert paths


def test_past_the_cap_the_ranges_are_still_proved():
    result = lopcore.solve(padded(np.triu(np.ones((3, 3), int), 1)), solutions="all", rounds=5)
    assert (len(result.solutions), result.solutions_complete, result.ranges_proved) == (
        10_000,
        False,
        True,
    )
    assert result.rank_ranges[:4] == [(1, 38), (2, 39), (3, 40), (1, 40)]


def test_two_orderings_lie_as_far_apart_as_can_be():
    """Two chains that never meet: one wholly before the other, and the other way round."""
    chain = np.triu(np.ones((9, 9), int), 1)
    result = lopcore.solve(scipy.linalg.block_diag(chain, chain), solutions=2, rounds=10)
    assert _core.kendall(*(np.array(order) for order, _ in result.solutions)) == 81


@pytest.mark.parametrize(
    "instance", [random_matrix(70), random_graph(900, 4)], ids=["dense", "sparse"]
)
def test_a_team_agrees_on_a_set_that_is_not_proved(instance):
    results = solve_as_team(3, instance, rounds=6, solutions=6, within=0.2)
    assert_valid(results[0], instance, 0.2)
    assert [result.solutions for result in results] == [results[0].solutions] * 3
    assert (len(results[0].solutions), results[0].ranges_proved) == (6, False)
    assert results[0].rank_ranges == ranges_of(order for order, _ in results[0].solutions)


@given(st.permutations(range(9)), st.permutations(range(9)))
def test_kendall_s_distance(a, b):
    wanted = sum(b.index(x) > b.index(y) for x, y in combinations(a, 2))
    assert _core.kendall(np.array(a), np.array(b)) == wanted


def test_the_measures_of_a_set():
    distances = distance_matrix(list(np.array([[0, 1, 2], [1, 0, 2], [2, 1, 0]])))
    assert nearest_sum(distances) == 1 + 1 + 2
    assert solow_polasky(distances[:2, :2], halving=1) == pytest.approx(2 / 1.5)


@pytest.mark.parametrize(
    "options",
    [{"solutions": 0}, {"solutions": "many"}, {"within": 1}, {"solutions": 2, "within": -1}],
)
def test_bad_requests(options):
    with pytest.raises(lopcore.InputError, match=r"solutions|within"):
        lopcore.solve([[0]], **options)
