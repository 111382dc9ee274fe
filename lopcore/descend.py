"""Insertion descent on its own."""

import numpy as np
from numpy.typing import ArrayLike

from lopcore.dense.search import new_search
from lopcore.instance import Instance, as_instance, checked_order
from lopcore.running.arc_weights import ArcWeights
from lopcore.sparse.reduction import weights_of


def local_search(instance: Instance | ArrayLike, order: ArrayLike) -> list[int]:
    """Move items of `order` until no single item has a better place, and return the result."""
    weights = weights_of(as_instance(instance))
    start = checked_order(order, weights.n)
    if isinstance(weights, ArcWeights):
        found = weights.graph(np.arange(weights.n)).descend(start)
    else:
        found = new_search(weights).descend(start)[0]
    items: list[int] = found.tolist()
    return items
