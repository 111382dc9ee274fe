"""Budgets, teams, starts and interrupts on graphs that are not solved at once."""

import pickle
from itertools import count

import numpy as np
import pytest

import lopcore
from bench.instances.generate import Recipe
from lopcore.running import log
from tests.support import random_graph, run_as_team, solve_as_team, take_all_graphs_for_large

GRAPH = lopcore.Instance(random_graph(1500, 4, most=3))


@pytest.mark.parametrize("members", [1, 3])
@pytest.mark.parametrize("method", ["hybrid", "windows", "exact"])
def test_rounds_repeat(method, members):
    params = {"round_seconds": 0.05} if method == "windows" else {}
    first, second, other = (
        solve_as_team(members, GRAPH, method, rounds=6, seed=seed, params=params)
        for seed in (1, 1, 2)
    )
    assert all(result.order == first[0].order for result in first + second)
    assert other[0].order != first[0].order
    assert first[0].value == first[0].trace[-1].value == first[0].rounds[-1].value


@pytest.mark.parametrize("method", ["hybrid", "windows", "exact"])
def test_a_start_is_never_lost(method):
    good = lopcore.solve(GRAPH, rounds=20)
    assert lopcore.solve(GRAPH, method, rounds=1, start=good.order).value >= good.value


@pytest.mark.parametrize("polls", [0, 1, 3, 10, 30, 100, 300])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_at_any_moment_gives_a_result_to_resume(polls, threads, monkeypatch):
    take_all_graphs_for_large(monkeypatch)

    def work(team):
        calls = count()
        stop = (lambda: next(calls) >= polls) if team.rank else None
        return lopcore.solve(GRAPH, time_limit=1000, team=team, stop=stop, threads=threads)

    stopped, other = run_as_team(2, work)
    assert (stopped.status, stopped.order) == ("interrupted", other.order)
    resumed = lopcore.solve(GRAPH, time_limit=stopped.seconds + 0.2, resume=stopped)
    assert resumed.status == "budget" and resumed.value >= stopped.value
    assert [row.round for row in resumed.rounds] == list(range(len(resumed.rounds)))


def test_a_target_ends_the_run():
    target = lopcore.solve(GRAPH, rounds=1).value - 20
    result = lopcore.solve(GRAPH, time_limit=1000, target=target)
    assert result.status == "budget" and result.value >= target


def test_windows_can_be_turned_off():
    assert lopcore.solve(GRAPH, rounds=8).windows
    assert not lopcore.solve(GRAPH, rounds=8, params={"window_share": 0}).windows


def test_a_team_keeps_the_gains_of_disjoint_windows_and_sends_one_ordering():
    graph, sent = Recipe("sparse", 20_000, 1).make(), []

    def work(team):
        exchange = team.exchange
        team.exchange = lambda message: (
            sent.append(len(pickle.dumps(message))),
            exchange(message),
        )[1]
        return lopcore.solve(graph, "windows", rounds=5, team=team, params={"round_seconds": 0.05})

    result = run_as_team(6, work)[0]
    last = result.rounds[-1].round
    applied = [w for w in result.windows if w.round == last and w.applied]
    assert len({window.rank for window in applied}) > 2
    assert sum(sent) < 5 * (2 * graph.n + 6 * 3000)


def test_a_long_log_is_thinned(monkeypatch):
    whole = lopcore.solve(GRAPH, rounds=25)
    monkeypatch.setattr(log, "MOST_ROWS", 10)
    thinned = lopcore.solve(GRAPH, rounds=25)
    assert max(map(len, (thinned.rounds, thinned.windows, thinned.trace))) <= 10 < len(whole.rounds)
    assert (thinned.order, thinned.rounds[-1].round) == (whole.order, whole.rounds[-1].round)


@pytest.mark.parametrize("method", ["paper", "mip"])
def test_methods_on_a_matrix_refuse_a_large_graph(method):
    with pytest.raises(lopcore.InputError, match=r"40000.*(hybrid|exact)"):
        lopcore.solve(random_graph(40_000, 1), method)
    graph = random_graph(22, 2)
    assert lopcore.solve(graph, method, rounds=5).value > np.triu(graph.toarray(), 1).sum()
