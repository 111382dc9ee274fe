"""Annealing on every member. After each round, all go on from the one in the best basin."""

import math
from itertools import pairwise

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.budget import SEARCH_ROWS_PER_SECOND, Effort
from lopcore.phases.descent import offer_descent
from lopcore.run import Run

# The temperature, as a share of the first, at fractions of the schedule. Most time goes to the
# range where the ordering takes its overall shape; light weights need the long cold tail.
_FRACTIONS = (0.0, 0.8, 1.0)
_LOG_COOLING = np.log([1, 1 / 7, 1 / 300])


class Schedule:
    def __init__(self, search: _core.Search, heat: float) -> None:
        self._search = search
        self._hot: float = heat * search.spread() * (search.n / 500) ** 0.4

    def temperature(self, fraction: float) -> float:
        return self._hot * math.exp(np.interp(fraction, _FRACTIONS, _LOG_COOLING))

    def cool(self, order: Order, begin: float, end: float, seed: int, effort: Effort) -> Order:
        """Anneal through the part of the schedule between two fractions."""
        points = [begin, *(knee for knee in _FRACTIONS if begin < knee < end), end]
        for step, (a, b) in enumerate(pairwise(points)):
            hot, cold = self.temperature(a), self.temperature(b)
            share = effort.share((b - a) / (end - begin), (b - a) / (end - a))
            order, _ = self._search.anneal(order, hot, cold, seed + step, share.seconds, share.rows)
        return order

    def hold(self, order: Order, fraction: float, seed: int, effort: Effort) -> tuple[Order, float]:
        """Stay at one temperature, and measure the basin."""
        heat = self.temperature(fraction)
        return self._search.anneal(order, heat, heat, seed, effort.seconds, effort.rows)


def anneal(
    run: Run, search: _core.Search, schedule: Schedule, round_seconds: float, until: float
) -> None:
    order = run.order
    # Descents keep the best ordering up to date, and take a few percent of the time.
    rounds_per_descent = math.ceil(40 * run.n**2 / (round_seconds * SEARCH_ROWS_PER_SECOND))
    for rounds, (begin, end, effort) in enumerate(run.steps(round_seconds, until), 1):
        if run.team.size == 1:
            order, merit = schedule.cool(order, begin, end, run.own_seed(), effort), 0.0
        else:
            order = schedule.cool(order, begin, end, run.own_seed(), effort.share(1 / 3))
            order, merit = schedule.hold(order, end, run.own_seed(), effort.share(2 / 3, 1))
        own = order
        order, _ = run.best_of(order, merit)
        if rounds % rounds_per_descent == 0 or end > 1 - 1e-9 or not run.going(until):
            offer_descent(run, search, own)
        run.note_round("annealing")
