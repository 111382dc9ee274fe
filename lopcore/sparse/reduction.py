"""Choosing the form of an instance's weights, and reducing a sparse one to its kernel."""

from collections.abc import Callable

import numpy as np

from lopcore._core import MAX_SUBSET_ITEMS, Kernel
from lopcore.arrays import Order
from lopcore.instance import Instance, held
from lopcore.matrices.sparse import Arcs
from lopcore.running.arc_weights import ArcWeights
from lopcore.running.weights import Weights
from lopcore.sparse import tuning


def weights_of(instance: Instance) -> Weights:
    """Arcs or a matrix, whichever is searched better, however the instance came."""
    weights, n = held(instance), instance.n
    if n <= MAX_SUBSET_ITEMS:
        return Weights.of(instance)
    if isinstance(weights, Arcs):
        dense = tuning.matrix_pays(n, int(np.count_nonzero(weights.tails != weights.heads)), 0)
        return Weights.of(instance) if dense else ArcWeights(weights)
    arcs = -int(np.count_nonzero(weights.diagonal()))
    for row in weights:
        if tuning.is_dense(n, arcs := arcs + int(np.count_nonzero(row))):
            return Weights.of(instance)
    return ArcWeights(Arcs.of_matrix(weights))


def kernel_of(
    weights: ArcWeights, order: Order, subsets: int, expired: Callable[[], bool]
) -> Kernel:
    """Its `expand` gives places in `order`."""
    return Kernel(weights.graph(order, expired), min(subsets, tuning.QUICK_SUBSETS), expired)
