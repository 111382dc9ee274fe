"""Rounds of windows on a matrix. Each round covers the items about once, across the team."""

import math
from collections.abc import Iterator

import numpy as np

from lopcore.dense.scattered import scattered_round
from lopcore.proving.tree import tree_solver
from lopcore.running.budget import Budget
from lopcore.running.run import Run
from lopcore.windows.params import WindowParams
from lopcore.windows.rounds import Solved, mostly_closed, scip_solver, window_round
from lopcore.windows.tiling import Window, tile_for_team


class MatrixWindows:
    """The width grows when rounds stop gaining, unless most windows are already left open."""

    def __init__(self, run: Run, params: WindowParams) -> None:
        self._run, self._params = run, params
        self._solver = scip_solver(run) if params.solver == "scip" else tree_solver(run)
        self._width, self._seconds = min(params.width, run.n), params.round_seconds
        self._stalled = 0

    def round(self) -> None:
        run, params, before = self._run, self._params, self._run.best.value
        solved = self._solve(run.budget.own(self._seconds))
        run.note_round(f"{params.solver} windows")
        self._stalled = 0 if run.best.value > before else self._stalled + 1
        if self._stalled == params.stall:
            self._stalled = 0
            if mostly_closed(solved):
                self._width = min(self._width + params.growth, run.n)
            else:
                self._seconds *= 2

    def _solve(self, budget: Budget) -> list[Solved]:
        run, params, width = self._run, self._params, self._width
        # The tree cannot hold pairs fixed, and a window of all items is contiguous.
        if params.shape == "any" and params.solver == "scip" and width < run.n:
            count = math.ceil(run.n / width / run.team.size)
            return scattered_round(run, width, _shares(budget, count))
        own = _deal(tile_for_team(run.n, width, run.team.size, run.shared_random), run)
        tasks = zip(own, _shares(budget, len(own)), strict=False)
        return window_round(run, params.solver, self._solver, tasks)


def _deal(windows: list[Window], run: Run) -> list[Window]:
    """This member's windows. All get about equal work, which grows steeply with the width."""
    loads, own = np.zeros(run.team.size), []
    for window in sorted(windows, key=lambda window: -window.width):
        member = int(loads.argmin())
        loads[member] += window.width**3
        if member == run.team.rank:
            own.append(window)
    return own[::-1]  # narrow first: what they leave of the round goes to the wide ones


def _shares(budget: Budget, count: int) -> Iterator[Budget]:
    """All members stop at the round's end, so that one slow window cannot idle the team."""
    for waiting in range(count, 0, -1):
        if budget.spent():
            return
        yield budget.share(2 / waiting)
