"""The stage of a run that looks for other orderings, once the search has the best."""

from dataclasses import replace

import numpy as np

from lopcore.alternatives.collection import Collection
from lopcore.alternatives.lattice import Census, take_census
from lopcore.alternatives.listing import Found
from lopcore.alternatives.moves import Move, move_for
from lopcore.alternatives.request import ALL, Request
from lopcore.arrays import Order
from lopcore.running.budget import NOMINAL_ROUND_SECONDS, Meter
from lopcore.running.reductions import narrowed
from lopcore.running.run import Run

_SEARCH_SHARE = 0.75
_CENSUS_SHARE = 0.3  # of what is left, unless all orderings are wanted
_PATIENCE = 400  # tries in a row that change nothing, for each member of the set
_MOST_AVOIDED, _MOST_OFFERED = 12, 500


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

    found = _collection(run, request, census)
    complete = bool(census and census.complete and len(census.orders) == len(found.orders))
    if not complete and not (request.count == ALL and found.full) and request.count != 1:
        _spread(run, found, request)
    ranked = sorted(range(len(found.orders)), key=lambda place: -found.values[place])
    run.best.accept(found.orders[ranked[0]], found.values[ranked[0]])
    return Found(
        [found.orders[place] for place in ranked], complete, census.ranges if census else None
    )


def _collection(run: Run, request: Request, census: Census | None) -> Collection:
    def slack(value: int) -> int:
        return int(request.slack(value)) + run.weights.tolerance

    found = Collection(request.most(run.n), request.count != ALL, slack)
    orders = census.orders if census else run.best.order[None]
    if request.count != ALL and len(orders) > _MOST_OFFERED:
        orders = orders[[0, *(1 + run.shared_random.permutation(len(orders) - 1)[:_MOST_OFFERED])]]
    for order in orders:
        found.offer(order, run.weights.value_of(order))
    return found


def _spread(run: Run, found: Collection, request: Request) -> None:
    """Each member works on its own copy for a round. Then all take what any has found."""
    move, idle = move_for(run), 0
    while run.allowance.lasts(1.0) and idle < _PATIENCE * min(len(found.orders) + 1, 10):
        seconds = max(NOMINAL_ROUND_SECONDS, run.n * 1e-6)
        own, meter = (
            found if run.team.size == 1 else found.copy(),
            Meter(run.allowance.step(seconds)[1]),
        )
        tries, taken = 0, []
        while not tries or not meter.spent():
            order, value, source = _try(run, own, move, meter)
            if own.offer(order, value, source):
                taken.append((order, value, source))
            tries += 1
        members = {*map(id, own.orders)}
        kept = [
            (narrowed(one), value, source) for one, value, source in taken if id(one) in members
        ]
        changed = False
        for share, count in run.team.exchange((kept, tries)):
            idle += count
            for order, value, source in share:
                changed |= own is found or found.offer(order.astype(np.int64), value, source)
        idle *= not changed
        if (best := max(found.values)) > run.best.value:
            run.best.accept(found.orders[found.values.index(best)], best)
        run.note_round("spreading")
        if request.count == ALL and found.full:
            return


def _try(run: Run, found: Collection, move: Move, meter: Meter) -> tuple[Order, int, int]:
    """Move a member away from its nearest neighbours, or while the set is not full, a copy."""
    source = int(run.own_random.integers(len(found.orders)))
    near, weights = np.array([source]), np.ones(1)
    if len(found.distances):
        near = np.argsort(found.distances[source], kind="stable")[int(found.full) : _MOST_AVOIDED]
        weights = (1.0 + found.distances[source, near]) ** -run.own_random.uniform(1, 8)
    # The only best one can move only among its equals. Half the time, a copy of it moves on.
    fixed = found.full and found.is_only_best(source) and run.own_random.random() < 0.5
    least = 0 if fixed else found.least - found.values[source]
    others = [found.orders[place] for place in near]
    order, gain = move(
        found.orders[source], others, (weights / weights.sum()).tolist(), least, meter
    )
    return order, found.values[source] + gain, source
