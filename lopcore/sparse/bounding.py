"""The bound of a sparse instance: a packing of cycles in each part of its kernel."""

from contextlib import suppress
from itertools import pairwise

import numpy as np

from lopcore._core import Graph
from lopcore.proving.packing import CycleLP
from lopcore.running.arc_weights import ArcWeights
from lopcore.running.budget import Effort, Meter
from lopcore.sparse import tuning
from lopcore.sparse.annealing import settle
from lopcore.sparse.reduction import kernel_of

_STALL = 1e-4


def bound_by_cycles(weights: ArcWeights, effort: Effort) -> int:
    meter, items = Meter(effort), np.arange(weights.n)
    try:
        kernel = kernel_of(weights, items, tuning.QUICK_SUBSETS, effort.expired)
    except TimeoutError:
        return weights.plain_bound()
    graph, spans = kernel.graph, pairwise(kernel.cuts.tolist())
    bound, left = weights.value_of(kernel.expand(np.arange(graph.n))) + graph.backward(), graph.m
    for first, last in sorted(spans, key=lambda span: span[1] - span[0]):
        if meter.spent():
            break
        part = graph if last - first == graph.n else graph.span(first, last)
        with suppress(TimeoutError), meter.part(min(1.0, 2 * part.m / left)) as share:
            bound -= _least_backward(part, share)
        left -= part.m
    return bound


def _least_backward(graph: Graph, meter: Meter) -> int:
    # The search for cycles starts from the backward arcs, so first make them few.
    effort = meter.left(0.1)
    sweeps = min(tuning.SETTLING_SWEEPS, effort.links / graph.work)
    meter.charge(sweeps * graph.work)
    graph = graph.part(settle(graph, np.arange(graph.n), 1, sweeps, effort.expired), meter.spent)
    lp = CycleLP(graph, meter)
    lp.improve(meter, graph.backward(), _STALL)
    return lp.bound
