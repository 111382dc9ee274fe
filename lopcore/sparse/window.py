"""Solving one window of a graph: reductions, then the cycle LP and its rounding, then SCIP."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lopcore._core import MAX_SUBSET_ITEMS, Graph, Kernel
from lopcore.arrays import Order
from lopcore.proving.packing import CycleLP
from lopcore.running.budget import LINKS_PER_SECOND, LP_ITERATIONS_PER_SECOND, Meter
from lopcore.running.weights import REAL_TOLERANCE
from lopcore.scip.feedback import solve_feedback
from lopcore.sparse import tuning
from lopcore.sparse.annealing import settle

_OVERHEAD = 2000  # of a call from Python, in links


class Solved(NamedTuple):
    order: Order
    gain: int
    gap: int  # no order gains more than this on top
    closed: bool  # more effort would change nothing
    nodes: int = 0  # of SCIP's trees


@dataclass
class WindowSolver:
    seed: Callable[[], int]
    real: bool  # whether the weights stand for real numbers
    stall: float = 0.1  # the LP ends when its last steps close less of its gap
    lp_share: float = 0.7
    scip_share: float = 0.25  # of all the time; one model may take twice that of what is left
    subsets: int = MAX_SUBSET_ITEMS
    _seconds: float = 0.0
    _scip_seconds: float = 0.0

    def solve(self, graph: Graph, meter: Meter) -> Solved:
        """The graph is numbered in its current order."""
        kernel = Kernel(graph, min(self.subsets, tuning.QUICK_SUBSETS), meter.left().expired)
        meter.charge(2 * graph.work + _OVERHEAD)
        order, spans = np.arange(kernel.graph.n), list(pairwise(kernel.cuts.tolist()))
        left, gap, closed, nodes = kernel.graph.m, kernel.graph.backward(), True, 0
        for first, last in sorted(spans, key=lambda span: span[1] - span[0]):
            if meter.spent():
                closed = False
                break
            part = kernel.graph.span(first, last)
            # Most parts close in far less than their share, so each may take several times it.
            with meter.part(min(1.0, 4 * part.m / left)) as share:
                found = self._solve_part(part, share)
                self._seconds += share.used
            order[first:last] = first + found.order
            left, gap = left - part.m, gap - part.backward() + found.gap
            closed, nodes = closed and found.closed, nodes + found.nodes
        order = kernel.expand(order)
        return Solved(order, graph.backward() - graph.backward(order), gap, closed, nodes)

    def _solve_part(self, graph: Graph, meter: Meter) -> Solved:
        order, before = np.arange(graph.n), graph.backward()
        backward, least = before, 0
        tolerance = int(graph.total * REAL_TOLERANCE) if self.real else 0
        meter.charge(_OVERHEAD)
        with suppress(TimeoutError), meter.part(self.lp_share) as share:
            lp = CycleLP(graph, meter)
            # A better ordering narrows the gap, which the LP may then close after all.
            for _ in range(3):
                lp.improve(share, backward - tolerance, self.stall)
                if backward - (least := lp.bound) <= tolerance:
                    break
                rounded, earlier = self._round(graph, lp, meter), backward
                if (found := graph.backward(rounded)) <= backward:
                    order, backward = rounded, found
                if backward == earlier or share.spent():
                    break
        if backward - least <= tolerance or meter.spent():
            return Solved(order, before - backward, backward - least, backward - least <= tolerance)
        if graph.n <= self.subsets:
            meter.charge(2**graph.n)
            order = Kernel(graph, self.subsets).expand(np.arange(0))
            return Solved(order, before - graph.backward(order), 0, True)
        return self._branch(
            graph, lp, Solved(order, before - backward, backward - least, False), meter
        )

    def _round(self, graph: Graph, lp: CycleLP, meter: Meter) -> Order:
        expired = meter.left().expired
        meter.charge(tuning.SETTLING_SWEEPS * graph.work)
        order = graph.rounded(lp.packing.solution(), expired)
        return settle(graph, order, self.seed(), tuning.SETTLING_SWEEPS, expired)

    def _branch(self, graph: Graph, lp: CycleLP, known: Solved, meter: Meter) -> Solved:
        effort, began = meter.left(min(1.0, 2 * self.scip_share)), meter.used
        seconds = min(effort.seconds, effort.nominal)
        overdrawn = self._scip_seconds > self.scip_share * (self._seconds + began)
        if overdrawn or not tuning.scip_pays(graph.m, seconds):
            return known

        def polish(order: Order) -> Order:
            return settle(graph, order, self.seed(), 5)

        found, iterations = solve_feedback(graph, lp.packing, known.order, effort, polish)
        meter.charge((0.01 + iterations / LP_ITERATIONS_PER_SECOND) * LINKS_PER_SECOND)
        self._scip_seconds += meter.used - began
        assert found.gain_bound is not None
        gap = found.gain_bound - found.gain
        return Solved(found.order, found.gain, gap, found.finished or not gap, found.nodes)
