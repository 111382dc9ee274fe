"""What holds for every method."""

import subprocess
import sys
from itertools import count, pairwise

import numpy as np
import pytest
from hypothesis import given

import lopcore
from lopcore.methods import METHODS
from tests.support import (
    assert_sound,
    brute_force,
    matrices,
    random_matrix,
    solve_as_team,
    tolerance,
    value_of,
)

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
@given(matrix=matrices())
def test_small_instances_match_brute_force(method, matrix):
    result = lopcore.solve(matrix, method, rounds=8)
    optimum = brute_force(matrix)
    assert_sound(result, matrix, optimum)
    if np.abs(matrix).sum() < 10**7:  # beyond this, SCIP cannot tell near-equal orderings apart
        assert optimum - value_of(matrix, result.order) <= tolerance(matrix)
        assert result.status == "optimal"


@every_method
@pytest.mark.parametrize("high", [2**30, 2**53])
def test_sums_past_32_and_53_bits_are_exact(method, high):
    matrix = random_matrix(24, high=high) | 1
    result = lopcore.solve(matrix, method, rounds=2)
    assert result.value == value_of(matrix, result.order) > 50 * high
    assert all(isinstance(point.value, int) for point in result.trace)


@every_method
@pytest.mark.parametrize("size", [1, 3])
def test_rounds_are_repeatable_and_the_team_agrees(method, size):
    matrix = random_matrix(26)
    results = [r for _ in range(2) for r in solve_as_team(size, matrix, method, rounds=3, seed=5)]
    assert len({(tuple(r.order), r.value, r.bound, r.status) for r in results}) == 1


@every_method
def test_the_trace_rises_to_the_value(method):
    result = lopcore.solve(random_matrix(40) / 7, method, time_limit=0.3)
    assert result.trace[-1].value == result.value
    assert all(a.value < b.value and a.seconds <= b.seconds for a, b in pairwise(result.trace))


@every_method
def test_a_stop_ends_a_long_run(method):
    matrix, polls = random_matrix(70), count()
    result = lopcore.solve(matrix, method, time_limit=100, stop=lambda: next(polls) > 8)
    assert result.status == "interrupted"
    assert result.value == value_of(matrix, result.order)


@every_method
def test_a_budget_too_small_for_anything_still_gives_an_ordering(method):
    matrix = random_matrix(60)
    result = lopcore.solve(matrix, method, time_limit=1e-6)
    assert (result.status, result.value) == ("budget", value_of(matrix, result.order))


def test_labels_follow_the_ordering():
    result = lopcore.solve(lopcore.Instance([[0, 1, 0], [5, 0, 0], [9, 9, 0]], labels="abc"))
    assert (result.order, result.labels, result.value) == ([2, 1, 0], ["c", "b", "a"], 23)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "hybird"}, "did you mean 'hybrid'"),
        ({"time_limit": 0}, "positive number of seconds"),
        ({"time_limit": float("nan")}, "positive number of seconds"),
        ({"rounds": 1.5}, "positive integer"),
        ({"rounds": 1, "time_limit": 1}, "not both"),
        ({"seed": -1}, "seed must be"),
        ({"params": {"haet": 1}}, "did you mean 'heat'"),
        ({"params": {"window_share": 2}}, "window_share must be a number from 0 to 1"),
        ({"params": {"subsets": 2.5}}, "subsets must be an integer"),
        ({"params": {"search": "tabu"}}, "choose from auto, annealing, population"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(lopcore.InputError, match=cause):
        lopcore.solve([[0]], **options)


def test_the_library_stands_without_the_harness():
    code = "import sys, lopcore; lopcore.solve([[0, 1], [2, 0]]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lopcore" in loaded
    assert not {"mpi4py", "h5py", "bench"} & set(loaded)
