"""Intervals of ranks, against simulated games with known strengths."""

from itertools import count

import numpy as np
import pytest
import scipy.sparse

import lopcore
from lopcore.bootstrap.request import Bootstrap
from lopcore.bootstrap.resampling import observations_of, resampled
from tests.support import keeps, random_graph, random_matrix, solve_as_team


def season(n, games, seed):
    """Wins under Bradley and Terry's model. Item k has the true rank k + 1."""
    random = np.random.default_rng(seed)
    strength = np.sort(random.normal(size=n))[::-1]
    a, b = random.integers(n, size=(2, games))
    won = random.random(games) < 1 / (1 + np.exp(strength[b] - strength[a]))
    ends = np.where(won, a, b), np.where(won, b, a)
    return scipy.sparse.coo_array((np.ones(games, int), ends), (n, n)).toarray()


def test_intervals_cover_the_true_ranks_and_narrow_with_more_games():
    widths = []
    for games in (100, 3000):
        found = [lopcore.solve(season(10, games, k), rounds=1, bootstrap=40) for k in range(4)]
        low, high = np.array([result.rank_intervals for result in found]).transpose(2, 0, 1)
        assert ((low <= np.arange(1, 11)) & (np.arange(1, 11) <= high)).mean() >= 0.9
        widths.append((high - low).mean())
    assert widths[1] < widths[0] / 2


@pytest.mark.parametrize(
    "weights", [season(30, 600, 0), random_graph(300, 3)], ids=["matrix", "graph"]
)
def test_counted_rounds_give_the_same_on_any_team(weights):
    options = {"rounds": 2, "bootstrap": 7}
    alone = lopcore.solve(weights, **options)
    others = [*solve_as_team(3, weights, **options), lopcore.solve(weights, threads=2, **options)]
    for other in others:
        assert (other.order, other.rank_intervals) == (alone.order, alone.rank_intervals)


@pytest.mark.parametrize("n", [12, 200])
def test_an_item_that_was_never_compared_may_be_anywhere(n):
    chain = scipy.sparse.coo_array(50 * np.pad(np.eye(n - 1, k=1, dtype=int), (0, 1)))
    *firm, (low, high) = lopcore.solve(chain, rounds=1, bootstrap=60).rank_intervals
    assert high - low >= 0.75 * n
    assert max(b - a for a, b in firm) == 1


@pytest.mark.parametrize(
    "weights", [season(30, 600, 0), random_graph(300, 3)], ids=["matrix", "graph"]
)
def test_every_sample_keeps_the_requirements(weights):
    rules = {"require": [(29, 1), (20, 2)], "first": [25], "last": [0]}
    ranks = lopcore.solve(weights, rounds=1, bootstrap=5, **rules).resamples.ranks
    assert all(keeps(np.argsort(row).tolist(), **rules) for row in ranks)


def test_a_ballot_is_drawn_whole(tmp_path):
    (tmp_path / "b.csv").write_text("a,b,c\n1,2,3\n3,2,1\n1,2,3\n")
    instance = lopcore.read(tmp_path / "b.csv", voters="rows", best="low")
    random, observed = np.random.default_rng(0), observations_of(instance)
    samples = [resampled(instance, observed, random).matrix for _ in range(40)]
    assert {tuple(m[np.triu_indices(3, 1)]) for m in samples} == {(k, k, k) for k in range(4)}


def test_an_interrupted_bootstrap_goes_on_to_the_same_intervals():
    matrix, seen = season(25, 400, 1), []
    options = {"rounds": 1, "bootstrap": 20}
    cut = lopcore.solve(
        matrix,
        **options,
        progress=seen.append,
        stop=lambda: any((p.samples or 0) > 1 for p in seen),
    )
    assert (cut.status, cut.rank_intervals) == ("interrupted", None)
    assert 1 < len(cut.resamples.ranks) < 20
    whole, resumed = lopcore.solve(matrix, **options), lopcore.solve(matrix, **options, resume=cut)
    assert (resumed.status, resumed.rank_intervals) == (whole.status, whole.rank_intervals)


def test_percentiles_of_199_samples():
    ranks = np.arange(1, 200, dtype=np.int32)[:, None].repeat(100, axis=1)
    intervals = Bootstrap(199, 95).intervals(ranks, np.arange(100))
    assert (intervals[50], intervals[1]) == ((5, 195), (2, 195))
    assert Bootstrap(199, 95).fewest_samples == next(b for b in count(1) if 2 / (b + 1) <= 0.05)


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        (random_matrix(4) / 7, {"bootstrap": 9}, "not all counts"),
        (random_matrix(4, low=-9, high=9), {"bootstrap": 9}, "not all counts"),
        ([[5, 1], [0, 5]], {"bootstrap": 9}, "fewer than two"),
        (random_matrix(4), {"bootstrap": 1}, "bootstrap must be"),
        (random_matrix(4), {"bootstrap": 9, "level": 0.95}, "level must be"),
        (random_matrix(4), {"level": 90}, "level needs bootstrap"),
    ],
)
def test_what_cannot_be_resampled(matrix, options, cause):
    with pytest.raises(lopcore.InputError, match=cause):
        lopcore.solve(matrix, **options)
