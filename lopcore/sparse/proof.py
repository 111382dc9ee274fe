"""A whole graph as one window, with the patience that a proof needs."""

import numpy as np

from lopcore._core import Graph
from lopcore.running.budget import Meter
from lopcore.running.run import Run
from lopcore.sparse.window import Solved, WindowSolver

_STALL = 0.01


def prove(run: Run, graph: Graph, lp_share: float, subsets: int) -> None:
    """It returns early if what the LP leaves open is too large for SCIP."""
    real, order = run.weights.exponent is not None, run.best.order
    solver = WindowSolver(run.own_seed, real, _STALL, lp_share, scip_share=1.0, subsets=subsets)
    effort = run.allowance.stage(1.0)

    def work() -> Solved:
        try:
            return solver.solve(graph.part(order, effort.expired), Meter(effort))
        except TimeoutError:
            return Solved(np.arange(graph.n), 0, graph.backward(order), False)

    found = run.team.from_leader(work)
    run.best.accept(order[found.order], run.best.value + found.gain)
    run.best.limit(run.best.value + found.gap)
    run.note_round("branch and cut", counts=False)
