from itertools import pairwise

import numpy as np
import pytest

import lopcore
from lopcore import _core
from tests.support import random_matrix


def stages(result):
    return [r.kind for r in result.rounds if r.kind != "window"]


@pytest.mark.parametrize(
    ("n", "expected"),
    [
        (50, ["lp", "fixed model"]),
        (51, ["lp", "fixed model", "half", "half"]),
        (199, ["lp", "fixed model", "half", "half"]),
        (200, ["random start"]),
    ],
)
def test_the_three_size_regimes(n, expected):
    result = lopcore.solve(random_matrix(n), "paper", rounds=1)
    assert stages(result) == expected
    if "half" in expected:
        assert [(w.start, w.width) for w in result.windows[2:4]] == [
            (0, n // 2),
            (n // 2, n - n // 2),
        ]
        assert result.windows[1].status == "budget"


def test_widths_grow_on_a_stall_by_five_and_later_by_two():
    params = {"random_from": 1, "stall": 2, "late_from": 15}
    windows = lopcore.solve(random_matrix(21), "paper", rounds=400, params=params).windows
    assert sorted({w.width for w in windows}) == [5, 10, 15, 17, 19, 21]
    for index, (before, after) in enumerate(pairwise(windows)):
        if after.width > before.width:
            assert before.gain == windows[index - 1].gain == 0


def test_it_adds_no_local_search(monkeypatch):
    monkeypatch.delattr(_core, "Search")
    result = lopcore.solve(random_matrix(60), "paper", rounds=10)
    assert result.value == result.trace[0].value + sum(w.gain for w in result.windows)


def test_an_optimum_under_fixings_is_not_called_optimal():
    matrix = random_matrix(40)
    params = {"fix_above": 0.5, "lp_share": 1e-9}  # fixes every pair, on next to no evidence
    result = lopcore.solve(matrix, "paper", rounds=1, params=params)
    assert (result.windows[1].status, result.status) == ("optimal", "budget")
    assert result.bound >= lopcore.solve(matrix, rounds=2).value > result.value


def test_windows_can_begin_with_the_lp_start():
    matrix = np.triu(random_matrix(60)) + random_matrix(60, seed=1, high=60)
    result = lopcore.solve(matrix, "windows", rounds=2, params={"start": "lp"})
    assert stages(result)[:4] == ["lp", "fixed model", "half", "half"]
