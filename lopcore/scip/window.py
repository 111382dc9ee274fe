"""Reordering a window by branch and cut."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pyscipopt import SCIP_PARAMSETTING, Model

from lopcore.arrays import Integers, Order
from lopcore.running.budget import Effort
from lopcore.running.reordering import Reordering, nearest_order
from lopcore.scip.cycles import Cycles
from lopcore.scip.optimize import new_model, optimize
from lopcore.scip.pairs import Pairs

_SECONDS_PER_PAIR = 5e-5


def can_build(pairs: int, effort: Effort) -> bool:
    """Whether a model is built and freed in about the time left. Neither can be interrupted."""
    return pairs * _SECONDS_PER_PAIR <= effort.seconds + 0.1


def solve_window(
    differences: Integers,
    effort: Effort,
    free: NDArray[np.bool_] | None = None,
    polish: Callable[[Order], Order] | None = None,
) -> Reordering:
    """Look for the best order of a window, starting from its current one.

    Parameters
    ----------
    differences
        C - C.T for the window's items, in their current order.
    free
        The pairs that may be reversed; all by default.
    polish
        Improves the orderings that are rounded from LP solutions.
    """
    unchanged = Reordering.unchanged(differences, True if free is None else free)
    count = math.comb(len(differences), 2) if free is None else int(np.triu(free, 1).sum())
    if unchanged.proved() or effort.expired() or not can_build(count, effort):
        return unchanged

    with new_model() as model:
        _configure(model, effort)
        pairs = Pairs(model, differences, free)
        cycles = Cycles(pairs, effort.lp_iterations, polish)
        # A negative priority lets SCIP enforce integrality first.
        model.includeConshdlr(cycles, "cycles", "", enfopriority=-1, chckpriority=-1, sepafreq=1)
        model.addPyCons(model.createCons(cycles, "cycles", initial=False, propagate=False))
        model.addSol(pairs.solution(cycles.order))
        optimize(model, effort)
        if cycles.error:
            raise cycles.error
        if model.getNSols():
            cycles.offer(nearest_order(pairs.read(model.getBestSol())))
        bound = max(pairs.gain_bound(), cycles.gain)
        finished = model.getStatus() == "optimal"
        return Reordering(cycles.order, cycles.gain, bound, model.getNNodes(), finished)


def _configure(model: Model, effort: Effort) -> None:
    # SCIP cannot see the lazy rows, so what it would infer without them is useless or wrong.
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(
        {
            "misc/usesymmetry": 0,
            "conflict/enable": False,
            "separating/maxstallroundsroot": -1,
            "separating/maxstallrounds": 5,
            "branching/pscost/priority": 100_000,  # strong branching costs more than it saves
        }
    )
    if effort.lp_iterations < 2**31:
        work = math.ceil(effort.lp_iterations)
        model.setParams({"limits/totalnodes": work, "lp/iterlim": work})
