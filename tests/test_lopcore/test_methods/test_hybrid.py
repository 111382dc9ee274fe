from itertools import count, groupby

import numpy as np
import pytest
from hypothesis import given

import lopcore
from lopcore.dense import tuning
from lopcore.running.gains import Gains
from tests.support import (
    assert_sound,
    best_by_recursion,
    best_insertion_gain,
    best_known,
    lolib_path,
    matrices,
    random_matrix,
    solve_as_team,
    tolerance,
    value_of,
)


@given(matrices(max_n=10))
def test_small_instances_are_proved_whatever_their_weights(matrix):
    result = lopcore.solve(matrix, time_limit=1e-6 if len(matrix) < 6 else 100)
    assert_sound(result, matrix, best_by_recursion(matrix))
    assert result.status == "optimal"


@given(matrices(min_n=3, max_n=8))
def test_the_search_alone_finds_small_optima(matrix):
    result = lopcore.solve(matrix, rounds=1, params={"subsets": 0})
    optimum = best_by_recursion(matrix)
    assert_sound(result, matrix, optimum)
    assert optimum - value_of(matrix, result.order) <= tolerance(matrix)


def test_twenty_items_are_proved_with_no_search():
    matrix = random_matrix(20)
    result = lopcore.solve(matrix, time_limit=1000)
    assert (result.status, [r.kind for r in result.rounds]) == ("optimal", ["components"])
    assert result.value == lopcore.solve(matrix, "windows", rounds=1, params={"width": 20}).bound


def chained(blocks):
    """The blocks, with all arcs between them pointing forward, and the items shuffled."""
    n = sum(map(len, blocks))
    matrix, start, between = np.triu(np.ones((n, n), int)), 0, n * (n - 1) // 2
    for block in blocks:
        span = slice(start, start + len(block))
        matrix[span, span] = block
        start, between = span.stop, between - len(block) * (len(block) - 1) // 2
    shuffle = np.random.default_rng(0).permutation(n)
    return matrix[np.ix_(shuffle, shuffle)], between


@pytest.mark.parametrize("size", [1, 3])
def test_small_components_prove_a_large_instance(size):
    blocks = [random_matrix(n, seed=n) for n in [9, 1, 8, 10, 3] * 4]
    matrix, between = chained(blocks)
    result = solve_as_team(size, matrix, time_limit=1000)[0]
    assert result.status == "optimal"
    assert result.value == result.bound == between + sum(map(best_by_recursion, blocks))


def test_large_components_each_get_their_search():
    blocks = [random_matrix(n, seed=n) for n in (45, 5, 50)]
    matrix, between = chained(blocks)
    separately = sum(lopcore.solve(block, rounds=4).value for block in blocks)
    result = lopcore.solve(matrix, rounds=10)
    assert result.value == result.trace[-1].value == between + separately


def test_a_long_run_breeds_several_populations_alike_on_every_member(monkeypatch):
    monkeypatch.setattr(tuning, "LEAST_POPULATION_SECONDS", 0.3)
    params = {"search": "population", "bound_share": 0}
    first, second = solve_as_team(2, random_matrix(40), rounds=16, params=params)
    phases = [kind for kind, _ in groupby(r.kind for r in first.rounds)]
    assert phases.count("seeding") == phases.count("population") == 2
    assert first.order == second.order


@pytest.mark.parametrize("search", ["annealing", "population"])
def test_every_phase_runs_and_the_result_is_locally_optimal(search):
    matrix = random_matrix(120)
    result = solve_as_team(2, matrix, rounds=20, params={"search": search, "window_share": 0.6})[0]
    assert {r.kind for r in result.rounds} >= {
        search,
        "reheating",
        "search windows",
        "tree windows",
    }
    assert {(w.rank, w.solver) for w in result.windows} == {
        (rank, solver) for rank in (0, 1) for solver in ("tree", "search")
    }
    assert best_insertion_gain(matrix, result.order) == 0


@pytest.mark.parametrize("polls", [0, 12])
def test_an_interrupted_run_is_locally_optimal(polls):
    matrix, asked = random_matrix(600), count()
    result = lopcore.solve(matrix, time_limit=30, stop=lambda: next(asked) >= polls)
    assert result.status == "interrupted"
    assert best_insertion_gain(matrix, result.order) == 0


@pytest.mark.parametrize(("gains", "share"), [((0, 0), 0.1), ((30, 10), 0.75), ((9, 0), 0.9)])
def test_each_kind_of_window_gets_the_share_that_it_earns(gains, share):
    narrow, wide = Gains(), Gains()
    for _ in range(200):
        kind = narrow if narrow.is_behind(wide) else wide
        kind.note(gains[kind is wide], cost=1)
    assert narrow.spent / 200 == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize("name", ["N-t1d100.01", "N-t2d150.03", "N-t65w11xx", "N-sgb75.01"])
def test_published_optima_and_records(shared, name):
    assert lopcore.solve(lopcore.read(lolib_path(name)), rounds=20).value == best_known(name)
