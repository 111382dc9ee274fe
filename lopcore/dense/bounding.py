"""The triangle LP inside a run. Its rounded solution is often optimal, and its bound the proof."""

from lopcore import _core
from lopcore.dense import tuning
from lopcore.dense.search import new_search, offer_descent
from lopcore.proving.team_tree import TeamTree
from lopcore.proving.triangle import TriangleLP
from lopcore.running.budget import Budget
from lopcore.running.run import Run
from lopcore.running.weights import Weights

# Members of a team scale the LP's steps differently, as the best size depends on the weights.
_STEP_FACTORS = (1.0, 2.5, 0.4, 6.0)


def triangle_bound(weights: Weights, budget: Budget) -> int:
    """On one member, and with no use of the run's ordering."""
    if not tuning.lp_fits(weights.n, budget.time_left):
        return weights.plain_bound()
    # From a good ordering, the projections have less far to go.
    order, _ = new_search(weights).descend(weights.net_order(), budget.share(1 / 4))
    lp = TriangleLP(weights, order)
    lp.improve(budget.less_time(tuning.dual_seconds(weights.n)))
    return lp.dual().bound


class Bounding:
    """Each member has an LP of its own, and the team takes the least bound."""

    def __init__(self, run: Run, search: _core.Search) -> None:
        self._run = run
        self._search = search
        step_factor = _STEP_FACTORS[run.team.rank % len(_STEP_FACTORS)]
        self._lp = TriangleLP(run.weights, run.best.order, step_factor)

    def tighten(self, budget: Budget) -> None:
        run = self._run
        self._lp.improve(budget, run.best.value)
        offer_descent(run, self._search, self._lp.rounded())
        self._dual = self._lp.dual()
        self._best_bound = -run.team.allreduce_max(-self._dual.bound)
        self._best_rank = run.team.first_rank(self._dual.bound == self._best_bound)
        run.best.limit(self._best_bound)
        run.note_round("bound", counts=False)

    def tree(self, memory_mb: float, certificate_mb: float) -> TeamTree:
        """Its root starts from the team's best LP."""
        start = self._dual.multipliers, self._lp.precedence()
        return TeamTree(self._run, *start, self._best_rank, memory_mb, certificate_mb)

    def keep_proof(self) -> None:
        """If the bound alone proves the run's ordering, record its multipliers."""
        run = self._run
        if self._best_bound - run.best.value <= run.weights.tolerance:
            run.best.proof = [run.team.broadcast(self._dual.multipliers, self._best_rank)]
