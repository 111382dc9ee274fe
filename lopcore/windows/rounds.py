"""A round of windows: members solve their shares, and the team applies the best disjoint set."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from lopcore.arrays import Order
from lopcore.result import WindowSolve
from lopcore.running.budget import Effort
from lopcore.running.reordering import Reordering
from lopcore.running.run import Run
from lopcore.scip.window import solve_window
from lopcore.windows.tiling import Window, best_disjoint

WindowSolver = Callable[[Order, Effort], Reordering]


class Solved(NamedTuple):
    rank: int
    window: Window
    found: Reordering
    began: float
    seconds: float


def scip_solver(run: Run) -> WindowSolver:
    return lambda items, effort: solve_window(run.weights.differences(items), effort)


def window_round(
    run: Run, name: str, solver: WindowSolver, tasks: Iterable[tuple[Window, Effort]]
) -> list[Solved]:
    """Solve this member's `tasks`, update the run, and return what the whole team found."""
    mine = [_solve(run, solver, window, effort) for window, effort in tasks]
    solved = [entry for share in run.team.exchange(mine) for entry in share]
    _apply(run, name, solved)
    return solved


def _solve(run: Run, solver: WindowSolver, window: Window, effort: Effort) -> Solved:
    began = run.budget.elapsed
    found = solver(run.best.order[window.span], effort)
    return Solved(run.team.rank, window, found, began, run.budget.elapsed - began)


def _apply(run: Run, name: str, solved: list[Solved]) -> None:
    # The gains of disjoint windows add exactly.
    chosen = best_disjoint([s.window for s in solved], [s.found.gain for s in solved])
    order, value = run.best.order.copy(), run.best.value
    for _, window, found, *_ in (solved[index] for index in chosen):
        order[window.span] = run.best.order[window.span][found.order]
        value += found.gain
    for _, window, found, *_ in solved:
        if window.width == run.n and found.gain_bound is not None and not found.restricted:
            run.best.limit(run.best.value + found.gain_bound)
    run.best.accept(order, value)

    applied = set(chosen)
    run.log.windows += [_record(run, name, s, index in applied) for index, s in enumerate(solved)]


def solve_on_leader(
    run: Run, name: str, solver: WindowSolver, window: Window, effort: Effort
) -> None:
    """A round of one window, for the sequential methods. The other members wait."""
    _apply(run, name, [run.team.from_leader(lambda: _solve(run, solver, window, effort))])


def mostly_closed(solved: list[Solved]) -> bool:
    """Whether the solver ran to its end on at least half of the widest windows."""
    widest = max((entry.window.width for entry in solved), default=0)
    closed = [s.found.finished or s.found.proved() for s in solved if s.window.width == widest]
    return 2 * sum(closed) >= max(1, len(closed))


def _record(run: Run, solver: str, solved: Solved, applied: bool) -> WindowSolve:
    rank, window, found, began, seconds = solved
    return WindowSolve(
        round=run.log.round,
        rank=rank,
        start=run.offset + window.start,
        width=window.width,
        solver=solver,
        status="optimal" if found.proved(run.weights.tolerance) else "budget",
        gain=run.weights.to_user(found.gain),
        nodes=found.nodes,
        began=began,
        seconds=seconds,
        applied=applied,
    )
