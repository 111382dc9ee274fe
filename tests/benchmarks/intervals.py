"""How often 95% intervals hold the true ranks of 20 teams, over ten simulated seasons.

python -m tests.benchmarks.intervals
"""

import numpy as np

import lopcore
from tests.test_lopcore.test_bootstrap import season

TEAMS = 20

if __name__ == "__main__":
    true = np.arange(1, TEAMS + 1)
    for games in (100, 1000, 10_000):
        seasons = (season(TEAMS, games, seed) for seed in range(100, 110))
        found = [lopcore.solve(wins, rounds=2, bootstrap=199).rank_intervals for wins in seasons]
        low, high = np.array(found).transpose(2, 0, 1)
        covered, width = ((low <= true) & (true <= high)).mean(), (high - low + 1).mean()
        print(f"{games} games: {covered:.1%} covered, by intervals of {width:.1f} ranks")
