"""Annealing over neighbours. A team shares a large graph's sweeps, or else takes its best round."""

from lopcore._core import Graph
from lopcore.arrays import Order
from lopcore.running.budget import Budget
from lopcore.running.run import Run
from lopcore.sparse import tuning
from lopcore.sparse.shared_sweeps import SharedSweeps
from lopcore.sparse.spans import span_round

_START_SHARE = 0.03
_LONG_SWEEPS = 5000  # an anneal of more has nothing to show for a long while


def settle(graph: Graph, order: Order, seed: int, sweeps: float, budget: Budget) -> Order:
    """Sweeps with no heat. Moves among equals and reshuffles lead far past a local optimum."""
    return graph.anneal(order, 0, 1, 1, seed, budget.counted(sweeps * graph.sweep_seconds))[0]


def quick_start(run: Run, graph: Graph) -> None:
    sweeps = min(_START_SHARE * run.budget.seconds / graph.sweep_seconds, tuning.SETTLING_SWEEPS)
    budget = run.budget.own().counted(sweeps * graph.sweep_seconds)

    def work(part: Graph, order: Order, _: int) -> tuple[Order, bool]:
        return settle(part, order, run.own_seed(), sweeps, budget), True

    if tuning.sharing_pays(graph, run.team.size):
        SharedSweeps(run, graph, 0).round(run.best.order, 1, 1, budget)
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

    def cool(self, phase: Budget) -> None:
        """An anneal from the run's ordering, as hot as there is time for."""
        run, rounds = self._run, phase.left / phase.round_length(self.round_seconds)
        sweeps = rounds * self.round_seconds / self._graph.sweep_seconds
        if sweeps > _LONG_SWEEPS:
            self.cool(phase.share(1 / 12))
        order, first = run.best.order, tuning.first_heat(sweeps)
        # A run that was interrupted goes on at about the heat that it had reached.
        first *= (tuning.LAST_HEAT / first) ** run.resumed_at
        for begin, end, budget in run.rounds(phase.share(1), self.round_seconds):
            hot, cold = (first * (tuning.LAST_HEAT / first) ** share for share in (begin, end))
            order = self.round(order, hot, cold, budget)

    def round(self, order: Order, first: float, last: float, budget: Budget) -> Order:
        run = self._run

        def work(graph: Graph, order: Order, _: int) -> tuple[Order, bool]:
            order, self._temperature = graph.anneal(
                order, self._temperature, first, last, run.own_seed(), budget
            )
            return order, True

        if self._shared:
            order = self._shared.round(order, first, last, budget)
        else:
            order, _ = span_round(run, self._graph, order, 1, work)
        run.note_round("annealing")
        return order
