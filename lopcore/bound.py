"""The bound on its own, and as an addition to a run of any method."""

import math
from collections.abc import Callable
from dataclasses import replace

from numpy.typing import ArrayLike

from lopcore.dense import tuning
from lopcore.dense.search import new_search
from lopcore.instance import Instance, as_instance
from lopcore.proving.triangle import TriangleLP
from lopcore.running.arc_weights import ArcWeights
from lopcore.running.budget import Budget, Effort
from lopcore.running.run import Run
from lopcore.running.weights import Weights
from lopcore.sparse.bounding import bound_by_cycles
from lopcore.sparse.reduction import weights_of

_SHARE_OF_RUN = 0.25


def bound(
    instance: Instance | ArrayLike,
    *,
    time_limit: float | None = None,
    stop: Callable[[], bool] | None = None,
) -> int | float:
    """An upper bound on the value of every ordering: the triangle LP's, if time allows.

    It is valid whenever it is stopped, rounding error included, and whole for integer weights.

    Parameters
    ----------
    instance
        An `Instance`, or a square matrix.
    time_limit
        Wall seconds, 10 by default. It returns sooner if the LP converges.
    stop
        Polled meanwhile. Once it returns True, the bound so far is returned.
    """
    budget = Budget(time_limit, None, stop)
    weights = weights_of(as_instance(instance))
    _, effort = budget.step(math.inf, until=1.0)
    return weights.bound_to_user(_bound(weights, effort))


def add_bound(run: Run) -> None:
    """Spend a share of the run's budget on the bound. The method learns nothing else from it."""
    effort = run.allowance.stage(_SHARE_OF_RUN)
    run.best.limit(run.team.from_leader(lambda: _bound(run.weights, effort)))
    run.note_round("bound", counts=False)


def _bound(weights: Weights, effort: Effort) -> int:
    if isinstance(weights, ArcWeights):
        return bound_by_cycles(weights, effort.share(0.95))
    if not tuning.bound_fits(weights.n, effort.seconds):
        return weights.plain_bound()
    # From a good ordering, the projections have less far to go.
    order, _ = new_search(weights).descend(weights.net_order(), effort.seconds / 4)
    lp = TriangleLP(weights, order)
    # The rest is for evaluating it exactly.
    lp.improve(
        replace(effort, deadline=effort.deadline - tuning.dual_seconds(weights.n)).share(0.95)
    )
    return lp.dual().bound
