from collections import defaultdict
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import lopcore
from lopcore.dense.scattered import Relocation
from lopcore.running.weights import MatrixWeights
from tests.support import matrices, random_matrix, solve_as_team, value_of

PLAIN = {"start": "net", "shape": "contiguous"}


def test_applied_windows_are_disjoint_and_their_gains_add_up():
    result = solve_as_team(8, random_matrix(40), "windows", rounds=4, params=PLAIN)[0]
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
    params = PLAIN | {"width": 4, "growth": 3, "stall": 1}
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


@given(matrices(min_n=2, max_n=7, real=False), st.data())
def test_a_relocation_gains_what_it_says_on_any_ordering(matrix, data):
    order, shuffled = (data.draw(st.permutations(range(len(matrix)))) for _ in range(2))
    count = data.draw(st.integers(1, len(matrix) - 1))
    anchors = [data.draw(st.sampled_from([-1, *shuffled[count:]])) for _ in range(count)]
    move = Relocation(np.array(shuffled[:count]), np.array(anchors))
    moved, gain = move.applied(MatrixWeights(matrix), np.array(order))
    assert gain == value_of(matrix, moved.tolist()) - value_of(matrix, order)
    rest = [item for item in order if item in shuffled[count:]]
    assert [item for item in moved if item in rest] == rest


def test_a_window_of_any_items_moves_one_past_what_holds_contiguous_windows():
    matrix = np.triu(np.ones((60, 60), int), 1)
    matrix[59, 0] = 100
    options = {"rounds": 2, "start": np.arange(60)}
    stuck = lopcore.solve(matrix, "windows", params={"shape": "contiguous"}, **options)
    assert stuck.value == 60 * 59 // 2
    assert lopcore.solve(matrix, "windows", **options).value == stuck.value + 100 - 59


def test_the_members_scattered_windows_are_scored_again_when_merged():
    params = {"start": "random", "width": 6}
    first, *others = solve_as_team(6, random_matrix(40), "windows", rounds=3, params=params)
    assert all(other.order == first.order for other in others)
    applied = [window for window in first.windows if window.applied]
    assert len({window.rank for window in applied}) > 1
    assert sum(window.gain for window in applied) == first.value - first.rounds[0].value
    assert any(window.gain > 0 and not window.applied for window in first.windows)


def test_the_default_start_is_annealed():
    matrix = random_matrix(80)
    annealed, net = (
        lopcore.solve(matrix, "windows", rounds=1, params=params) for params in ({}, PLAIN)
    )
    assert annealed.rounds[1].kind == "annealed start"
    assert annealed.rounds[1].value > net.value
