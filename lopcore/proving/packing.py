"""The cycle LP of a graph. An ordering breaks an arc of every cycle, so a packing is a bound."""

from lopcore import _core
from lopcore.running.budget import Meter

_SLICE_SECONDS = 0.5  # between looks at a request to stop
# The ceiling on an arc's length, and the patience for one cycle. Among short arcs a search seldom
# fails, and is many times quicker, so the full search comes seldom.
_SEARCHES = [(0.1, 2e4), (0.3, 2e4), (0.1, 2e4), (0.6, 2e3), (0.1, 2e4), (0.3, 2e4), (1.0, 2e3)]
_SMALL = 3000  # arcs, up to which a full search costs no more than its set-up


class CycleLP:
    """Can be stopped at any moment, and gone on with later. It starts faster the fewer arcs of
    the graph point backward."""

    def __init__(self, graph: _core.Graph, meter: Meter) -> None:
        self.packing = _core.Packing(graph, meter.left().expired)
        small = graph.m <= _SMALL
        self._searches = [(1.0, 2e4)] if small else _SEARCHES
        self._least_steps, self._growth = (4, 2) if small else (10, 1)
        self._packed = [0.0]

    @property
    def bound(self) -> int:
        """No ordering has less backward weight. It is exact, whatever the rounding within."""
        return self.packing.bound

    def improve(self, meter: Meter, target: float, stall: float) -> None:
        """Go on until the bound reaches `target`, or of late closed under `stall` of its gap."""
        while self.bound < target and not meter.spent():
            self._step(meter)
            steps, packed = len(self._packed) - 1, self._packed[-1]
            if steps >= self._least_steps and steps % 2 == 0:
                gained = packed - self._packed[steps // 2]
                if gained <= stall * (target - packed):
                    return

    def _step(self, meter: Meter) -> None:
        turn, place = divmod(len(self._packed) - 1, len(self._searches))
        ceiling, patience = self._searches[place]
        effort = meter.left(0.7)
        seconds = min(effort.seconds, _SLICE_SECONDS)
        patience *= min(1 + turn, 100) ** self._growth
        meter.charge(self.packing.separate(ceiling, patience, seconds, effort.links, meter.spent))
        effort = meter.left()
        meter.charge(self.packing.project(min(effort.seconds, _SLICE_SECONDS), effort.links))
        self._packed.append(self.packing.packed)
