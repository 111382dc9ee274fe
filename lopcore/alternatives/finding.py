"""The stage of a run that looks for other orderings, once the search has the best."""

from dataclasses import replace

import numpy as np

from lopcore.alternatives.collection import Collection
from lopcore.alternatives.lattice import Census, draw_samples, take_census
from lopcore.alternatives.listing import Found
from lopcore.alternatives.request import ALL, Request
from lopcore.alternatives.spreading import spread
from lopcore.arrays import Integers
from lopcore.running.run import Run

_SEARCH_SHARE = 0.75
_CENSUS_SHARE = 0.3  # of what is left, unless all orderings are wanted
_SAMPLING_SHARE = 0.4
_MOST_OFFERED = 500


def reserve_time(run: Run) -> None:
    run.allowance = replace(run.allowance, end=_SEARCH_SHARE)


def find_alternatives(run: Run, request: Request) -> Found:
    # A target ends the search, and not this stage.
    run.budget.target, run.budget.reached = np.inf, False
    run.allowance = replace(run.allowance, end=1.0)
    share = (0.9 if request.count == ALL else _CENSUS_SHARE) * (1 - run.allowance.progress)
    effort = run.allowance.stage(share)
    census = run.team.from_leader(lambda: take_census(run, request, effort))
    if census:
        if census.best > run.best.value:
            run.best.accept(census.orders[0], census.best)
        run.best.limit(census.best)
    run.note_round("census", counts=False)

    known = _known(run, request, census)
    found = _collection(run, request, known)
    complete = bool(census and census.complete and len(census.orders) == len(found.orders))
    if not complete and not (request.count == ALL and found.full) and request.count != 1:
        spread(run, found, request, known)
    ranked = sorted(range(len(found.orders)), key=lambda place: -found.values[place])
    run.best.accept(found.orders[ranked[0]], found.values[ranked[0]])
    return Found(
        [found.orders[place] for place in ranked], complete, census.ranges if census else None
    )


def _known(run: Run, request: Request, census: Census | None) -> Integers:
    orders = census.orders if census else run.best.order[None]
    if not census and run.best.proved:  # then the LP is likely to be tight
        effort = run.allowance.stage(_SAMPLING_SHARE * (1 - run.allowance.progress))
        orders = np.array(
            [*orders, *run.team.from_leader(lambda: draw_samples(run, request, effort))]
        )
    if request.count == ALL:
        return orders
    return orders[[0, *(1 + run.shared_random.permutation(len(orders) - 1)[:_MOST_OFFERED])]]


def _collection(run: Run, request: Request, orders: Integers) -> Collection:
    def slack(value: int) -> int:
        return int(request.slack(value)) + run.weights.tolerance

    found = Collection(request.most(run.n), request.count != ALL, slack)
    for order in orders:
        found.offer(order, run.weights.value_of(order))
    return found
