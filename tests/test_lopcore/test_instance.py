import numpy as np
import pytest
from hypothesis import given

import lopcore
from tests.support import lolib_path, matrices, read_table, rounding, value_of


@given(matrices())
def test_value_is_the_sum_above_the_diagonal(matrix):
    order = list(range(len(matrix)))[::-1]
    error = lopcore.Instance(matrix).value(order) - value_of(matrix, order)
    assert abs(error) <= rounding(matrix)


def test_published_orderings_have_their_published_values(shared):
    fingerprints = {
        row["name"]: row["fingerprint"] for row in read_table(shared / "best_known.csv")
    }
    rows = read_table(shared / "best_orders.csv")
    assert len(rows) >= 9
    for row in rows:
        instance = lopcore.read(lolib_path(row["name"]))
        order = [int(item) for item in row["order"].split()]
        assert instance.value(order) == int(row["value"])
        assert instance.value(lopcore.local_search(instance, order)) == int(row["value"])
        assert instance.fingerprint == fingerprints[row["name"]]


def test_whole_floats_are_integers_and_the_diagonal_is_ignored():
    whole, plain = lopcore.Instance([[9.0, 1.0], [2.0, 0.0]]), lopcore.Instance([[0, 1], [2, 0]])
    assert whole.matrix.dtype == np.int64
    assert whole.fingerprint == plain.fingerprint


def test_a_huge_diagonal_changes_nothing():
    matrix = np.random.default_rng(1).integers(0, 9, (30, 30))
    expected = lopcore.solve(matrix, rounds=1)
    np.fill_diagonal(matrix, 2**62)
    result = lopcore.solve(matrix, rounds=1)
    assert (result.order, result.trace[-1].value) == (expected.order, expected.value)


def test_the_instance_keeps_its_own_copy():
    matrix = np.array([[0, 1], [2, 0]])
    instance = lopcore.Instance(matrix)
    matrix[0, 1] = 50
    assert instance.value([0, 1]) == 1


@pytest.mark.parametrize(
    ("matrix", "labels", "cause"),
    [
        ([[1, 2, 3], [4, 5, 6]], None, "must be square"),
        ([[1, 2], [3]], None, "different lengths"),
        (np.zeros((0, 0)), None, "1 to 32000 items"),
        ([["a", "b"], ["c", "d"]], None, "must be 64-bit integers or real"),
        ([[0, 1j], [1, 0]], None, "must be 64-bit integers or real"),
        ([[0, 2**70], [1, 0]], None, "must be 64-bit integers or real"),
        ([[0, 1], [np.nan, 0]], None, "row 2, column 1 is not finite"),
        ([[0, 2**62], [1, 0]], None, "too large to sum exactly"),
        ([[0, 1e308], [1e308, 0]], None, "too large to sum"),
        ([[0, 1], [1, 0]], ["a"], "1 labels for 2 items"),
        ([[0, 1], [1, 0]], ["a", "a"], "'a' is used twice"),
    ],
)
def test_bad_input_is_refused_with_its_cause(matrix, labels, cause):
    with pytest.raises(lopcore.InputError, match=cause):
        lopcore.Instance(matrix, labels=labels)


@pytest.mark.parametrize("order", [[0, 0, 1], [0, 1], [1, 2, 3], [0.0, 1.0, 2.0], [-1, 0, 1]])
def test_an_ordering_must_be_a_permutation(order):
    with pytest.raises(lopcore.InputError, match="each of the items 0 to 2 once"):
        lopcore.local_search(np.ones((3, 3)), order)
