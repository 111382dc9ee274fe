"""The vectorised insertion search, on the best instruction set that this processor has."""

import os

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.errors import InputError
from lopcore.running.run import Run
from lopcore.running.weights import Weights


def instruction_set() -> str:
    """The one that LOPBENCH_ISA names, or else the fastest."""
    available = _core.instruction_sets()
    name = os.environ.get("LOPBENCH_ISA") or available[0]
    if name not in available:
        raise InputError(f"LOPBENCH_ISA is {name!r}, but this processor has {', '.join(available)}")
    return name


def new_search(weights: Weights) -> _core.Search:
    return _core.Search(weights.matrix, np.arange(weights.n), instruction_set())


def offer_descent(run: Run, search: _core.Search, order: Order) -> None:
    """Descend from each member's `order`, and let the team take the best."""
    order, score = search.descend(order, run.meter.overtime())
    run.share_best(order, run.weights.value(score))
