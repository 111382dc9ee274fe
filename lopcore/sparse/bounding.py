"""The bound of a graph: a packing of cycles in each part of its kernel."""

from contextlib import suppress

import numpy as np

from lopcore._core import Graph, Kernel
from lopcore.proving.packing import CycleLP
from lopcore.running.budget import Budget
from lopcore.sparse import tuning
from lopcore.sparse.annealing import settle
from lopcore.sparse.parts import components
from lopcore.sparse.weights import GraphWeights

_STALL = 1e-4


def cycle_bound(weights: GraphWeights, budget: Budget) -> int:
    try:
        kernel = Kernel(weights.along(np.arange(weights.n), budget), tuning.QUICK_SUBSETS, budget)
    except TimeoutError:
        return weights.plain_bound()
    bound = weights.value_of(kernel.expand(np.arange(kernel.graph.n))) + kernel.graph.backward()
    for _, part, share in components(kernel, budget, overdraft=2):
        with suppress(TimeoutError):
            bound -= _least_backward(part, share)
    return bound


def _least_backward(graph: Graph, budget: Budget) -> int:
    # The search for cycles starts from the backward arcs, so first make them few.
    order = settle(graph, np.arange(graph.n), 1, tuning.SETTLING_SWEEPS, budget.share(0.1))
    graph = graph.part(order, budget)
    lp = CycleLP(graph, budget)
    lp.improve(budget, graph.backward(), _STALL)
    return lp.bound
