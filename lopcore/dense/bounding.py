"""The triangle LP inside a run. Its rounded solution is often optimal, and its bound the proof."""

from lopcore import _core
from lopcore.dense import tuning
from lopcore.dense.descent import offer_descent
from lopcore.proving.team_tree import TeamTree
from lopcore.proving.triangle import Dual, TriangleLP
from lopcore.running.budget import Effort
from lopcore.running.run import Run

# Members of a team try different steps, as the best one depends on the weights.
_BOLDNESS = (1.0, 2.5, 0.4, 6.0)


class Bounding:
    """Each member has an LP of its own, and the team takes the least bound."""

    def __init__(self, run: Run, search: _core.Search) -> None:
        self._run = run
        self._search = search
        self._plain = run.weights.plain_bound()
        self._lp = TriangleLP(
            run.weights, run.best.order, _BOLDNESS[run.team.rank % len(_BOLDNESS)]
        )

    def tighten(self, effort: Effort) -> None:
        run = self._run
        self._lp.improve(effort, run.best.value)
        offer_descent(run, self._search, self._lp.rounded())
        self._dual = self._lp.dual()
        self._best_bound = -run.team.largest(-self._dual.bound)
        least = self._dual.bound == self._best_bound
        self._best_rank = -run.team.largest(-run.team.rank if least else -run.team.size)
        run.best.limit(self._best_bound)
        run.note_round("bound", counts=False)

    @property
    def nearly_closed(self) -> bool:
        best = self._run.best
        return best.gap is not None and tuning.tree_pays(best.gap, self._plain - best.value)

    @property
    def promising(self) -> bool:
        best = self._run.best
        return best.gap is not None and tuning.search_may_close(best.gap, self._plain - best.value)

    def tree(self, memory_mb: float, certificate_mb: float = 0) -> TeamTree:
        """Its root starts from the team's best LP."""
        start = self._dual.multipliers, self._lp.precedence()
        return TeamTree(self._run, *start, self._best_rank, memory_mb, certificate_mb)

    def dual(self) -> Dual:
        """The team's best, as of the last `tighten`."""
        return self._run.team.broadcast(self._dual, self._best_rank)

    def keep_proof(self) -> None:
        """If the bound alone proves the run's ordering, record its multipliers."""
        run = self._run
        if self._best_bound - run.best.value <= run.weights.tolerance:
            run.best.proof = [self.dual().multipliers]
