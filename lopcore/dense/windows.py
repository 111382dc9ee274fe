"""Rounds of windows on a matrix. Each round is one tiling, dealt out to the team."""

from collections.abc import Iterator

import numpy as np

from lopcore.proving.tree import tree_solver
from lopcore.running.budget import Budget
from lopcore.running.run import Run
from lopcore.windows.params import WindowParams
from lopcore.windows.rounds import mostly_closed, scip_solver, window_round
from lopcore.windows.tiling import Window, tile_for_team


class Tilings:
    """The width grows when rounds stop gaining, unless most windows are already left open."""

    def __init__(self, run: Run, params: WindowParams) -> None:
        self._run, self._params = run, params
        self._solver = scip_solver(run) if params.solver == "scip" else tree_solver(run)
        self._width, self._seconds = min(params.width, run.n), params.round_seconds
        self._stalled = 0

    def round(self) -> None:
        run, params, before = self._run, self._params, self._run.best.value
        windows = tile_for_team(run.n, self._width, run.team.size, run.shared_random)
        own = _with_budgets(_deal(windows, run), run.budget.own(self._seconds))
        solved = window_round(run, params.solver, self._solver, own)
        run.note_round(f"{params.solver} windows")
        self._stalled = 0 if run.best.value > before else self._stalled + 1
        if self._stalled == params.stall:
            self._stalled = 0
            if mostly_closed(solved):
                self._width = min(self._width + params.growth, run.n)
            else:
                self._seconds *= 2


def _deal(windows: list[Window], run: Run) -> list[Window]:
    """This member's windows. All get about equal work, which grows steeply with the width."""
    loads, own = np.zeros(run.team.size), []
    for window in sorted(windows, key=lambda window: -window.width):
        member = int(loads.argmin())
        loads[member] += window.width**3
        if member == run.team.rank:
            own.append(window)
    return own[::-1]  # narrow first: what they leave of the round goes to the wide ones


def _with_budgets(windows: list[Window], budget: Budget) -> Iterator[tuple[Window, Budget]]:
    """All members stop at the round's end, so that one slow window cannot idle the team."""
    for done, window in enumerate(windows):
        if budget.spent():
            return
        yield window, budget.share(2 / (len(windows) - done))
