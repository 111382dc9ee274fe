"""Splitting a run at its strongly connected components, which an optimal ordering never mixes."""

import time
from collections.abc import Callable, Iterator
from itertools import accumulate, pairwise

import numpy as np

from lopcore import _core
from lopcore.arrays import Order
from lopcore.budget import Effort
from lopcore.instance import ordering_value
from lopcore.rounds import window_round
from lopcore.run import Run
from lopcore.scip.pairs import reorder_gain
from lopcore.scip.window import Reordering
from lopcore.tiling import Window


def solve_by_components(run: Run, solve_part: Callable[[Run], None], subsets: int) -> None:
    """Solve components of up to `subsets` items exactly, and give the others to `solve_part`."""
    components = _core.components(run.weights.matrix, np.arange(run.n))
    order = np.concatenate(components)
    run.accept(order, ordering_value(run.weights.matrix, order))
    cuts = pairwise(accumulate(map(len, components), initial=0))
    windows = sorted((Window(a, b - a) for a, b in cuts if b - a > 1), key=lambda w: w.width)

    small = [window for window in windows if window.width <= subsets]
    solved = window_round(run, "subsets", _subset_solver(run), _in_time(run, small))
    run.note_round("components", counts=False)
    done = {entry.window for entry in solved}
    windows = [window for window in windows if window not in done]

    # Narrow components go first, so that what their proofs save goes to the wide ones.
    gaps = []
    for index, window in enumerate(windows):
        part = run.part(*window, window.width**2 / sum(w.width**2 for w in windows[index:]))
        solve_part(part)
        if part.bound is not None:
            gaps.append(part.bound - part.value)
    if len(gaps) == len(windows):
        run.limit(run.value + sum(gaps))


def _subset_solver(run: Run) -> Callable[[Order, Effort], Reordering]:
    def solve(items: Order, _: Effort) -> Reordering:
        order = _core.optimal_order(run.weights.matrix, items)
        gain = reorder_gain(run.weights.differences(items), order)
        return Reordering(order, gain, gain_bound=gain)

    return solve


def _in_time(run: Run, windows: list[Window]) -> Iterator[tuple[Window, Effort]]:
    """This member's share. It always gets its first, so that a small instance is always proved."""
    effort = Effort(time.monotonic() + run.budget.overtime() / 2, stop=run.budget.stop)
    for window in windows[run.team.rank :: run.team.size]:
        yield window, effort
        if effort.expired():
            return
