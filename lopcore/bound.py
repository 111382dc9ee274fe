"""The bound on its own, and as an addition to a run of any method."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from lopcore.instance import Instance, as_instance
from lopcore.representation import solver_for, weights_of
from lopcore.running.budget import TeamMeter
from lopcore.running.run import Run

_SHARE_OF_RUN = 0.25
_USABLE = 0.95  # of the budget: the rest is for evaluating the bound exactly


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
    meter = TeamMeter(time_limit, stop=stop)
    run = Run(weights_of(as_instance(instance)), meter)
    return run.weights.bound_to_user(solver_for(run).bound(run.budget.share(_USABLE).own()))


def add_bound(run: Run) -> None:
    """Spend a share of the run's budget on the bound. The method learns nothing else from it."""
    budget = run.budget.next(_USABLE * _SHARE_OF_RUN * run.budget.seconds).own()
    run.best.limit(run.team.from_leader(lambda: solver_for(run).bound(budget)))
    run.note_round("bound", counts=False)
