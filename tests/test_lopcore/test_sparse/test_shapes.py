import numpy as np
import pytest

import lopcore


def rings(*sizes, weighted=False):
    """Disjoint cycles on shuffled items, and their optimum."""
    random, n = np.random.default_rng(1), sum(sizes)
    matrix, best = np.zeros((n, n), int), 0
    for items in np.split(random.permutation(n), np.cumsum(sizes)[:-1]):
        weights = random.integers(1, 1000 if weighted else 2, len(items))
        matrix[items, np.roll(items, -1)] = weights
        best += weights.sum() - weights.min()
    return matrix, best


def acyclic(n):
    items = np.random.default_rng(1).permutation(n)
    return np.triu(np.ones((n, n), int), 1)[np.ix_(items, items)], n * (n - 1) // 2


@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: ([[7]], 0),
        lambda: (np.zeros((300, 300)), 0),
        lambda: acyclic(300),
        lambda: rings(3, 50, 400, weighted=True),
        lambda: rings(2000),
    ],
)
def test_plain_shapes_are_proved(make, method):
    matrix, best = make()
    result = lopcore.solve(matrix, method, time_limit=100)
    assert (result.status, result.value) == ("optimal", best)
