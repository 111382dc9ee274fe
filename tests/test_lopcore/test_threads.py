"""One run on several cores, without MPI."""

import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import lopcore
from lopcore.running.run import Run
from tests.support import (
    assert_sound,
    best_by_recursion,
    graphs,
    padded,
    random_graph,
    random_matrix,
    solve_as_team,
    take_all_graphs_for_large,
)


@pytest.mark.parametrize("instance", [random_matrix(60), random_graph(400, 4)])
def test_on_a_small_instance_threads_are_members_of_a_team(instance):
    wanted, rounds = solve_as_team(4, instance, rounds=3)[0], []
    result = lopcore.solve(instance, rounds=3, threads=4, progress=rounds.append)
    assert (result.order, len(rounds)) == (wanted.order, len(wanted.rounds))
    assert all(r.order == wanted.order for r in solve_as_team(2, instance, rounds=3, threads=2))


@pytest.mark.parametrize("method", ["hybrid", "windows", "exact"])
def test_on_a_large_graph_the_same_threads_give_the_same_ordering(method, monkeypatch):
    take_all_graphs_for_large(monkeypatch)
    graph, params = random_graph(3000, 4, most=3), {"windows": {"round_seconds": 0.02}}.get(method)
    first, second = (lopcore.solve(graph, method, rounds=3, threads=3, params=params) for _ in "ab")
    assert first.order == second.order
    assert {window.rank for window in first.windows} == {0, 1, 2}
    assert first.value == first.trace[-1].value == first.rounds[-1].value


@given(graphs(max_n=9), st.sampled_from(["hybrid", "exact", "windows"]), st.integers(1, 2))
def test_a_pool_agrees_with_brute_force(monkeypatch, matrix, method, members):
    take_all_graphs_for_large(monkeypatch)
    params, whole = {} if method == "windows" else {"subsets": 0}, padded(matrix)
    graph = scipy.sparse.coo_array(whole)
    for result in solve_as_team(members, graph, method, rounds=2, params=params, threads=3):
        assert_sound(result, whole, best_by_recursion(matrix))


@pytest.mark.parametrize("failing", [0, 2])
def test_an_error_on_one_thread_ends_them_all_and_is_raised(failing, monkeypatch):
    monkeypatch.setattr(Run, "note_round", lambda run, *_, **__: 1 / (run.team.rank - failing))
    with pytest.raises(ZeroDivisionError):
        lopcore.solve(random_matrix(60), time_limit=1000, threads=3)


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", None, 10**6])
def test_a_bad_count_is_refused(threads):
    with pytest.raises(lopcore.InputError, match="threads must be an integer from 1 to"):
        lopcore.solve([[0]], threads=threads)
