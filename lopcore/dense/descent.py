"""Insertion descent inside a run."""

from lopcore import _core
from lopcore.arrays import Order
from lopcore.running.run import Run

# What a descent may still take once a stop is asked for.
_SLICE_SECONDS = 0.5


def offer_descent(run: Run, search: _core.Search, order: Order) -> None:
    """Descend from each member's `order`, and let the team take the best."""
    previous = None
    while True:
        # A slice ends between passes, so slicing does not change where the descent leads.
        order, score = search.descend(order, min(_SLICE_SECONDS, run.budget.overtime()))
        if score == previous or run.budget.stop() or not run.budget.overtime():
            break
        previous = score
    run.reduce(order, run.weights.value(score))
