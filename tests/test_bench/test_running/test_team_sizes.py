import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.running.team_sizes import plan_teams


@pytest.mark.parametrize(
    ("ranks", "runs", "team", "repeatable", "sizes"),
    [
        (3, 50, None, False, [1, 1, 1]),
        (64, 8, None, False, [8] * 8),
        (7, 2, None, True, [4, 3]),
        (8, 9, 3, False, [3, 3, 2]),
        (8, 9, 3, True, [3, 3]),
        (8, 1, 2, False, [2]),
        (4, 0, None, False, []),
    ],
)
def test_team_sizes(ranks, runs, team, repeatable, sizes):
    assert plan_teams(ranks, runs, team, repeatable) == sizes


@given(st.integers(1, 2000), st.integers(1, 2000))
def test_by_default_every_rank_solves(ranks, runs):
    sizes = plan_teams(ranks, runs, None, False)
    assert sum(sizes) == ranks
    assert len(sizes) <= runs
    assert max(sizes) - min(sizes) <= 1
