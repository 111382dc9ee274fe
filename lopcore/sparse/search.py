"""The phases of `hybrid` on a graph: annealing, then windows."""

from lopcore._core import Graph
from lopcore.running.gains import Gains
from lopcore.running.run import Run
from lopcore.sparse import tuning
from lopcore.sparse.annealing import Annealing
from lopcore.sparse.window import WindowSolver
from lopcore.sparse.windows import WindowRounds

_TRIAL_SHARE = 0.03


class GraphSearch:
    def __init__(self, run: Run, graph: Graph, subsets: int) -> None:
        self._run, self._graph = run, graph
        self._annealing = Annealing(run, graph)
        solver = WindowSolver(run.own_seed, run.weights.exponent is not None, subsets=subsets)
        self._windows = WindowRounds(run, graph, solver, tuning.first_width(graph))

    def improve(self, window_share: float, until: float = 1.0) -> None:
        run, first = self._run, self._run.allowance.progress
        if not run.going(until):
            return
        seconds, share = tuning.window_round_seconds(self._graph, run.allowance.seconds), 0.0
        if window_share:
            # The first windows prove many graphs, and show how wide they can be on the others.
            brief = min(seconds / run.allowance.seconds, _TRIAL_SHARE, until - first)
            reach = self._windows.round(run.allowance.stage(brief), counts=False)
            share = tuning.window_share(window_share, reach, run.team.size)
        self._annealing.cool(until - share * (until - first))
        self._compete(seconds, until)

    def _compete(self, seconds: float, until: float) -> None:
        """Windows and cool sweeps share the time by their recent gains."""
        run, windows, sweeps = self._run, Gains(), Gains()
        while run.going(until):
            value, progress = run.best.value, run.allowance.progress
            if sweeps.is_behind(windows):
                _, effort = run.allowance.step(self._annealing.round_seconds, until)
                self._annealing.round(run.best.order, tuning.LAST_HEAT, tuning.LAST_HEAT, effort)
                account = sweeps
            else:
                self._windows.round(run.allowance.step(seconds, until)[1])
                account = windows
            account.note(run.best.value - value, run.allowance.progress - progress)
