"""One anneal by a whole team. Members move nodes that are not neighbours, and trade the places."""

from contextlib import suppress

import numpy as np

from lopcore import _core
from lopcore.arrays import Ends, Order
from lopcore.running.budget import Budget
from lopcore.running.run import Run


class SharedSweeps:
    """All members hold the same walk and temperature."""

    def __init__(self, run: Run, graph: _core.Graph, temperature: float) -> None:
        self._run, self._graph, self._temperature = run, graph, temperature
        self._walk: _core.SharedWalk | None = None
        self._order: Order | None = None  # where the walk stands
        self._backward = 0

    def round(self, order: Order, first: float, last: float, budget: Budget) -> Order:
        """Spend `budget` on sweeps, at a heat from `first` to `last`. The run may take the end."""
        run = self._run
        if not (walk := self._walk if order is self._order else self._begin(order)):
            return order
        done, whole = 0.0, True
        while whole and done < 1:
            target = self._backward * first * (last / first) ** done
            self._temperature = _core.steered(self._temperature, self._sweep(walk), target)
            whole = self._reshuffle(walk)
            budget.charge(self._graph.sweep_seconds)
            progress = 1.0 if budget.spent() or not run.going() else budget.progress
            done = run.team.allreduce_max(int(progress * 1e9)) / 1e9
        self._order = order = walk.order()
        if not whole:  # the last reshuffle stands, and the places have moved on from it
            self._order = None
            walk.put_order(order.astype(np.int32))
        value = self._graph.total - int(self._sum(walk.backward(run.team.rank, run.team.size)))
        if value >= run.best.value:
            run.best.accept(order, value)
        return order

    def _sum(self, share: float) -> float:
        total: float = self._run.team.allgatherv(np.array([share])).sum().item()
        return total

    def _begin(self, order: Order) -> _core.SharedWalk | None:
        run, self._walk = self._run, None
        walk = run.team.unless_late(
            lambda: _core.SharedWalk(self._graph, order, run.own_seed(), run.budget.own())
        )
        self._walk = walk if walk and self._reshuffle(walk) else None
        return self._walk

    def _sweep(self, walk: _core.SharedWalk) -> float:
        run, excess = self._run, 0.0
        for step in range(walk.steps):
            if not run.going():
                break
            places, own = walk.sweep(
                step, run.team.rank, run.team.size, self._temperature, run.own_seed()
            )
            walk.put(step, run.team.allgatherv(places))
            excess += own
        return self._sum(excess)

    def _reshuffle(self, walk: _core.SharedWalk) -> bool:
        """False if time ran out. Spans reshuffled apart would lose most of its worth."""
        run, team = self._run, self._run.team
        mirrored = bool(run.shared_random.integers(2))
        own, backward = walk.count_waits(team.rank, team.size, mirrored)
        waits, self._backward = team.allgatherv(own), int(self._sum(backward))

        def draw() -> Ends | None:
            with suppress(TimeoutError):
                return walk.draw_order(waits, mirrored, run.budget.own())
            return None

        if (order := team.from_leader(draw)) is not None and team.rank:
            walk.put_order(order)
        return order is not None
