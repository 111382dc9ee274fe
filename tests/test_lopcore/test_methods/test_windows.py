from collections import defaultdict
from itertools import pairwise

import lopcore
from tests.support import random_matrix, solve_as_team


def test_applied_windows_are_disjoint_and_their_gains_add_up():
    result = solve_as_team(8, random_matrix(40), "windows", rounds=4)[0]
    rounds = defaultdict(list)
    for window in result.windows:
        rounds[window.round].append(window)
    assert len(rounds) == 4
    for number, windows in rounds.items():
        applied = sorted((w.start, w.start + w.width) for w in windows if w.applied)
        assert all(a[1] <= b[0] for a, b in pairwise(applied))
        assert {w.rank for w in windows} == set(range(8))
        gain = result.rounds[number].value - result.rounds[number - 1].value
        assert sum(w.gain for w in windows if w.applied) == gain
    assert any(w.gain > 0 and not w.applied for w in result.windows)


def test_offsets_shift_and_widths_grow_on_a_stall():
    params = {"width": 4, "growth": 3, "stall": 1}
    result = lopcore.solve(random_matrix(30), "windows", rounds=25, params=params)
    widest = defaultdict(int)
    for window in result.windows:
        widest[window.round] = max(widest[window.round], window.width)
    assert len({w.start % 4 for w in result.windows if w.width == 4}) > 1
    assert widest[1] == 4 < max(widest.values())
    for number in range(2, 8):
        stalled = result.rounds[number - 1].value == result.rounds[number - 2].value
        assert widest[number] - widest[number - 1] == (3 if stalled else 0)


def test_a_window_that_is_too_hard_is_cut_off():
    params = {"width": 60, "round_seconds": 0.05}
    result = lopcore.solve(random_matrix(60), "windows", rounds=2, params=params)
    assert [w.status for w in result.windows] == ["budget", "budget"]
