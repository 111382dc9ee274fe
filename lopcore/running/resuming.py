"""Starting a run from the caller's ordering, or from a run that was interrupted."""

import math

import numpy as np
from numpy.typing import ArrayLike

from lopcore.errors import InputError
from lopcore.instance import checked_order
from lopcore.result import Result
from lopcore.running.log import Log
from lopcore.running.run import Run


def start_from(run: Run, order: ArrayLike) -> None:
    run.restart(checked_order(order, run.n))
    run.given = True


def resume_from(run: Run, earlier: Result) -> None:
    if run.budget.rounds:
        raise InputError("only a run with a time limit can be resumed: rounds must repeat exactly")
    run.budget.carry(earlier.seconds)
    start_from(run, earlier.order)
    run.log = Log(list(earlier.trace), list(earlier.rounds), list(earlier.windows))
    if earlier.bound is not None:
        exponent = run.weights.exponent
        bound = earlier.bound if exponent is None else math.ldexp(earlier.bound, -exponent)
        run.best.limit(math.ceil(bound))
    # The same draws again would repeat work that is done.
    stage = run.log.round
    run.shared_random = np.random.default_rng([int(run.shared_random.integers(2**63)), stage])
    run.own_random = np.random.default_rng([run.own_seed(), stage])
