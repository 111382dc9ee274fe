"""Annealing over neighbours. A team shares a large graph's sweeps, or else takes its best round."""

import math
from collections.abc import Callable
from functools import partial

from lopcore._core import Graph
from lopcore.arrays import Order
from lopcore.running.budget import NOMINAL_ROUND_SECONDS, Effort
from lopcore.running.run import Run
from lopcore.sparse import tuning
from lopcore.sparse.shared_sweeps import SharedSweeps
from lopcore.sparse.spans import span_round

_START_SHARE = 0.03
_LONG_SWEEPS = 5000


def settle(
    graph: Graph, order: Order, seed: int, sweeps: float, expired: Callable[[], bool] | None = None
) -> Order:
    """Sweeps with no heat. Moves among equals and reshuffles lead far past a local optimum."""
    return graph.anneal(order, 0, 1, 1, seed, math.inf, sweeps * graph.work, expired)[0]


def quick_start(run: Run, graph: Graph) -> None:
    sweeps = _START_SHARE * run.allowance.seconds / tuning.sweep_seconds(graph)
    sweeps = min(sweeps, tuning.SETTLING_SWEEPS)

    def work(part: Graph, order: Order, _: int) -> tuple[Order, bool]:
        return settle(part, order, run.own_seed(), sweeps, run.allowance.expired), True

    if tuning.sharing_pays(graph, run.team.size):
        SharedSweeps(run, graph, 0).round(
            run.best.order, 1, 1, sweeps * tuning.sweep_seconds(graph)
        )
    else:
        span_round(run, graph, run.best.order, 1, work)
    run.note_round("start", counts=False)


class Annealing:
    """Keeps this member's temperature from round to round."""

    def __init__(self, run: Run, graph: Graph) -> None:
        self._run, self._graph = run, graph
        self._temperature = tuning.first_temperature(graph)
        shared = tuning.sharing_pays(graph, run.team.size)
        self._shared = SharedSweeps(run, graph, self._temperature) if shared else None
        self.round_seconds = tuning.annealing_round_seconds(graph)

    def cool(self, until: float) -> None:
        """An anneal from the run's ordering, as hot as there is time for."""
        run = self._run
        sweeps = run.allowance.seconds_before(until) / tuning.sweep_seconds(self._graph)
        if run.budget.rounds:
            sweeps *= self.round_seconds / NOMINAL_ROUND_SECONDS
        if sweeps > _LONG_SWEEPS:
            # It has nothing to show while it is hot, so a shorter one comes first.
            self.cool(run.allowance.progress + (until - run.allowance.progress) / 12)
        order, first = run.best.order, tuning.first_heat(sweeps)
        # A run that was interrupted goes on at about the heat that it had reached.
        first *= (tuning.LAST_HEAT / first) ** run.budget.used_before
        for begin, end, effort in run.steps(self.round_seconds, until):
            hot, cold = (first * (tuning.LAST_HEAT / first) ** share for share in (begin, end))
            order = self.round(order, hot, cold, effort)

    def round(self, order: Order, first: float, last: float, effort: Effort) -> Order:
        run = self._run
        if self._shared:
            seconds = (
                effort.nominal
                if run.budget.rounds
                else run.team.from_leader(lambda: effort.seconds)
            )
            order = self._shared.round(order, first, last, seconds)
        else:
            order, _ = span_round(
                run, self._graph, order, 1, partial(self._work, first, last, effort)
            )
        run.note_round("annealing")
        return order

    def _work(
        self, first: float, last: float, effort: Effort, graph: Graph, order: Order, _: int
    ) -> tuple[Order, bool]:
        run = self._run
        limits = effort.seconds, effort.links, run.allowance.expired
        order, self._temperature = graph.anneal(
            order, self._temperature, first, last, run.own_seed(), *limits
        )
        return order, True
