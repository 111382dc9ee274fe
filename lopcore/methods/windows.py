"""The paper's neighbourhood in parallel: rounds of disjoint windows, each solved by SCIP."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from lopcore._core import Graph
from lopcore.dense.starts import STARTS
from lopcore.proving.tree import tree_solver
from lopcore.running.budget import Effort
from lopcore.running.params import Params, choice, number
from lopcore.running.run import Run
from lopcore.sparse.parts import Solvers, solve_by_parts
from lopcore.sparse.window import WindowSolver
from lopcore.sparse.windows import WindowRounds
from lopcore.windows.rounds import mostly_closed, scip_solver, window_round
from lopcore.windows.tiling import Window, tile_for_team


@dataclass(frozen=True)
class WindowsParams(Params):
    start: str = choice(*STARTS)
    width: int = number(10, low=2)
    growth: int = number(4, low=0)
    stall: int = number(3, low=1)
    round_seconds: float = number(1.0, low=0.001)
    solver: str = choice("scip", "tree")


class Widths:
    """Grows the width when rounds stop gaining, unless SCIP already fails to prove most windows."""

    def __init__(self, n: int, params: WindowsParams) -> None:
        self.n = n
        self.params = params
        self.current = min(params.width, n)
        self.patience = 1.0  # stretches the round when neither growing nor repeating can help
        self._stalled = 0

    def update(self, improved: bool, closed: bool) -> None:
        self._stalled = 0 if improved else self._stalled + 1
        if self._stalled < self.params.stall:
            return
        self._stalled = 0
        if closed:
            self.current = min(self.current + self.params.growth, self.n)
        else:
            self.patience *= 2


def solve(run: Run, params: WindowsParams) -> None:
    if not run.given:
        STARTS[params.start](run)
    solvers = Solvers(partial(_on_matrix, params=params), partial(_on_graph, params=params))
    solve_by_parts(run, solvers, subsets=0)


def _on_graph(run: Run, graph: Graph, params: WindowsParams) -> None:
    solver = WindowSolver(run.own_seed, run.weights.exponent is not None)
    windows = WindowRounds(run, graph, solver, params.width, grows=params.growth > 0, sweeps=False)
    while run.going():
        windows.round(run.allowance.step(params.round_seconds)[1])


def _on_matrix(run: Run, params: WindowsParams) -> None:
    widths = Widths(run.n, params)
    solver = scip_solver(run) if params.solver == "scip" else tree_solver(run)
    while run.going():
        before = run.best.value
        windows = tile_for_team(run.n, widths.current, run.team.size, run.shared_random)
        _, effort = run.allowance.step(params.round_seconds * widths.patience)
        mine = _share(windows, run.team.rank, run.team.size)
        solved = window_round(run, params.solver, solver, _with_efforts(mine, effort))
        run.note_round(f"{params.solver} windows")
        widths.update(run.best.value > before, mostly_closed(solved))


def _share(windows: list[Window], rank: int, size: int) -> list[Window]:
    """Deal the windows so that members get about equal work, which grows steeply with width."""
    loads = np.zeros(size)
    mine = []
    for window in sorted(windows, key=lambda window: -window.width):
        member = int(loads.argmin())
        loads[member] += window.width**3
        if member == rank:
            mine.append(window)
    return mine[::-1]  # narrow first: what they leave of the round goes to the wide ones


def _with_efforts(windows: list[Window], effort: Effort) -> Iterator[tuple[Window, Effort]]:
    """All members stop at the round's end, so that one slow window cannot idle the team."""
    for done, window in enumerate(windows):
        if effort.expired():
            return
        yield window, effort.share(min(1.0, 2 / (len(windows) - done)))
