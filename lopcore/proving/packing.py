"""The cycle LP of a graph. An ordering breaks an arc of every cycle, so a packing is a bound."""

from lopcore import _core
from lopcore.running.budget import Budget

_STEP_SECONDS = 0.5  # the most for a search, or for projections, so that they alternate
# The ceiling on an arc's length, and the patience for one cycle. Among short arcs a search seldom
# fails, and is many times quicker, so the full search comes seldom.
_SEARCHES = [(0.1, 2e4), (0.3, 2e4), (0.1, 2e4), (0.6, 2e3), (0.1, 2e4), (0.3, 2e4), (1.0, 2e3)]
_SMALL = 3000  # arcs, up to which a full search costs no more than its set-up


class CycleLP:
    """Can be stopped at any moment, and gone on with later. It starts faster the fewer arcs of
    the graph point backward."""

    def __init__(self, graph: _core.Graph, budget: Budget) -> None:
        self.packing = _core.Packing(graph, budget)
        small = graph.m <= _SMALL
        self._searches = [(1.0, 2e4)] if small else _SEARCHES
        self._least_steps, self._growth = (4, 2) if small else (10, 1)
        self._packed = [0.0]

    @property
    def bound(self) -> int:
        """No ordering has less backward weight. It is exact, whatever the rounding within."""
        return self.packing.bound

    def improve(self, budget: Budget, target: float, stall: float, least_steps: int = 0) -> None:
        """Go on until the bound reaches `target`, or of late closed under `stall` of its gap."""
        while self.bound < target and not budget.spent():
            self._step(budget)
            steps, packed = len(self._packed) - 1, self._packed[-1]
            if steps >= max(self._least_steps, least_steps) and steps % 2 == 0:
                gained = packed - self._packed[steps // 2]
                if gained <= stall * (target - packed):
                    return

    def _step(self, budget: Budget) -> None:
        turn, place = divmod(len(self._packed) - 1, len(self._searches))
        ceiling, patience = self._searches[place]
        patience *= min(1 + turn, 100) ** self._growth
        self.packing.separate(ceiling, patience, budget.share(0.7).next(_STEP_SECONDS))
        self.packing.project(budget.next(_STEP_SECONDS))
        self._packed.append(self.packing.packed)
