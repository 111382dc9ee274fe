"""One anneal by a whole team: members move nodes that are not neighbours, and trade the places."""

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.running.run import Run
from lopcore.sparse import tuning


class SharedSweeps:
    """All members hold the same walk and temperature."""

    def __init__(self, run: Run, graph: _core.Graph, temperature: float) -> None:
        self._run, self._graph, self._temperature = run, graph, temperature
        self._walk: _core.SharedWalk | None = None
        self._order: Order | None = None  # where the walk stands
        self._backward = 0

    def round(self, order: Order, first: float, last: float, seconds: float) -> Order:
        """Sweep for about `seconds`, at a heat from `first` to `last`. The run may take the end."""
        run = self._run
        walk = self._walk if order is self._order else self._begin(order)
        began, nominal, done = run.budget.agreed_seconds, 0.0, 0.0
        while walk and done < 1:
            target = self._backward * first * (last / first) ** done
            self._temperature = _core.steered(self._temperature, self._sweep(walk), target)
            backward = run.team.unless_late(lambda: walk.reshuffle(run.allowance.expired))
            if backward is None:
                self._order = None
                break
            self._backward, order = backward, walk.order()
            self._order, nominal = order, nominal + tuning.sweep_seconds(self._graph)
            spent = nominal if run.budget.rounds else run.budget.agreed_seconds - began
            done = spent / seconds if run.going() and seconds > 0 else 1
        if (value := run.weights.value_of(order)) >= run.best.value:
            run.best.accept(order, value)
        return order

    def _begin(self, order: Order) -> _core.SharedWalk | None:
        run, self._walk = self._run, None
        seed = int(run.shared_random.integers(2**63))

        def begin() -> _core.SharedWalk:
            walk = _core.SharedWalk(self._graph, order, seed, run.allowance.expired)
            self._backward = walk.reshuffle(run.allowance.expired)
            return walk

        self._walk = run.team.unless_late(begin)
        return self._walk

    def _sweep(self, walk: _core.SharedWalk) -> float:
        run, excess = self._run, 0.0
        for step in range(walk.steps):
            if not run.going():
                break
            own = walk.sweep(step, run.team.rank, run.team.size, self._temperature, run.own_seed())
            shares = run.team.exchange(own)
            walk.put(step, np.concatenate([places for places, _ in shares]))
            excess += sum(share for _, share in shares)
        return excess
