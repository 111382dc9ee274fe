import hashlib
import struct

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given

import lopcore
from tests.support import matrices, random_graph, rounding, value_of, write_edges


@given(matrices())
def test_arcs_are_the_same_instance_as_their_matrix(matrix):
    sparse, dense = lopcore.Instance(scipy.sparse.coo_array(matrix)), lopcore.Instance(matrix)
    assert (sparse.fingerprint, sparse.matrix.dtype) == (dense.fingerprint, dense.matrix.dtype)
    assert np.array_equal(sparse.matrix, matrix) and not sparse.matrix.flags.writeable
    order = np.arange(len(matrix))[::-1]
    assert abs(sparse.value(order) - value_of(matrix, order)) <= rounding(matrix)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ([2**62, 2**62, 2**62], "64 bits"),
        ([2**61, 2**61, 0], "too large"),
        ([1e308, 1e308, 0], "64 bits"),
        ([1, np.nan, 1], "row 1, column 2 is not finite"),
        ([1j, 1, 1], "integers or real"),
    ],
)
def test_weights_that_cannot_be_summed(weights, cause):
    with pytest.raises(lopcore.InputError, match=cause):
        lopcore.Instance(scipy.sparse.coo_array((weights, ([0] * 3, [1] * 3)), (2, 2)))


def test_sizes_past_the_limits():
    with pytest.raises(lopcore.InputError, match="20000000 items"):
        lopcore.Instance(scipy.sparse.coo_array((10**9, 10**9)))
    with pytest.raises(lopcore.InputError, match="32000 items"):
        _ = lopcore.Instance(random_graph(32_001, 1)).matrix


def test_a_large_graph_is_hashed_by_its_arcs(tmp_path):
    graph = scipy.sparse.coo_array(([5, 7, 1], ([9, 2, 2], [1, 3, 3])), (40_000, 40_000))
    data = b"arcs 40000 int64\n" + struct.pack("<iiqiiq", 2, 3, 8, 9, 1, 5)
    from_file = lopcore.read(write_edges(tmp_path / "g.edges", graph))
    assert from_file.fingerprint == lopcore.Instance(graph).fingerprint
    assert from_file.fingerprint == hashlib.sha256(data).hexdigest()[:16]
