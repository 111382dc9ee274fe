from itertools import combinations, pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from lopcore.windows.tiling import Window, best_disjoint, tile, tile_for_team


def disjoint(windows):
    return all(a.stop <= b.start for a, b in pairwise(sorted(windows)))


@given(st.integers(2, 200), st.integers(2, 60), st.integers(0, 60))
def test_a_tiling_is_disjoint_and_leaves_out_at_most_the_two_end_items(n, width, offset):
    windows = tile(n, width, offset)
    assert disjoint(windows)
    assert all(w.start >= 0 and w.stop <= n and 2 <= w.width <= width for w in windows)
    assert sum(w.width for w in windows) >= n - 2


@given(st.integers(2, 200), st.integers(2, 60), st.integers(1, 64))
def test_every_member_gets_a_window(n, width, size):
    windows = tile_for_team(n, width, size, np.random.default_rng(0))
    assert len(windows) >= size
    assert all(w.start >= 0 and w.stop <= n for w in windows)


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(1, 6), st.integers(0, 9)), max_size=8))
def test_best_disjoint_matches_brute_force(entries):
    windows, gains = [Window(a, b) for a, b, _ in entries], [gain for *_, gain in entries]
    subsets = (s for k in range(len(entries) + 1) for s in combinations(range(len(entries)), k))
    best = max(sum(gains[i] for i in s) for s in subsets if disjoint(windows[i] for i in s))
    chosen = best_disjoint(windows, gains)
    assert disjoint(windows[i] for i in chosen)
    assert sum(gains[i] for i in chosen) == best
