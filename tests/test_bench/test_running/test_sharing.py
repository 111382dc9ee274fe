import numpy as np
import pytest

from bench.running.sharing import share_instance
from lopcore import Instance
from tests.support import run_as_team


@pytest.mark.parametrize(
    "weight", [127, 128, -128, -129, 2**15, 2**31, -(2**31) - 1, 2**60 + 1, 0.1]
)
def test_a_shared_instance_arrives_unchanged(weight):
    instance = Instance([[0, weight], [1, 0]], labels="ab", name="x")
    _, copy = run_as_team(2, lambda team: share_instance(team, None if team.rank else instance))
    assert np.array_equal(copy.matrix, instance.matrix)
    assert (copy.fingerprint, copy.labels, copy.name) == (instance.fingerprint, ("a", "b"), "x")
