import math
from dataclasses import replace

import pytest

import lopcore
from lopcore.methods import METHODS
from tests.support import random_matrix, solve_as_team, value_of

MATRIX = random_matrix(25)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_returns_less_than_its_start(method):
    best = lopcore.solve(MATRIX, rounds=1)
    result = lopcore.solve(MATRIX, method, time_limit=0.02, start=best.order)
    assert result.trace[0].value == result.value == best.value


def test_a_target_ends_the_run_on_every_member():
    matrix = random_matrix(200)
    target = lopcore.solve(matrix, rounds=2).value - 200
    first, second = solve_as_team(2, matrix, rounds=500, target=target)
    assert first.value == second.value >= target
    assert (first.status, len(first.rounds) < 100) == ("budget", True)


@pytest.mark.parametrize("target", [math.nan, "9", True])
def test_a_target_must_be_a_number(target):
    with pytest.raises(lopcore.InputError, match="target"):
        lopcore.solve(MATRIX, target=target)


def test_progress_shows_the_whole_ordering_after_every_round():
    matrix, seen = random_matrix(90), []
    matrix[45:, :45] = 0  # two components
    result = lopcore.solve(matrix, rounds=6, progress=lambda p: seen.append((p.value, p.result())))
    assert [value for value, _ in seen] == [entry.value for entry in result.rounds]
    assert all(value == value_of(matrix, state.order) for value, state in seen)
    assert {state.status for _, state in seen} == {"interrupted"}


@pytest.mark.parametrize("scale", [1, 0.3])
@pytest.mark.parametrize("method", ["hybrid", "windows"])
def test_a_resumed_run_has_only_the_time_that_is_left(method, scale):
    matrix = random_matrix(80) * scale
    first = lopcore.solve(matrix, method, time_limit=0.2, with_bound=True)
    rest = lopcore.solve(matrix, method, time_limit=5000.2, resume=replace(first, seconds=5000))
    assert rest.status == "budget"
    assert rest.seconds >= 5000.2
    assert first.value <= rest.value <= rest.bound <= first.bound * (1 + 1e-9)
    assert rest.rounds[: len(first.rounds)] == first.rounds != rest.rounds
    with pytest.raises(lopcore.InputError, match="time limit"):
        lopcore.solve(matrix, rounds=3, resume=first)
