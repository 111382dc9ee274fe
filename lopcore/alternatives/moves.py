"""Ways to get from one good ordering to another, away from those that are known."""

from collections.abc import Callable, Sequence

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.running.arc_weights import ArcWeights
from lopcore.running.budget import LINKS_PER_SECOND, Meter
from lopcore.running.run import Run
from lopcore.sparse import tuning

# Takes an ordering, the others with the distance of each to its nearest neighbour, and the least
# gain. Gives another, and its gain.
Move = Callable[[Order, Sequence[Order], Sequence[int], int, Meter], tuple[Order, int]]

_MATRIX_ITEMS = 400  # up to here, a graph too is moved on its matrix


def move_for(run: Run) -> Move:
    if isinstance(run.weights, ArcWeights) and run.n > _MATRIX_ITEMS:
        return _on_graph(run, run.weights.graph(np.arange(run.n)))
    return _on_matrix(run)


def _on_matrix(run: Run) -> Move:
    differences, random = run.weights.differences(np.arange(run.n)), run.own_random
    sweeps = int(np.clip(2e6 / run.n**2, 2, 20))

    def move(
        order: Order, others: Sequence[Order], rooms: Sequence[int], least: int, meter: Meter
    ) -> tuple[Order, int]:
        # No one price or heat suits all instances, so each try draws its own.
        price = 10 ** random.uniform(-0.5, 3) / max(-least, 1)
        heat = 10 ** random.uniform(-0.5, 1.5)
        meter.charge(LINKS_PER_SECOND * (1e-4 + 5e-9 * run.n**2 * sweeps))
        return _core.wander(
            differences, order, others, rooms, least, price, heat, sweeps, run.own_seed()
        )

    return move


def _on_graph(run: Run, graph: _core.Graph) -> Move:
    """Reshuffles lose nothing and go far. With something to lose, warm sweeps go further."""
    random = run.own_random

    def move(
        order: Order, _: Sequence[Order], __: Sequence[int], least: int, meter: Meter
    ) -> tuple[Order, int]:
        before, warm = graph.backward(order), least < 0 and graph.m and random.random() < 0.5
        temperature = tuning.first_temperature(graph) * random.uniform(0.5, 3) if warm else 0
        meter.charge(4 * graph.work + 2000)
        limits = np.inf, 2 * graph.work, meter.spent
        found, _temperature = graph.anneal(order, temperature, 1, 1, run.own_seed(), *limits)
        return found, before - graph.backward(found)

    return move
